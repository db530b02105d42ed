"""Yearly totals with the gaps filled in, and their errors."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.indices.gee import EXACT_FIT, Cells, Equations, NotConverged, fit_correlated, fit_independent
from birddash.analysis.indices.trends import Errors
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.data.survey import SiteCounts

MOST_LEVERAGE = 0.9
# Sites plainly have courses of their own where their lasting departures from the shared one are both
OVER_COUNTING_NOISE = 5  # so many times the variance of Poisson counts,
SWAY_OF_TOTAL = 0.1  # and this share of the thinnest year's total, so that they do not average out.
BARELY_COUNTED = 0.9  # filled in. With large counts and many such years, a few sites would speak for all.


@dataclass(frozen=True, eq=False)
class Totals:
    """One species' fit. The tables are sites × years, and weighted."""

    counts: SiteCounts
    expected: Floats
    completed: Floats  # the counts, and the expected count where there is none
    errors: Errors
    overdispersion: float | None
    serial_correlation: float | None
    freedom: int
    reasons: dict[str, str]

    @classmethod
    def fit(cls, counts: SiteCounts) -> Self:
        """From counts that `usable_counts` has passed."""
        weights = np.ones(counts.counts.shape) if counts.weights is None else counts.weights
        cells = Cells.of(counts.counts, counts.years, weights)
        equations, reasons = _fullest_fit(cells, counts.species)
        dispersion = 1.0 if "overdispersion" in reasons else equations.overdispersion
        expected = np.outer(equations.site_levels, np.exp(equations.year_effects))
        completed = np.where(np.isfinite(counts.counts), counts.counts * weights, expected)
        covariance, influence = _errors(equations, expected)
        totals = completed.sum(axis=0)
        return cls(
            counts,
            expected,
            completed,
            Errors(dispersion * covariance / np.outer(totals, totals), *_sandwich(cells, expected, influence / totals)),
            None if "overdispersion" in reasons else dispersion,
            None if "serial_correlation" in reasons else equations.correlation,
            cells.freedom,
            reasons,
        )

    @property
    def yearly(self) -> Floats:
        return self.completed.sum(axis=0)

    @property
    def counted(self) -> Floats:
        """The weighted counts, with 0 where there is none."""
        return np.where(np.isfinite(self.counts.counts), self.completed, 0)

    @property
    def filled_share(self) -> Floats:
        return 1 - self.counted.sum(axis=0) / self.yearly

    @property
    def shares_course(self) -> bool:
        """Whether one course can stand for all the sites, as the model assumes."""
        counted = np.isfinite(self.counts.counts)
        dispersion = self.overdispersion or 1
        lasting = dispersion * (1 if self.serial_correlation is None else self.serial_correlation)
        relative_variance = lasting / np.nanmean(self.counts.counts)
        means = np.where(counted, self.expected, 0)
        concentration = ((means / means.sum(axis=0)) ** 2).sum(axis=0).max()
        sways = relative_variance * concentration > SWAY_OF_TOTAL**2
        rests_on_few = np.mean(self.filled_share > BARELY_COUNTED) > 0.25
        return not ((lasting > OVER_COUNTING_NOISE and sways) or (dispersion > OVER_COUNTING_NOISE and rests_on_few))


def _sandwich(cells: Cells, expected: Floats, influence: Floats) -> tuple[Floats, float]:
    """The covariance from each site's influence, raised for its pull on the trend, and its degrees of freedom."""
    means = cells.as_table(expected[cells.site, cells.column])
    centres = means @ cells.years / means.sum(axis=1)
    information = (means * (cells.years - centres[:, None]) ** 2).sum(axis=1)
    shares = np.minimum(information / information.sum(), MOST_LEVERAGE)
    return influence.T @ (influence / (1 - shares[:, None])), max(1 / float(shares @ shares) - 1, 1)


def _fullest_fit(cells: Cells, species: str) -> tuple[Equations, dict[str, str]]:
    """The fit with σ² and ρ, or else without them, and why."""
    try:
        independent = fit_independent(cells)
    except NotConverged:
        raise DataError(
            f"The fit for {species} did not converge: some years are tied to the others by too few birds. "
            "Choose a period in which more sites were counted, and check the largest counts for slips."
        ) from None
    if independent.overdispersion < EXACT_FIT:
        why = "Every site changes in exactly the same proportion, so the errors are taken as those of Poisson counts."
        return independent, {"overdispersion": why, "serial_correlation": why}
    if not (cells.lags == 1).any():
        why = "No site was counted in two years running, so a site's counts are taken as independent."
        return independent, {"serial_correlation": why}
    try:
        return fit_correlated(independent), {}
    except NotConverged:
        why = (
            "The fit with serial correlation did not converge, as happens where counts are sparse, so a site's counts "
            "are taken as independent. The intervals may be too narrow. A period with more counts may converge."
        )
        return independent, {"serial_correlation": why}


def _errors(equations: Equations, expected: Floats) -> tuple[Floats, Floats]:
    """The covariance of the totals over σ², and each site's influence on them."""
    cells, of_sites = equations.cells, equations.site_information[:, None]
    of_years = np.zeros(equations.year_information.shape)
    of_years[1:, 1:] = np.linalg.inv(equations.year_information[1:, 1:])
    site_on_years = equations.shared_information / of_sites

    def sensitivity(means: Floats) -> Floats:
        """Of these cells' yearly sums to the year effects, as the site effects follow."""
        return np.diag(means.sum(axis=0)) - means.T @ site_on_years

    def model_covariance(means: Floats) -> Floats:
        gradient = sensitivity(means)
        return means.T @ (means / of_sites) + gradient @ of_years @ gradient.T

    at_counted = cells.as_table(expected[cells.site, cells.column])
    spread = np.sqrt(at_counted * cells.all_weights)
    of_counts = spread.T @ spread * equations.correlation ** np.abs(np.subtract.outer(cells.years, cells.years))
    covariance = model_covariance(expected) - model_covariance(at_counted) + of_counts

    filled, site_scores = expected - at_counted, cells.by_site(equations.scores)[:, None]
    year_scores = cells.as_table(equations.scores) - site_on_years * site_scores
    influence = cells.as_table(cells.counts * cells.weights) - at_counted + filled * site_scores / of_sites
    return covariance, influence + year_scores @ of_years @ sensitivity(filled).T
