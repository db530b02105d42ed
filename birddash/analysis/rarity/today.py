"""Each plot's risk from now on, by the model of its course, and where the plots lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from birddash.analysis.rarity.model import PlotModel
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.state_space import risks_below
from birddash.analysis.state_space.counts import lifetime
from birddash.data import Series
from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.survey import Positions, SiteCounts

RECENT_YEARS = 5  # a plot that was not counted in the survey's last years has no risk today
_SCARCEST = 0.05  # one bird in twenty counts


@dataclass(frozen=True)
class PlotRisk:
    """One species at one site where it has been found."""

    species: str
    site: str
    last_year: int
    last_count: float
    risk: float | None
    gone_since: int | None
    reason: str  # why it has no risk


@dataclass(frozen=True)
class RisksToday:
    threshold: float | None  # None for each plot's own `vanishing_size`
    horizon: int
    plots: tuple[PlotRisk, ...]  # the highest risk first, and last those with none


@dataclass(frozen=True)
class RiskMap:
    """Of the plots that have a position."""

    risks: RisksToday
    geographic: bool
    east: Floats
    north: Floats
    unplaced: int


def check_birds(name: str, unit: str) -> None:
    if unit == "index":
        raise DataError(
            f"The values of {name} are an index, not a number of birds, so they cannot tell when none are left. "
            "The Trend page gives the chance that an index falls below a level."
        )


def vanishing_size(series: Series) -> float:
    """A tenth of the usual count, and at most the paper's half a bird, which at a point may be an ordinary year."""
    living = series.within(lifetime(series)[0]).counts if series.counts.any() else series.counts
    return min(max(float(f"{living.mean() / 10:.1g}"), _SCARCEST), PlotModel.threshold)


def risks_today(
    survey: Sequence[SiteCounts],
    threshold: float | None,
    horizon: int,
    census_cv: float | None = None,
    *,
    seed: int = 1,
    progress: Progress = no_progress,
) -> RisksToday:
    """The chance that each plot falls below the threshold, exactly as `fit_state_space` gives it for that plot."""
    plots, latest = [], max(int(each.years.max(initial=0)) for each in survey)
    for index, counts in enumerate(survey):
        check_birds(counts.species, counts.unit)
        progress(f"Forecasting {counts.species}", index / len(survey))
        found = {site: series for site in counts.sites if (series := counts.series(site)).counts.any()}
        gone = {site: lifetime(series)[1] for site, series in found.items()}
        reasons = {site: f"Gone since {year}." for site, year in gone.items() if year}
        reasons |= {
            site: f"Not counted since {series.years[-1]}."
            for site, series in found.items()
            if series.years[-1] <= latest - RECENT_YEARS and not gone[site]
        }
        present = {site: series for site, series in found.items() if site not in reasons}
        thresholds = [threshold or vanishing_size(series) for series in present.values()]
        declines = risks_below(list(present.values()), thresholds, horizon, census_cv, seed=seed)
        risks = {site: each.chance for site, each in zip(present, declines, strict=True) if each}
        for site, series in found.items():
            reason = "" if site in risks else reasons.get(site, "Too few counts.")
            last = int(series.years[-1]), float(series.counts[-1])
            plots.append(PlotRisk(counts.species, site, *last, risks.get(site), gone[site], reason))
    if not plots:
        raise DataError("No bird was counted at any site in these years.")
    plots.sort(key=lambda plot: (plot.risk is None, -(plot.risk or 0), -(plot.gone_since or 0)))
    return RisksToday(threshold, horizon, tuple(plots))


def risk_map(risks: RisksToday, positions: Positions) -> RiskMap:
    placed = tuple(plot for plot in risks.plots if plot.site in positions.by_site)
    if not placed:
        raise DataError(
            f"None of the plots of {risks.plots[0].species} is in the site table. "
            "Site names must be the same in both tables: 007 is not 7."
        )
    east, north = positions.coordinates([plot.site for plot in placed]).T
    if positions.geographic and np.ptp(east % 360) < np.ptp(east) - 1:  # the survey straddles the date line
        east = east % 360
    shown = RisksToday(risks.threshold, risks.horizon, placed)
    return RiskMap(shown, positions.geographic, east, north, len(risks.plots) - len(placed))
