"""What a population's own counts say about a baseline: its size, its trend, and whether the rates could give them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.core.intervals import Z, percentile_interval
from birddash.analysis.core.lines import Line
from birddash.analysis.impact.projection import Futures, Start
from birddash.analysis.impact.rates import Rates
from birddash.analysis.impact.scenario import Impact
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space import Band, StateSpace
from birddash.data.arrays import Floats, Ints

CHECK_PATHS = 1000
_REGULATED = 0.8  # the posterior probability of regulation that is taken as showing it
_HALF_A_PAIR = 0.5  # added to real and simulated counts alike, so that a zero has a log


@dataclass(frozen=True, eq=False)
class CountCheck:
    """A baseline run over the counted years, from the first true size, and counted with the same error.

    Attributes
    ----------
    observed, simulated
        The yearly change along a line through the log counts: of the real ones, and the median of the simulated.
    p
        The two-sided share of simulations whose change is as extreme as the real one.
    consistent
        Whether `p` is at least 0.05, so that the rates could have given the trend of the counts.
    inside
        How many of the counts lie within the 95% band.
    intervals
        The range that holds 95% of `simulated`.
    fan
        Simulated counts of pairs, in every year.
    years, pairs
        The real counts, as pairs.
    """

    observed: float
    simulated: float
    p: float
    consistent: bool
    inside: int
    intervals: dict[str, Interval]
    fan: Fan = bulk()
    years: Ints = bulk()
    pairs: Floats = bulk()


@dataclass(frozen=True, eq=False)
class Counted:
    """A state-space fit, in breeding pairs."""

    fit: StateSpace
    pairs_per_count: float

    @classmethod
    def of(cls, fit: StateSpace, last_pairs: float) -> Self:
        """An index is scaled to end at `last_pairs`."""
        return cls(fit, last_pairs / fit.last_size.q50 if fit.unit == "index" else pairs_per_count(fit.unit))

    @property
    def regulated(self) -> bool:
        """Whether the counts show a level that the population returns to."""
        return (
            self.fit.stationarity.steady and self.fit.probability_regulated >= _REGULATED and bool(self.fit.regulated.K)
        )

    @property
    def trend_error(self) -> float:
        low, high = self.fit.trend.intervals["s"]
        return ((high or 0) - (low or 0)) / (2 * Z)

    def check(self, rates: Rates, capacity: float, density_dependent: bool, seed: int) -> CountCheck:
        fit, rng = self.fit, np.random.default_rng([seed, 1])
        years, pairs = np.arange(fit.years[0], fit.years[-1] + 1), fit.counts * self.pairs_per_count
        first = fit.size[int(years[0])]
        start = Start(int(years[0]), first.q50 * self.pairs_per_count, log_error(first), 0.0, capacity)
        sizes = Futures(rates, start, years.size - 1, CHECK_PATHS, rng).pairs(Impact(), density_dependent)
        errors = np.full(years.size, fit.trend.sigma_y or 0.0)
        if fit.count_cvs.size:
            errors = np.sqrt(np.log1p(np.interp(years, fit.years, fit.count_cvs) ** 2))
        counted = sizes * np.exp(errors[:, None] * rng.standard_normal(sizes.shape))
        both = np.column_stack([pairs, counted[fit.years - years[0]]])
        changes = np.expm1(Line.fit(fit.years[:, None].astype(float), np.log(both + _HALF_A_PAIR)).slope)
        observed, simulated = float(changes[0]), changes[1:]
        p = min(2 * float(min(np.mean(simulated <= observed), np.mean(simulated >= observed))), 1)
        fan = Fan.of("Baseline", years, quantiles(counted))
        inside = round(fan.coverage(fit.years, pairs)[0] * pairs.size)
        intervals: dict[str, Interval] = {"simulated": percentile_interval(simulated)}
        return CountCheck(observed, float(np.median(simulated)), p, p >= 0.05, inside, intervals, fan, fit.years, pairs)


def pairs_per_count(unit: str) -> float:
    return 0.5 if unit == "individuals" else 1.0


def log_error(size: Band) -> float:
    return math.log(size.q975 / size.q025) / (2 * Z) if size.q025 > 0 else 0.0
