"""The plot model for every species and site of a survey, in chunks that bound the memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.rarity.forecast import simulate_paths
from birddash.analysis.rarity.model import PlotModel, varies
from birddash.analysis.rarity.posterior import Posterior, Prior, angle_steps
from birddash.analysis.results import Progress, no_progress
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.survey import SiteCounts

FOLLOW_UP = 10  # counted years after the window that a plot needs before its disappearance is judged
_DRAWS_AT_ONCE = 64_000
_ANGLES_AT_ONCE = 1_536


@dataclass(frozen=True)
class Windows:
    """A row for each eligible plot. The outcomes are 1, 0, or NaN where the plot was not followed long enough."""

    species: Ints  # positions in the survey's species
    site: Ints  # positions in that species' sites
    first_year: Ints
    counts: Floats
    disappeared: Floats  # a zero in any later year
    disappeared_in_horizon: Floats

    @classmethod
    def of(cls, survey: Sequence[SiteCounts], model: PlotModel) -> Self:
        parts = [_species_windows(index, counts, model) for index, counts in enumerate(survey)]
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, kept: Flags) -> Self:
        return type(self)(*(column[kept] for column in vars(self).values()))

    @property
    def fittable(self) -> Flags:
        return varies(self.counts)

    @property
    def mean_count(self) -> Floats:
        return self.counts.mean(axis=1)


def _species_windows(index: int, data: SiteCounts, model: PlotModel) -> tuple[Ints, Ints, Ints, Floats, Floats, Floats]:
    if data.unit == "index":
        model.check_index(data.species, data.counts)
    rows, columns = model.windows(data.years, data.counts)
    counts = data.counts[rows]
    since = data.years - data.years[columns[:, -1:]]
    counted, zero = np.isfinite(counts) & (since > 0), (counts == 0) & (since > 0)
    # What follows a plot's last unbroken run is a zero or a gap by definition, so it tests nothing.
    followed = (counted.sum(axis=1) >= max(FOLLOW_UP, model.horizon)) & (not model.latest)
    return (
        np.full(rows.size, index),
        rows,
        data.years[columns[:, 0]],
        np.take_along_axis(counts, columns, axis=1),
        np.where(followed, zero.any(axis=1), np.nan),
        np.where(followed, (zero & (since <= model.horizon)).any(axis=1), np.nan),
    )


@dataclass(frozen=True)
class Fits:
    means: Floats  # rows of s, σp² and σy²
    intervals: Floats  # on axes of parameter, plot and end
    risk: Floats

    @property
    def sigma2_p(self) -> Floats:
        return self.means[1]


def _plots_at_once(counts: Floats, prior: Prior) -> int:
    return max(_ANGLES_AT_ONCE // angle_steps(counts.shape[1] - 1, prior), 1)


def posterior_means(counts: Floats, prior: Prior, refine: int = 1) -> Floats:
    """Rows of s, σp² and σy², with a column for each row of counts."""
    size = _plots_at_once(counts, prior)
    chunks = (counts[start : start + size] for start in range(0, len(counts), size))
    return np.hstack([Posterior.of(np.log(chunk), prior, refine).means() for chunk in chunks])


def fit_plots(
    counts: Floats, model: PlotModel, paths: int, rng: np.random.Generator, progress: Progress = no_progress
) -> Fits:
    plots = len(counts)
    fits = Fits(np.empty((3, plots)), np.empty((3, plots, 2)), np.empty(plots))
    size = int(np.clip(_DRAWS_AT_ONCE // paths, 1, _plots_at_once(counts, model.prior)))
    for start in range(0, plots, size):
        progress(f"Forecasting {plots:,} plots", start / plots)
        chunk = slice(start, start + size)
        posterior = Posterior.of(np.log(counts[chunk]), model.prior)
        simulated = simulate_paths(posterior, model, paths, rng)
        fits.means[:, chunk] = posterior.means()
        fits.intervals[:, chunk] = np.moveaxis(simulated.quantiles["parameters"], 0, -1)
        fits.risk[chunk] = simulated.means["extinct"]
    return fits
