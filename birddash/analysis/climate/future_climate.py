"""The scenarios themselves, in the climate variable's own units, beside its record (Gamelon et al. 2017, fig. S4)."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.scenarios import NO_CHANGE, Scenarios
from birddash.analysis.climate.simulation import beyond_fit
from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.results import Interval, bulk
from birddash.data import Climate
from birddash.data.arrays import Floats, Ints

LAST_YEARS = 10
_PATHS = 2000


@dataclass(frozen=True)
class LastYears:
    """One scenario over its last ten years."""

    mean: float
    interval: Interval  # holds that mean on 95% of the paths
    unprecedented: float  # the share of those years that lie beyond the whole record


@dataclass(frozen=True)
class FutureClimate:
    variable: str
    source: str
    recent_mean: float  # of the years that “no change” draws from
    span: tuple[int, int]  # the last years
    ends: dict[str, LastYears]
    caveats: tuple[str, ...]
    fans: dict[str, Fan] = bulk()  # by the year with which the weather is labelled
    observed_years: Ints = bulk()
    observed: Floats = bulk()


def future_climate(climate: Climate, scenarios: Scenarios, seed: int = 1) -> FutureClimate:
    years, fans, ends = scenarios.years - climate.lag, {}, {}
    for name, scenario in scenarios.each.items():
        standardised = scenario.draw(_PATHS, np.random.default_rng(seed)).T
        values, beyond = climate.mean + climate.sd * standardised, beyond_fit(standardised, climate.standardised)
        fans[name] = Fan.of(scenario.label, years, quantiles(values), beyond.mean(axis=1))
        means = values[-LAST_YEARS:].mean(axis=0)
        ends[name] = LastYears(float(means.mean()), percentile_interval(means), float(beyond[-LAST_YEARS:].mean()))
    recent = float(climate.mean + climate.sd * scenarios.each[NO_CHANGE].runs[0, -1])
    span = int(years[-LAST_YEARS:][0]), int(years[-1])
    return FutureClimate(
        climate.label, scenarios.source, recent, span, ends, scenarios.caveats, fans, climate.years, climate.values
    )
