"""What the true size did over the years of the counts: one slope, or two where it clearly turned."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval
from birddash.analysis.state_space.model import Observations
from birddash.analysis.stationarity import Stationarity, Step, late_jump
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints

MEDIAN_AND_TAILS = (0.025, 0.5, 0.975)
_SHORTEST_PHASE = 5  # changes between counts
_TURN_EXPLAINS = 0.35  # of the squares that one line leaves
_TWO_LINES_EXPLAIN = 0.5  # of all the squares
_STEADY = 12**0.5  # the change, in sds of the scatter, at which a line explains half the variance
_CHANGE_OF_PACE = 3.0
_DWARFS = 3.0
_NOTABLE_CHANGE = np.log(1.2)


@dataclass(frozen=True)
class Phase:
    """A stretch of years, and the least-squares slope of the log of the true size in those with a count.

    Attributes
    ----------
    first, last
        Its years.
    yearly_change
        exp(slope) − 1. It describes these years, so its interval holds the doubt about the true sizes alone.
    direction
        "rose" or "fell" where the slope is sure and stands out from the ups and downs around it, and either adds up
        to a change of a fifth or explains most of them. Otherwise "level".
    intervals
        The 95% interval of `yearly_change`.
    mostly_in
        The year in which most of a rise or fall came at once, if there is one.
    """

    first: int
    last: int
    yearly_change: float
    direction: str
    intervals: dict[str, Interval]
    mostly_in: int | None = None


@dataclass(frozen=True)
class Course:
    """The course of the true size.

    Attributes
    ----------
    overall
        All the years as one phase.
    phases
        The years before and after a step, or a turn at which the direction changed or the pace changed threefold.
        Otherwise empty.
    late_jump
        A sudden change among the last five counts, which no slope would describe. Its years are then the second phase.
    """

    overall: Phase
    phases: tuple[Phase, ...]
    late_jump: Step | None = None

    @property
    def latest(self) -> Phase:
        """The last phase, which is all the years where there was no turn."""
        return self.phases[-1] if self.phases else self.overall


def change_of_course(series: Series, stationarity: Stationarity) -> str:
    """A late jump, or a turn into a rise or fall, in words. Read off the counts, for a forecast to be set against."""
    if stationarity.abrupt:
        return ""
    try:
        data = Observations.of(series)
    except DataError:  # the regressions take series that this model refuses, such as very long simulated ones
        return ""
    course = course_of(series, data, data.logs[:, None], stationarity)
    if course.late_jump or (course.phases and course.latest.direction != "level"):
        return jump_or_turn(course, since=course.latest.direction)
    return ""


def jump_or_turn(course: Course, since: str) -> str:
    """Names the late jump, or else the turn and what the counts did `since`."""
    if jump := course.late_jump:
        return f"The count {jump.change} in {jump.year}."
    return f"The counts changed course around {course.latest.first}, and then {since}."


def course_of(series: Series, data: Observations, states: Floats, stationarity: Stationarity) -> Course:
    """`states` are draws of the log true size, as years × draws."""
    last, step = data.years.size - 1, stationarity.step
    whole = _phase(data, states, 0, last)
    jump = step if stationarity.abrupt else late_jump(series)
    if jump:
        after = jump.year - int(data.years[0])
        before = int(np.flatnonzero(data.counted[:after])[-1])
        phases = _phase(data, states, 0, before), _phase(data, states, after if step else before, last)
        return Course(whole, phases, None if step else jump)
    turn = _turning_point(np.flatnonzero(data.counted), data.logs[data.counted])
    if turn is None:
        return Course(whole, ())
    early, late = _phase(data, states, 0, turn), _phase(data, states, turn, last)
    slower, faster = sorted(abs(np.log1p(each.yearly_change)) for each in (early, late))
    changed_pace = early.direction != "level" and faster > _CHANGE_OF_PACE * slower
    return Course(whole, (early, late) if changed_pace or early.direction != late.direction else ())


def _phase(data: Observations, states: Floats, first: int, last: int) -> Phase:
    # Only the years with a count: in a long gap the regulated model returns to its level, which would flatten a slope.
    counted = first + np.flatnonzero(data.counted[first : last + 1])
    time = counted - counted.mean()
    low, slope, high = quantiles(time @ states[counted] / (time @ time), MEDIAN_AND_TAILS).tolist()
    scatter = np.std(data.logs[counted] - slope * time, ddof=min(2, counted.size - 1))
    change = abs(slope) * (last - first)
    clear = low * high > 0 and change >= 2 * scatter and change >= min(_NOTABLE_CHANGE, _STEADY * scatter)
    direction = ("rose" if slope > 0 else "fell") if clear else "level"
    interval = float(np.expm1(low)), float(np.expm1(high))
    years = int(data.years[first]), int(data.years[last])
    sudden = _sudden_year(data.years[counted], np.sign(slope) * data.logs[counted]) if clear else None
    return Phase(*years, float(np.expm1(slope)), direction, {"yearly_change": interval}, sudden)


def _sudden_year(years: Ints, logs: Floats) -> int | None:
    """Where rising `logs` make most of their rise in one year, which dwarfs the rest. A lone first count may be odd."""
    changes = np.diff(logs)
    at = int(changes.argmax())
    others = np.abs(np.delete(changes, at)).max(initial=0)
    alone = at > 0 and changes[at] > max(_DWARFS * others, 2 / 3 * changes.sum(), _NOTABLE_CHANGE)
    return int(years[at + 1]) if alone and years[at + 1] - years[at] == 1 else None


def _turning_point(times: Ints, logs: Floats) -> int | None:
    """The knot of the best broken line, where that explains much of what a straight line leaves."""
    knots = times[_SHORTEST_PHASE : times.size - _SHORTEST_PHASE]
    if not knots.size:
        return None
    line = np.column_stack([np.ones(times.size), times - times.mean()])
    residuals = least_squares(line, np.column_stack([logs, np.maximum(times[:, None] - knots, 0)])).residuals
    left, hinges = residuals[:, 0], residuals[:, 1:]
    gains = (left @ hinges) ** 2 / (hinges**2).sum(axis=0)
    squares, gain = left @ left, gains.max()
    turned = gain > _TURN_EXPLAINS * squares and squares - gain < (1 - _TWO_LINES_EXPLAIN) * logs.var() * logs.size
    return int(knots[gains.argmax()]) if turned else None
