"""From draws of the course to its verdict: which events to name, and what the level did between them."""

from functools import cache, lru_cache, partial
from itertools import pairwise, product, starmap

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval
from birddash.analysis.state_space.counts import check_counts
from birddash.analysis.state_space.draws import CoursePosterior, Request, posterior_of
from birddash.analysis.state_space.verdict import (
    Band,
    Course,
    Equilibrium,
    Event,
    Noise,
    Now,
    Phase,
    Stationarity,
    Swing,
)
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints

MEDIAN_AND_TAILS = (0.025, 0.5, 0.975)
PROBABLE = 0.8  # from which anything is named
_UNLIKELY = 0.35
_NOTABLE_CHANGE = 0.1  # of the log level, over a phase
_MARKED = np.log(1.3)  # a swing or a bend of the level
_LARGE = np.log(2)  # a change that is one however unevenly it came
_EVEN = 8.0  # times the size's scatter about its line, from which a marked change is one too
_SHARP = 6.0  # times the size's scatter about two lines, from which a marked corner parts them
_BEYOND_WANDER = 2.4  # sds
_NOTABLE_TURN = 0.02  # of its yearly slope
_CHANGE_OF_PACE = 3.0  # that makes a turn of a rise or fall that goes on
_SHORTEST_PHASE = 4  # years beside a turn
_ENOUGH_FOR_A_LEVEL = 10  # counts
_WIDEST_FLUCTUATION = 1.5  # sd of the log size. Beyond it, a lognormal's level and CV say nothing of the counts.


def course_of(series: Series, census_cv: float | None = None, *, seed: int = 1) -> Course:
    """The verdict on a series, as `fit_state_space` gives it. Recent ones are remembered."""
    return _remembered(Request(series, census_cv, None, seed))


@lru_cache(maxsize=128)
def _remembered(request: Request) -> Course:
    return judge(posterior_of(request.series, request.census_cv, seed=request.seed))


def stationarity_of(series: Series, census_cv: float | None = None) -> Stationarity:
    """That of the course. A series that the model cannot follow has nothing held against it."""
    try:
        check_counts(series)
    except DataError:
        return Stationarity(True)
    return course_of(series, census_cv).stationarity


def summarised(**draws: Floats) -> tuple[dict[str, float], dict[str, Interval]]:
    """The medians and the 95% intervals, by name."""
    ends = dict(zip(draws, quantiles(np.array(list(draws.values())), MEDIAN_AND_TAILS).T.tolist(), strict=True))
    return {key: each[1] for key, each in ends.items()}, {key: (each[0], each[2]) for key, each in ends.items()}


def bands_of(years: Ints, sizes: Floats) -> dict[int, Band]:
    bands = quantiles(sizes, MEDIAN_AND_TAILS).T.tolist()
    return {year: Band(*band) for year, band in zip(years.tolist(), bands, strict=True)}


def judge(posterior: CoursePosterior) -> Course:
    followed, series, slope = posterior.followed, posterior.followed.series, posterior.now.slope
    events, stretches = _sudden_events(posterior)
    phases: list[Phase] = []
    for first, last in stretches:
        turns, between = _turns(posterior, first, last)
        events, phases = events + turns, phases + between
    events.sort(key=lambda each: each.year)
    swing = _swing(posterior, phases[-1])
    stationarity = _stationarity(posterior, phases, events, None if swing and swing.passing else swing)
    # Some draws have next to no slope, and a median would jump between those and the rest.
    trend, ends = float(np.expm1(slope.clip(*percentile_interval(slope)).mean())), percentile_interval(np.expm1(slope))
    return Course(
        name=series.name,
        unit=series.unit,
        size=bands_of(posterior.years, posterior.size),
        phases=tuple(phases),
        events=tuple(events),
        swing=swing,
        now=Now(trend, float(np.mean(slope < 0)), {"yearly_change": ends}),
        stationarity=stationarity,
        equilibrium=_equilibrium(posterior) if stationarity.stationary else None,
        noise=_noise(posterior),
        founded=followed.founded,
        gone_since=followed.gone_since,
        years=series.years,
        counts=series.counts,
    )


def _sudden_events(posterior: CoursePosterior) -> tuple[list[Event], list[tuple[int, int]]]:
    """The steps and wild counts, and the first and last row of each stretch between steps."""
    history, counts, years = posterior.history, posterior.followed.counts, posterior.followed.years
    rows = np.flatnonzero(counts.counted)
    step, wild = history.step[rows], history.wild[rows]
    # A sudden change is a step where that is the likelier reading, and at the last count, which no later one belies.
    as_step = np.append(step[:-1].mean(axis=1) > wild[:-1].mean(axis=1), True)[:, None]
    step, wild = step | (wild & as_step), wild & ~as_step
    sizes, events, starts = history.level[rows] + history.passing[rows], [], []
    for at in np.flatnonzero(wild.mean(axis=1) >= PROBABLE).tolist():
        factor = counts.birds[rows[at]] * np.exp(counts.log_one_bird[0] - np.median(sizes[at]))
        events.append(Event("wild", int(years[rows[at]]), float(wild[at].mean()), float(factor)))
    chances = step.mean(axis=1)
    while chances.max() >= PROBABLE / 2:  # a step may be sure while its year is one of two
        at = int(chances.argmax())
        unsure = [each for each in (at - 1, at + 1) if 0 < each < rows.size and chances[each] < PROBABLE]
        near = [at, *unsure] if chances[at] < PROBABLE else [at]
        if (probability := float(step[near].any(axis=0).mean())) >= PROBABLE:
            factor = np.exp(np.median((sizes[at] - sizes[at - 1])[step[at]]))
            last = bool(years[rows[at]] == posterior.years[-1])
            events.append(
                Event("step", int(years[rows[at]]), probability, float(factor), last, int(years[rows[at - 1]]))
            )
            starts.append(at)
            step[near] = False
        chances[near] = 0
    return events, [(int(rows[at]), int(rows[end - 1])) for at, end in pairwise([0, *sorted(starts), rows.size])]


def _turns(posterior: CoursePosterior, first: int, last: int) -> tuple[list[Event], list[Phase]]:
    """Cut the rows wherever the level bends, then undo the least probable cut until all are probable.

    A cut stands where the slope turned, where the level bent by more than it wanders, or where only part of a rise
    or fall went that way. Only the first is an event.
    """
    history, wander_var = posterior.history, posterior.now.parameters.level_var
    climbed = np.cumsum(history.slope, axis=0) - history.slope  # the level as the slope alone would have led it
    sizes = history.level + history.passing
    course, size = history.level.mean(axis=1), sizes.mean(axis=1)
    phase = cache(partial(_phase, posterior))

    @cache
    def chances(start: int, knot: int, end: int) -> tuple[float, float]:
        """That the slope turned, and that the cut should stand."""
        turn, bend, sign = (_change_of_slope(each, start, knot, end) for each in (climbed, history.level, course))
        leverage = (knot - start) * (end - knot) / (end - start)
        turned = turn * np.sign(sign) > _NOTABLE_TURN
        bent = bend * np.sign(sign) * leverage > np.maximum(_MARKED, _BEYOND_WANDER * np.sqrt(wander_var * leverage))
        whole, before, after = (phase(*ends).direction for ends in ((start, end), (start, knot), (knot, end)))
        if whole != "level" and before != after:
            bent |= _is_cornered(sizes[start : end + 1], knot - start)
        stands = float(np.mean(turned | bent))
        if stands >= PROBABLE and not _differ(phase(start, knot), phase(knot, end)):
            stands = 0.5
        return float(turned.mean()), stands

    knots = [first, *_cuts(course, first, last), last]
    while inner := range(1, len(knots) - 1):
        for at in inner:
            knots[at] = _peak_or_corner(course, size, knots[at - 1], knots[at + 1])
        standing = [chances(*knots[at - 1 : at + 2])[1] for at in inner]
        if min(standing) < PROBABLE:
            del knots[1 + int(np.argmin(standing))]
        elif pauses := [at for at, ends in enumerate(pairwise(knots)) if at and _is_pause(phase(*ends))]:
            del knots[pauses[0]]
        else:
            break
    turns = []
    for at in inner:
        start, knot, end = knots[at - 1 : at + 2]
        if (probability := chances(start, knot, end)[0]) >= PROBABLE:
            turns.append(Event("turn", int(posterior.followed.years[knot]), probability))
    return turns, list(starmap(phase, pairwise(knots)))


def _is_cornered(sizes: Floats, knot: int) -> Flags:
    """In each draw, whether the size ran closely along two lines that meet in a marked corner, whatever the cause."""
    rows = np.arange(len(sizes))
    lines = np.column_stack([np.ones(rows.size), rows, np.interp(rows, (0, knot, rows[-1]), (0, 1, 0))])
    fit = least_squares(lines, sizes)
    return np.asarray(np.abs(fit.coefficients[-1]) > np.maximum(_MARKED, _SHARP * np.sqrt(fit.rss / rows.size)))


def _change_of_slope(logs: Floats, start: int, knot: int | Ints, end: int) -> Floats:
    return np.asarray((logs[end] - logs[knot]) / (end - knot) - (logs[knot] - logs[start]) / (knot - start))


def _is_pause(phase: Phase) -> bool:
    """A few years without a direction are the rounded top of a peak, or too few to show that a change has ended."""
    return phase.direction == "level" and phase.last - phase.first < 2 * _SHORTEST_PHASE


def _cuts(course: Floats, first: int, last: int) -> list[int]:
    if last - first < 2 * _SHORTEST_PHASE:
        return []
    knot, off = _corner(course, first, last)
    return [*_cuts(course, first, knot), knot, *_cuts(course, knot, last)] if abs(off) > _NOTABLE_CHANGE / 2 else []


def _corner(course: Floats, first: int, last: int) -> tuple[int, float]:
    """The row that lies furthest from the straight line between the ends, and how far above it."""
    knots = np.arange(first + _SHORTEST_PHASE, last - _SHORTEST_PHASE + 1)
    off = course[knots] - np.interp(knots, (first, last), course[[first, last]])
    return int(knots[np.abs(off).argmax()]), float(off[np.abs(off).argmax()])


def _peak_or_corner(course: Floats, size: Floats, first: int, last: int) -> int:
    """Where the level goes up and comes down, or the reverse, the cut is at the highest or the lowest true size."""
    corner, off = _corner(course, first, last)
    start, end, sign = first + _SHORTEST_PHASE, last - _SHORTEST_PHASE + 1, np.sign(off)
    if (sign * course[start:end]).max() - (sign * course[[first, last]]).max() < _MARKED:
        return corner
    return start + int((sign * size[start:end]).argmax())


def _differ(before: Phase, after: Phase) -> bool:
    slower, faster = sorted(abs(np.log1p(each.yearly_change)) for each in (before, after))
    return before.direction != after.direction or (after.direction != "level" and faster > _CHANGE_OF_PACE * slower)


def _phase(posterior: CoursePosterior, first: int, last: int) -> Phase:
    history, span = posterior.history, last - first
    level, time = history.level[first : last + 1], np.arange(span + 1) - span / 2
    size = level + history.passing[first : last + 1]
    of_level, slope = (time @ each / (time @ time) if span else history.slope[first] for each in (level, size))
    wander, scatter = (
        np.sqrt(np.maximum(logs.var(axis=0) - line**2 * time.var(), 0))
        for logs, line in ((level, of_level), (size, slope))
    )
    sign = np.sign(np.median(slope))
    clear = sign * of_level * span > np.maximum(_NOTABLE_CHANGE, 2 * wander)
    large = np.minimum(sign * slope * span, sign * (size[-1] - size[0])) > np.clip(_EVEN * scatter, _MARKED, _LARGE)
    moved = np.mean(clear | large) >= PROBABLE
    medians, intervals = summarised(yearly_change=np.expm1(slope))
    years = posterior.followed.years[[first, last]].tolist()
    direction = ("rose" if sign > 0 else "fell") if moved else "level"
    return Phase(years[0], years[1], medians["yearly_change"], direction, intervals)


def _swing(posterior: CoursePosterior, latest: Phase) -> Swing | None:
    """A marked move of the size since the last peak or low within the phase.

    It is passing unless the level shared in it, or the population is probably not steady. A passing one that only
    leads back to the usual size is no news.
    """
    years, level = posterior.followed.years, posterior.history.level
    size, first, swings = level + posterior.history.passing, latest.first - int(years[0]), []
    pace = abs(np.log1p(latest.yearly_change))
    for (direction, sign), logs in product((("fell", -1), ("rose", 1)), (size, level)):
        backwards = sign * logs[first:].mean(axis=1)[::-1]
        beyond_extreme = np.append(backwards - np.minimum.accumulate(backwards) > _MARKED, True)
        lasted = int(np.argmin(backwards[: beyond_extreme.argmax()]))
        row = len(size) - 1 - lasted
        moved = size[-1] - size[row]
        marked = np.mean(np.minimum(sign * moved, sign * (logs[-1] - logs[row])) > _MARKED) >= PROBABLE
        passing = logs is size and posterior.chance_of_steady >= _UNLIKELY
        untold = direction != latest.direction or abs(np.median(moved)) > _CHANGE_OF_PACE * lasted * pace
        unusual = sign * (size[-1].mean() - np.median(size[first:].mean(axis=1))) > _MARKED
        news = logs is level or (lasted > _SHORTEST_PHASE and (unusual or not passing))
        if marked and untold and news and row > first + 1:
            swings.append(Swing(int(years[row]), float(np.expm1(np.median(moved))), passing))
    foremost = max(swings, key=lambda each: (not each.passing, each.year), default=None)
    return None if posterior.followed.gone_since else foremost


def _stationarity(
    posterior: CoursePosterior, phases: list[Phase], events: list[Event], swing: Swing | None
) -> Stationarity:
    followed, history, latest = posterior.followed, posterior.history, phases[-1]
    wild, breaks = ([each for each in events if (each.kind == "wild") == kind] for kind in (True, False))
    wandered = history.level.std(axis=0) > np.maximum(history.passing.std(axis=0), _NOTABLE_CHANGE / 2)
    reason = ""
    if followed.gone_since:
        reason = f"None have been counted since {followed.gone_since}"
    elif breaks and breaks[-1].year == latest.first:
        reason = str(breaks[-1]).removesuffix(".")
    elif len(phases) > 1:
        reason = f"Numbers changed course around {latest.first}"
    elif latest.direction != "level":
        reason = f"Numbers {latest.direction} from {latest.first} to {latest.last}"
    elif followed.founded:
        reason = f"The first birds were counted in {followed.founded}"
    elif swing:
        reason = f"Numbers are well {'above their low' if swing.change > 0 else 'below their peak'} of {swing.year}"
    elif wandered.mean() >= (PROBABLE if posterior.chance_of_steady > 1 - PROBABLE else 0.5):
        reason = "High and low spells lasted for years"
    elif np.median(history.passing.std(axis=0)) > _WIDEST_FLUCTUATION:
        reason = "Birds come and go from year to year"
    sentences = [f"{reason}, so the counts do not stay around one level."] * bool(reason)
    if wild:
        sentences += [*map(str, wild[-3:]), "Whether a mistake or a freak year, one such count sways this estimate."]
    settled = (
        latest.direction == "level"
        and not swing
        and np.sum(followed.series.years >= latest.first) >= _ENOUGH_FOR_A_LEVEL
    )
    since = latest.first if settled and (len(phases) > 1 or followed.founded) and not followed.gone_since else None
    return Stationarity(not reason, since, tuple(each.year for each in wild), " ".join(sentences))


def _equilibrium(posterior: CoursePosterior) -> Equilibrium:
    history, parameters, weather = posterior.history, posterior.now.parameters, posterior.weather
    pushes = parameters.passing_var + (history.effect * (1 - parameters.lasting)) ** 2 * (
        weather.var() if weather.size else 0
    )
    variance = pushes / (1 - parameters.persistence**2) + history.level.var(axis=0)
    # A level that wanders a little is known no better than it stays put, so each draw gives that of another year.
    draws = np.arange(history.level.shape[1])
    level = np.exp(history.level[draws % len(history.level), draws])
    medians, intervals = summarised(level=level, cv=np.sqrt(np.expm1(variance.clip(max=50))))
    return Equilibrium(medians["level"], medians["cv"], intervals)


def _noise(posterior: CoursePosterior) -> Noise:
    parameters = posterior.now.parameters
    error = {} if posterior.followed.error_known else {"counting_error": np.sqrt(parameters.error_var)}
    medians, intervals = summarised(yearly=posterior.now.yearly_noise, **error)
    return Noise(medians["yearly"], medians.get("counting_error"), intervals)
