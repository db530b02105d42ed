"""One species' index."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.indices.cautions import cautions, wild_count
from birddash.analysis.indices.results import SpeciesIndex, checked_base, yearly_errors, yearly_estimates
from birddash.analysis.indices.totals import Totals
from birddash.analysis.indices.trends import recent_difference, recent_trend, trend_of
from birddash.analysis.indices.usable import LeftOut, usable_counts
from birddash.analysis.state_space import FEWEST_COUNTS, Event, course_of
from birddash.analysis.state_space.counts import lifetime
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.survey import SiteCounts

LOST = "lost"
_LEAST_JUMP = 0.3  # of the log total


def fit_index(counts: SiteCounts, *, base: int | None = None, weighted: bool = True) -> SpeciesIndex:
    """Estimate a species' yearly index and trend from counts at many sites, with visits missing.

    This is model 3 of TRIM (Pannekoek & van Strien 2005), with overdispersion and serial correlation: each site has a
    level and each year an effect, and together they fill in the visits that were not made. The intervals
    allow for sites with trends of their own.

    Parameters
    ----------
    counts
        From ``study.survey.counts(species)``. Choose a period with its ``within(first, last)``.
    base
        The year whose index is 1. By default the first that has an index.
    weighted
        Whether to multiply each site's counts by its weight, if the survey has weights.

    Returns
    -------
    SpeciesIndex
        Totals, indices and trends with their errors, and the sites and years that were left out.

    Raises
    ------
    DataError
        If the species was found at one site or in one year only, if the sites share too few years, if the base year
        has no index, or if the fit does not converge.

    Examples
    --------
    The second site holds twice the birds of the first, and its missing count is filled in as about 16:

    >>> from birddash.data import Dataset, Study
    >>> visits = {"species": "Skylark", "site": list("AAAABBBB"), "year": [2001, 2002, 2003, 2004] * 2}
    >>> survey = Dataset.of("survey", visits | {"count": [12, 10, 8, 6, 24, 20, None, 12]})
    >>> index = fit_index(Study.of("Farm", [survey]).survey.counts("Skylark"))
    >>> round(index.total[2003].value), round(index.index[2004].value, 2), round(index.slope, 2)
    (24, 0.5, 0.79)
    """
    return index_of(*fit_totals(counts, weighted), base)


def fit_totals(counts: SiteCounts, weighted: bool) -> tuple[Totals, LeftOut]:
    usable, left_out = usable_counts(counts if weighted else replace(counts, weights=None))
    return Totals.fit(usable), left_out


def series_of(totals: Totals, left_out: LeftOut) -> Series:
    zeros = left_out.zero_years
    return Series.of([*totals.counts.years, *zeros], [*totals.yearly.round(6), *[0] * len(zeros)])


def index_of(totals: Totals, left_out: LeftOut, base: int | None) -> SpeciesIndex:
    counts, logs, errors = totals.counts, np.log(totals.yearly), totals.errors
    years, counted, zero_years = counts.years, np.isfinite(counts.counts), left_out.zero_years
    base = checked_base(base, years, counts.species)
    trend, is_lost = trend_of(years, logs, errors), bool(zero_years and lifetime(series_of(totals, left_out), 1)[1])
    trend = replace(trend, class_=LOST) if trend and is_lost else trend
    recent = None if is_lost else recent_trend(years, logs, errors)
    intervals, reasons = dict(trend.intervals) if trend else {}, dict(totals.reasons)
    if not trend:
        why = "Only two years have an index, and a trend needs three."
        reasons |= dict.fromkeys(("slope", "slope_se", "change", "between_sites", "trim"), why)
        reasons |= {} if is_lost else {"class": why}
    if recent:
        intervals["recent_ratio"] = recent_difference(years, logs, errors)
    elif is_lost:
        reasons["recent"] = "The species is no longer found."
    elif np.ptp(years) < 10:
        reasons["recent"] = "The whole period lies within the last ten years."
    else:
        reasons["recent"] = "Fewer than three of the last ten years have an index."
    index = SpeciesIndex(
        species=counts.species,
        base_year=base,
        sites=len(counts.sites),
        counts=int(counted.sum()),
        weighted=counts.weights is not None,
        total=yearly_estimates(years, logs, errors, None, zero_years),
        index=yearly_estimates(years, logs, errors, base, zero_years),
        years=years,
        filled_share=totals.filled_share,
        sites_counted=counted.sum(axis=0),
        slope=trend.slope if trend else None,
        slope_se=trend.slope_se if trend else None,
        class_=LOST if is_lost else trend.class_ if trend else None,
        change=trend.change if trend else None,
        recent=recent,
        between_sites=trend,
        trim=trend_of(years, logs, errors.as_in_trim()),
        shares_course=totals.shares_course,
        sudden_change=_last_step(totals),
        wild_count=wild_count(totals),
        overdispersion=totals.overdispersion,
        serial_correlation=totals.serial_correlation,
        left_out=left_out,
        intervals=intervals,
        reasons=reasons,
        caveats=(),
        errors=errors,
    )
    return replace(index, caveats=cautions(index, totals))


def _last_step(totals: Totals) -> Event | None:
    """The latest lasting jump that the course model finds in the totals, given their errors."""
    logs, changes = np.log(totals.yearly), np.diff(np.eye(totals.yearly.size), axis=0)
    lasting = [logs[at : at + 3].mean() - logs[max(at - 3, 0) : at].mean() for at in range(1, logs.size)]
    jumps = np.minimum(np.abs(changes @ logs), np.abs(lasting)) > np.maximum(3 * totals.errors.of(changes), _LEAST_JUMP)
    if totals.yearly.size < FEWEST_COUNTS or not jumps.any():  # which spares most species the fit
        return None
    series = Series("", totals.counts.years, totals.yearly, "index", se=totals.yearly * yearly_errors(totals.errors))
    return next((each for each in reversed(course_of(series).events) if each.kind == "step"), None)


@dataclass(frozen=True)
class FilledTable:
    """The sites and years in a fit, before any weights. The site that carries most of the total is first."""

    species: str
    sites: tuple[str, ...]
    years: Ints
    counts: Floats  # NaN where none was made
    expected: Floats
    shares: Floats  # each site's, of all years' totals
    filled_share: Floats  # of each year's total


def filled_table(counts: SiteCounts, weighted: bool = True) -> FilledTable:
    totals, _ = fit_totals(counts, weighted)
    used, shares = totals.counts, totals.completed.sum(axis=1) / totals.completed.sum()
    expected, order = (
        totals.expected / (1 if used.weights is None else used.weights),
        np.argsort(-shares, kind="stable"),
    )
    sites = tuple(used.sites[at] for at in order)
    return FilledTable(
        used.species, sites, used.years, used.counts[order], expected[order], shares[order], totals.filled_share
    )
