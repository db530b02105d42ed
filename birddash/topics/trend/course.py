"""The first sentence that a user reads: what the population did."""

import math
from statistics import median

import numpy as np

from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.course import Phase
from birddash.analysis.stationarity import Step
from birddash.cards.words import estimate, percent, with_unit
from birddash.data.years import describe_years
from birddash.topics.trend.wording import about, signed

_RECENT_COUNTS = 10
_UNEVEN = 2 / 3  # of a phase's change, that its first and last year must show to be quoted


def course_label(fit: StateSpace) -> str:
    if fit.stationarity.wild_counts:
        return f"Check {describe_years([each.year for each in fit.stationarity.wild_counts])}"
    if step := fit.stationarity.step or fit.course.late_jump:
        return f"Sudden {'rise' if step.factor > 1 else 'drop'} in {step.year}"
    words = list(dict.fromkeys(phase.direction for phase in fit.course.phases)) or [fit.course.overall.direction]
    return "No clear trend" if words == ["level"] else ", then ".join(words).capitalize()


def course_sentence(fit: StateSpace) -> str:
    subject = "The index" if fit.unit == "index" else "Numbers"
    if jump := fit.course.late_jump:
        return _lately_jumped(fit, subject, jump)
    if (step := fit.stationarity.step) and not step.factor:
        sentence = f"{step} Before that they lay around {about(median(_sizes(fit, fit.course.phases[0])), fit, True)}."
    elif step:
        before, after = (median(_sizes(fit, phase)) for phase in fit.course.phases)
        latest = fit.course.phases[-1]
        since = "showed no clear trend" if latest.direction == "level" else moved(latest)
        sentence = (
            f"{step} {subject} lay around {about(before, fit, True)} before and {about(after, fit)} afterwards, and "
            f"{since} from {latest.first} to {latest.last}."
        )
    elif fit.course.phases:
        sentence = _turned(fit, subject, *fit.course.phases)
    else:
        sentence = _one_way(fit, subject, fit.course.overall)
    return sentence.removesuffix(".") + _ending(fit)


def _lately_jumped(fit: StateSpace, subject: str, jump: Step) -> str:
    before, counts = fit.course.phases[0], dict(zip(fit.years.tolist(), fit.counts.tolist(), strict=True))
    earlier = "showed no clear trend" if before.direction == "level" else moved(before)
    since = "" if jump.year == fit.years[-1] else f", and stood at {_count(fit.counts[-1])} in {fit.years[-1]}"
    return (
        f"The {'index' if fit.unit == 'index' else 'count'} {jump.change} in {jump.year}, from "
        f"{with_unit(_count(counts[before.last]), fit.unit)} to {_count(counts[jump.year])}{since}. It is too soon to "
        f"tell whether that will last. From {before.first} to {before.last}, {subject.lower()} {earlier}."
    )


def _sizes(fit: StateSpace, phase: Phase) -> list[float]:
    return [fit.size[year].q50 for year in range(phase.first, phase.last + 1)]


def moved(phase: Phase) -> str:
    if phase.mostly_in:
        return f"{phase.direction} (mostly in {phase.mostly_in})"
    return f"{phase.direction} by {percent(abs(phase.yearly_change))} a year"


def _range(fit: StateSpace, phase: Phase) -> str:
    counts = fit.counts[(phase.first <= fit.years) & (fit.years <= phase.last)]
    values, highest = "values" if fit.unit == "index" else "counts", with_unit(_count(counts.max()), fit.unit)
    if counts.min() == counts.max():
        return f"with all {values} at {highest}"
    return f"with {values} between {_count(counts.min())} and {highest}"


def _one_way(fit: StateSpace, subject: str, phase: Phase) -> str:
    years = f"from {phase.first} to {phase.last}"
    if phase.direction == "level" and _plain_to_the_eye(fit):
        first, last = with_unit(_count(fit.counts[0]), fit.unit), _count(fit.counts[-1])
        return (
            f"The {'index' if fit.unit == 'index' else 'counts'} {fit.stationarity.direction} from {first} in "
            f"{phase.first} to {last} in {phase.last}, but counting error could have given that."
        )
    if phase.direction == "level":
        return f"{subject} showed no clear rise or fall {years}, {_range(fit, phase)}."
    rate = moved(phase)
    if fit.stationarity.stationary or not _ends_agree(fit, phase):
        return f"{subject} {rate} {years} on the whole, but unevenly, {_range(fit, phase)}."
    sizes = _from_to(fit.size[phase.first].q50, phase.first, fit.last_size.q50, fit)
    return f"{subject} {rate}, {sizes} in {phase.last}."


def _from_to(start: float, year: int, end: float, fit: StateSpace) -> str:
    """No yearly rate leads from none at all, or to it."""
    if about(start, fit) == "0":
        return f"from next to none in {year} to about {about(end, fit, True)}"
    reached = "next to none" if about(end, fit) == "0" else about(end, fit)
    return f"from about {about(start, fit, True)} in {year} to {reached}"


def _plain_to_the_eye(fit: StateSpace) -> bool:
    """Whether a line fits the counts, and their ends differ by a quarter in its direction."""
    lower, higher = fit.counts[[0, -1] if fit.stationarity.direction == "rose" else [-1, 0]]
    return not fit.stationarity.stationary and lower < 0.75 * higher


def _ends_agree(fit: StateSpace, phase: Phase) -> bool:
    """Whether the sizes in its first and last year show the change that its slope does."""
    first, *_between, last = _sizes(fit, phase)
    shown = math.log(last / first) / (math.log1p(phase.yearly_change) * (phase.last - phase.first))
    return _UNEVEN < shown < 1 / _UNEVEN


def _turned(fit: StateSpace, subject: str, before: Phase, after: Phase) -> str:
    sizes = _sizes(fit, before)
    if before.direction == "level":
        early = f"stayed around {about(median(sizes), fit, True)} from {before.first} to about {before.last}"
    elif not _ends_agree(fit, before):
        early = f"{moved(before)}, unevenly, from {before.first} to about {before.last}"
    else:
        turn = median(fit.size[before.last + step].q50 for step in (-1, 0, 1))
        early = f"{moved(before)}, {_from_to(sizes[0], before.first, turn, fit)} around {before.last}"
    if after.direction == "level":
        return f"{subject} {early}, and then showed no clear trend up to {after.last}, {_range(fit, after)}."
    if not _ends_agree(fit, after):
        return f"{subject} {early}, and then {moved(after)} up to {after.last} on the whole, {_range(fit, after)}."
    return f"{subject} {early}, and then {moved(after)}, to about {about(fit.last_size.q50, fit)} in {after.last}."


def _ending(fit: StateSpace) -> str:
    """What the slopes can hide: that the birds have gone, or that the last counts are a new and marked low."""
    counts, last_seen = fit.counts, int(fit.years[fit.counts > 0][-1])
    if last_seen < fit.years[-1]:
        return f"; none were counted after {last_seen}."
    if fit.course.latest.direction == "fell" and not fit.stationarity.stationary:
        return "."
    if not fit.course.phases and not fit.stationarity.step and _plain_to_the_eye(fit):
        return "."
    if counts[-1] < min(counts[:-1].min(), median(counts[-_RECENT_COUNTS:]) / 2):
        return f"; the last count, {_count(float(counts[-1]))}, was the lowest of all."
    runs = np.convolve(counts, np.ones(3) / 3, "valid")
    if counts.size >= _RECENT_COUNTS and runs[-1] < min(runs[:-1].min(), median(counts) * 2 / 3):
        return "; the last three counts were the lowest run of all."
    return "."


def tendency(fit: StateSpace) -> str:
    """Whether chance could have given the course, which is what the trend model's interval is about."""
    model = fit.trend
    trend = estimate(model.yearly_change, model.intervals["yearly_change"], signed).replace(" (", " a year (", 1)
    if fit.understates_trend:
        trend += ", but the model doubts any trend steeper than about 20% a year, and so understates this one"
    sentence = f"Allowing for runs of good and bad years, the underlying trend over all the years is {trend}."
    if model.climate_effect is None:
        return sentence
    effect = estimate(model.climate_effect, model.intervals["climate_effect"], lambda each: signed(math.expm1(each)))
    return f"{sentence} One standard deviation more of {fit.climate} changes a year's growth by {effect}."


def tendency_in_brief(fit: StateSpace) -> str:
    """To follow a course that went one way, before its full stop."""
    if fit.course.phases or fit.course.overall.direction == "level" or _ending(fit) != "." or fit.understates_trend:
        return ""
    low, high = (signed(end or 0) for end in fit.trend.intervals["yearly_change"])
    return f" (95% interval of the underlying trend: {low} to {high} a year)"


def _count(count: float) -> str:
    return f"{count:,.0f}" if count == round(count) else f"{float(f'{count:.3g}'):,.10g}"
