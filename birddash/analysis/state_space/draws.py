"""Draws from the posterior of a population's course: its past, its state now and its future."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from birddash.analysis.counting_error import census_cvs
from birddash.analysis.state_space import priors
from birddash.analysis.state_space.counts import Counts, acting_weather, check_counts, lifetime
from birddash.analysis.state_space.filter import Filtered, Parameters, run_filter
from birddash.analysis.state_space.futures import State
from birddash.analysis.state_space.smoother import History, draw_history
from birddash.analysis.state_space.weighing import Weighed, weigh
from birddash.analysis.watching import checkpoint
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

DRAWS = 1000
PATHS = 2000
_TOGETHER = 12  # populations in one pass of the filter, whose arrays then still fit the processor's cache
# Each use of chance has its own stream, so that no result depends on what else was asked for.
_POINTS, _STATES, _GAPS, _WEATHER, _PATHS, _COUNTS, _RISES = range(7)


@dataclass(frozen=True, eq=False)
class Followed:
    """The part of a series that the model follows: the years in which the population existed."""

    series: Series
    years: Ints
    counts: Counts
    error_known: bool
    founded: int | None
    gone_since: int | None
    weather: Floats  # the measured values; empty without climate

    @classmethod
    def of(cls, series: Series, census_cv: float | None, climate: Climate | None = None) -> Self:
        check_counts(series)
        founded, gone_since = lifetime(series)
        living = series.within(founded, gone_since and gone_since - 1)
        years = np.arange(living.years[0], gone_since or living.years[-1] + 1)
        counts, weather = Counts.of(living, census_cv, last=int(years[-1])), np.zeros(0)
        if climate is not None:
            acting = acting_weather(series, climate, years)
            weather = acting[np.isfinite(acting)]
            counts = replace(counts, weather=np.nan_to_num(acting - weather.mean()))  # unmeasured is taken as usual
        return cls(series, years, counts, census_cvs(living, census_cv) is not None, founded, gone_since, weather)


@dataclass(frozen=True, eq=False)
class CoursePosterior:
    """Its arrays are years × draws, with the draws in random order. Each is computed when it is first asked for."""

    followed: Followed
    points: Weighed
    seed: int

    @property
    def years(self) -> Ints:
        """From the first count to the last."""
        return np.arange(self.followed.series.years[0], self.followed.series.years[-1] + 1)

    @property
    def weather(self) -> Floats:
        return self.followed.weather

    @property
    def chance_of_steady(self) -> float:
        """Against a trend of either kind. That the level settled speaks only of the first years."""
        chances = np.bincount(self.points.regime, self.points.weights) + 1e-12
        return float(chances[priors.STEADY] / chances[: priors.SETTLING].sum())

    @cached_property
    def parameters(self) -> Parameters:
        return self.points.parameters.take(self.drawn)

    @cached_property
    def size(self) -> Floats:
        return self._in_all_years(self._level_through_gaps + self.history.passing)

    @cached_property
    def level(self) -> Floats:
        return self._in_all_years(self._level_through_gaps)

    @cached_property
    def history(self) -> History:
        """In the years that are followed."""
        counts, (used, which) = self.followed.counts, np.unique(self.drawn, return_inverse=True)
        parameters = self.points.parameters.take(used)
        return draw_history(counts, parameters, run_filter(counts, parameters, keep=True), self._random(_STATES), which)

    @cached_property
    def now(self) -> State:
        """The state in the year of the last count, which is that of `history` without the cost of the other years."""
        last = Filtered(self.points.weights, [self.points.last])
        drawn = draw_history(self.followed.counts, self.points.parameters, last, self._random(_STATES), self.drawn)
        state = self._state(drawn, -1)
        if self.followed.gone_since:
            return replace(state, level=np.full(DRAWS, -np.inf), slope=np.zeros(DRAWS))
        crowding = self._random(_RISES).uniform(0, priors.MOST_CROWDING, DRAWS)
        damping = state.parameters.damping * np.exp(-crowding * np.maximum(state.slope, 0))
        return replace(state, parameters=replace(state.parameters, damping=damping))

    def state_in(self, year: int) -> State:
        """The state in a past year, or in the nearest in which the population existed."""
        years = self.followed.years
        return self._state(self.history, int(np.clip(year, years[0], years[-1]) - years[0]))

    def backcast(self, years: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The size and the level in the years before the first count, oldest first, by running the model backwards."""
        if self.followed.founded:
            return np.zeros((years, DRAWS)), np.zeros((years, DRAWS))
        first = self._state(self.history, 0)
        sizes, levels = replace(first, slope=-first.slope).sizes_and_levels(years, random)
        return sizes[:0:-1], levels[:0:-1]

    def future_sizes(self, ahead: int) -> Floats:
        """The true sizes now and in the years ahead, under weather like that of the years counted."""
        weather = self._random(_WEATHER).choice(self.weather, (ahead, PATHS)) if self.weather.size else None
        return self._starts.ahead(ahead, self._random(_PATHS), weather)

    def forecast(self, ahead: int) -> tuple[Floats, Floats]:
        """`future_sizes`, and the counts of the years ahead."""
        sizes = self.future_sizes(ahead)
        return sizes, self._starts.counted(sizes[1:], self._random(_COUNTS))

    @cached_property
    def _starts(self) -> State:
        return self.now.take(np.arange(PATHS) % DRAWS)

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def drawn(self) -> Ints:
        """The point of each draw, by systematic sampling."""
        random, weights = self._random(_POINTS), self.points.weights
        positions = (np.arange(DRAWS) + random.random()) / DRAWS
        return random.permutation(np.searchsorted(np.cumsum(weights), positions).clip(max=weights.size - 1))

    def _state(self, history: History, row: int) -> State:
        counts, parameters = self.followed.counts, self.parameters
        parameters = replace(
            parameters,
            error_var=parameters.error_var + np.median(counts.error_var[counts.counted]),
            passing_var=parameters.passing_var + parameters.chance * counts.per_bird[row],
        )
        moved = history.level[row] - counts.logs[0]
        return State(
            history.level[row],
            history.slope[row],
            history.passing[row],
            history.effect,
            np.hypot(priors.TURN_BY_WANDER * np.sqrt(parameters.level_var), priors.TURN_BY_DISTANCE * moved),
            parameters,
            float(self.weather.mean()) if self.weather.size else 0.0,
            self.followed.series.one_bird() if counts.poisson else None,
        )

    @cached_property
    def _level_through_gaps(self) -> Floats:
        """The level, with each step that ends a gap moved to a random year of that gap."""
        history, random = self.history, self._random(_GAPS)
        level, counted = history.level.copy(), np.flatnonzero(self.followed.counts.counted)
        for before, after in zip(counted[:-1].tolist(), counted[1:].tolist(), strict=True):
            if after - before > 1:
                jump = history.step[after] * (level[after] - level[after - 1] - history.slope[after - 1])
                moved = np.arange(before + 1, after)[:, None] > random.integers(before, after, DRAWS)
                level[before + 1 : after] += moved * jump
        return level

    def _in_all_years(self, logs: Floats) -> Floats:
        years, followed = self.years, self.followed.years
        return np.pad(np.exp(logs), ((followed[0] - years[0], years[-1] - followed[-1]), (0, 0)))


@dataclass(frozen=True)
class Request:
    """The arguments of a fit, equal whenever their contents are, so that they can key a cache."""

    series: Series = field(compare=False)
    census_cv: float | None
    climate: Climate | None = field(compare=False)
    seed: int
    contents: tuple[object, ...] = field(init=False)

    def __post_init__(self) -> None:
        held = [*vars(self.series).values(), *(vars(self.climate).values() if self.climate else ())]
        contents = tuple(each.tobytes() if isinstance(each, np.ndarray) else repr(each) for each in held)
        object.__setattr__(self, "contents", contents)


def posterior_of(
    series: Series, census_cv: float | None = None, climate: Climate | None = None, *, seed: int = 1
) -> CoursePosterior:
    """The fit of the course. The last few are remembered, so do not write into its arrays."""
    return _remembered(Request(series, census_cv, climate, seed))


@lru_cache(maxsize=4)
def _remembered(request: Request) -> CoursePosterior:
    followed = Followed.of(request.series, request.census_cv, request.climate)
    return CoursePosterior(followed, weigh([followed.counts], followed.error_known)[0], request.seed)


def posteriors_of(each: Sequence[Followed], seed: int) -> Iterator[tuple[int, CoursePosterior]]:
    """What `posterior_of` gives without climate, for many populations at less cost, each with its position."""
    alike, done = defaultdict(list), 0
    for place, followed in enumerate(each):
        alike[len(followed.counts), followed.counts.poisson, followed.error_known].append(place)
    for (_, _, error_known), places in alike.items():
        for start in range(0, len(places), _TOGETHER):
            checkpoint(done / len(each))
            batch = places[start : start + _TOGETHER]
            for place, points in zip(batch, weigh([each[at].counts for at in batch], error_known), strict=True):
                yield place, CoursePosterior(each[place], points, seed)
            done += len(batch)
