"""What a population's own counts say about a baseline: its size, its trend, and whether the rates could give them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.core.counts import miscounted
from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.core.intervals import Z, percentile_interval
from birddash.analysis.core.lines import Line
from birddash.analysis.counting_error import typical_census_cv
from birddash.analysis.impact.projection import Futures, Start
from birddash.analysis.impact.rates import Rates
from birddash.analysis.impact.scenario import Impact
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space import Course, State, course_of, posterior_of
from birddash.data import Series
from birddash.data.arrays import Floats, Ints

CHECK_PATHS = 1000
_FEWEST_CHECKED = 3  # counts in a phase
_HALF_A_PAIR = 0.5  # added to real and simulated counts alike, so that a zero has a log


@dataclass(frozen=True, eq=False)
class CountCheck:
    """A baseline run over the latest phase of the counts, from its first true size, and counted with the same error.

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
    """The course of a population, and draws of its state in the last year."""

    course: Course
    state: State
    census_cv: float
    since: int = 0  # the first year to which the rates apply

    @classmethod
    def of(cls, counts: Series, census_cv: float | None, seed: int) -> Self:
        course = course_of(counts, census_cv, seed=seed)
        cv = typical_census_cv(counts, census_cv) or course.noise.counting_error or 0.0
        return cls(course, posterior_of(counts, census_cv, seed=seed).now, cv)

    @property
    def trend(self) -> float:
        """The yearly change of the log level now."""
        return math.log1p(self.course.now.yearly_change)

    @property
    def is_level(self) -> bool:
        """Whether neither the latest phase nor the trend now has a clear direction."""
        low, high = self.course.now.intervals["yearly_change"]
        return self.course.latest.direction == "level" and (low or 0) <= 0 <= (high or 0)

    @property
    def size_errors(self) -> Floats:
        """Draws of how far the log size is from its estimate. Each belongs with that draw of `state`."""
        sizes = np.log(np.maximum(self.state.size, 1e-12))
        return sizes - np.median(sizes)

    def check(self, rates: Rates, capacity: float, scale: float, dependent: bool, seed: int) -> CountCheck | None:
        """`scale` turns a count into pairs. None if no phase has enough counts."""
        course, rng = self.course, np.random.default_rng([seed, 1])
        usable = ~np.isin(course.years, course.stationarity.wild_years) & (course.years >= self.since)
        phases = (usable & (each.first <= course.years) & (course.years <= each.last) for each in course.phases[::-1])
        checked = next((each for each in phases if each.sum() >= _FEWEST_CHECKED), None)
        if checked is None:
            return None
        counted_years, pairs = course.years[checked], course.counts[checked] * scale
        years, first = np.arange(counted_years[0], counted_years[-1] + 1), course.size[int(counted_years[0])]
        error = math.log(first.q975 / first.q025) / (2 * Z) if first.q025 > 0 else 0.0
        start = Start(int(years[0]), first.q50 * scale, capacity, rng.normal(0, error, CHECK_PATHS))
        sizes = Futures(rates, start, years.size - 1, CHECK_PATHS, rng).pairs(Impact(), dependent)
        counted = miscounted(sizes, self.census_cv, rng)
        both = np.column_stack([pairs, counted[counted_years - years[0]]])
        changes = np.expm1(Line.fit(counted_years[:, None].astype(float), np.log(both + _HALF_A_PAIR)).slope)
        observed, simulated = float(changes[0]), changes[1:]
        p = min(2 * float(min(np.mean(simulated <= observed), np.mean(simulated >= observed))), 1)
        fan = Fan.of("Baseline", years, quantiles(counted))
        inside = round(fan.coverage(counted_years, pairs)[0] * pairs.size)
        intervals: dict[str, Interval] = {"simulated": percentile_interval(simulated)}
        median = float(np.median(simulated))
        return CountCheck(observed, median, p, p >= 0.05, inside, intervals, fan, counted_years, pairs)


def pairs_per_count(unit: str) -> float:
    return 0.5 if unit == "individuals" else 1.0
