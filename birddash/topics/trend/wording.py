"""The sentences on a population's course, fluctuations, regulation and outlook. Cards and the summary share them."""

import math
from statistics import median

import numpy as np

from birddash.analysis.results import Interval
from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.course import Phase
from birddash.analysis.state_space.results import LIKELY
from birddash.analysis.stationarity import Stationarity
from birddash.cards.address import link
from birddash.cards.common import YearSettings
from birddash.cards.words import estimate, figures, percent
from birddash.data.years import describe_years, parse_years

_FAR = 100  # times the highest count, or so many times less than the lowest
_SURE = 0.95
_RECENT_COUNTS = 10
_UNEVEN = 2 / 3  # of a phase's change, that its first and last year must show to be quoted


def rounded(size: float) -> str:
    """Two digits, which is all that an estimated size can claim."""
    return f"{float(f'{size:.2g}'):,.12g}" if not size or 1e-4 <= size < 1e12 else figures(size)


def about(size: float, fit: StateSpace, unit: bool = False) -> str:
    """An estimated size, in whole birds if the counts are."""
    whole = size >= 1 and _in_whole_birds(fit)
    return _with_unit(rounded(round(size) if whole else size), fit.unit if unit else "")


def _in_whole_birds(fit: StateSpace) -> bool:
    return fit.unit != "index" and bool((fit.counts == fit.counts.round()).all())


def _with_unit(number: str, unit: str) -> str:
    return number if unit in ("", "index") else f"{number} {unit}"


def _count(count: float) -> str:
    return f"{count:,.0f}" if count == round(count) else figures(count, 3)


def signed(share: float) -> str:
    return f"+{percent(share)}" if share > 0 else percent(share)


def chance(probability: float) -> str:
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def bounded(interval: Interval | None) -> bool:
    return interval is not None and None not in interval


def used(fit: StateSpace) -> str:
    error = {
        "unknown": "counting error unknown",
        "given": f"counting error {fit.census_cv or 0:.0%}",
        "standard errors": f"counting error {fit.census_cv or 0:.0%}, as the study says",
    }[fit.error_source]
    weather = f"; with {fit.climate}" if fit.climate else ""
    return f"{fit.name}, {fit.years[0]}–{fit.years[-1]}: {fit.years.size} counts; {error}{weather}"


def mending_links(stationarity: Stationarity, shown: YearSettings, stretch: bool = True) -> dict[str, str]:
    """Offers to leave out the wild counts, or to keep only the recent years that stay around one level."""
    links = {}
    if wild := [each.year for each in stationarity.wild_counts]:
        links[f"Leave out {describe_years(wild)}"] = link(exclude=describe_years([*wild, *parse_years(shown.exclude)]))
    if stationarity.recent_stretch and (stretch or stationarity.step):
        first, last = stationarity.recent_stretch
        links[f"Use {first}–{last} only"] = link(years=f"{first}-{last}")
    return links


def course_label(fit: StateSpace) -> str:
    if fit.stationarity.wild_counts:
        return f"Check {describe_years([each.year for each in fit.stationarity.wild_counts])}"
    if step := fit.stationarity.step:
        return f"Sudden {'rise' if step.factor > 1 else 'drop'} in {step.year}"
    words = list(dict.fromkeys(phase.direction for phase in fit.course.phases)) or [fit.course.overall.direction]
    return "No clear trend" if words == ["level"] else ", then ".join(words).capitalize()


def course(fit: StateSpace) -> str:
    """What the population did. This is the first thing that a user reads."""
    subject = "The index" if fit.unit == "index" else "Numbers"
    if (step := fit.stationarity.step) and not step.factor:
        sentence = f"{step} Before that they lay around {about(median(_sizes(fit, fit.course.phases[0])), fit, True)}."
    elif step:
        before, after = (median(_sizes(fit, phase)) for phase in fit.course.phases)
        latest = fit.course.phases[-1]
        since = "showed no clear trend" if latest.direction == "level" else _moved(latest)
        sentence = (
            f"{step} {subject} lay around {about(before, fit, True)} before and {about(after, fit)} afterwards, and "
            f"{since} from {latest.first} to {latest.last}."
        )
    elif fit.course.phases:
        sentence = _turned(fit, subject, *fit.course.phases)
    else:
        sentence = _one_way(fit, subject, fit.course.overall)
    return sentence.removesuffix(".") + _ending(fit)


def _sizes(fit: StateSpace, phase: Phase) -> list[float]:
    return [fit.size[year].q50 for year in range(phase.first, phase.last + 1)]


def _moved(phase: Phase) -> str:
    return f"{phase.direction} by {percent(abs(phase.yearly_change))} a year"


def _range(fit: StateSpace, phase: Phase) -> str:
    counts = fit.counts[(phase.first <= fit.years) & (fit.years <= phase.last)]
    values, highest = "values" if fit.unit == "index" else "counts", _with_unit(_count(counts.max()), fit.unit)
    if counts.min() == counts.max():
        return f"with all {values} at {highest}"
    return f"with {values} between {_count(counts.min())} and {highest}"


def _one_way(fit: StateSpace, subject: str, phase: Phase) -> str:
    years = f"from {phase.first} to {phase.last}"
    if phase.direction == "level":
        return f"{subject} showed no clear rise or fall {years}, {_range(fit, phase)}."
    rate = _moved(phase)
    if fit.stationarity.stationary or not _ends_agree(fit, phase):
        return f"{subject} {rate} {years} on the whole, but unevenly, {_range(fit, phase)}."
    first, last = about(fit.size[phase.first].q50, fit, True), about(fit.last_size.q50, fit)
    return f"{subject} {rate}, from about {first} in {phase.first} to {last} in {phase.last}."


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
        early = f"{_moved(before)}, unevenly, from {before.first} to about {before.last}"
    else:
        start = about(sizes[0], fit, True)
        turn = about(median(fit.size[before.last + step].q50 for step in (-1, 0, 1)), fit)
        early = f"{_moved(before)}, from about {start} in {before.first} to {turn} around {before.last}"
    if after.direction == "level":
        return f"{subject} {early}, and then showed no clear trend up to {after.last}, {_range(fit, after)}."
    if not _ends_agree(fit, after):
        return f"{subject} {early}, and then {_moved(after)} up to {after.last} on the whole, {_range(fit, after)}."
    return f"{subject} {early}, and then {_moved(after)}, to about {about(fit.last_size.q50, fit)} in {after.last}."


def _ending(fit: StateSpace) -> str:
    """What the slopes can hide: that the birds have gone, or that the last counts are a new and marked low."""
    counts, last_seen = fit.counts, int(fit.years[fit.counts > 0][-1])
    if last_seen < fit.years[-1]:
        return f"; none were counted after {last_seen}."
    if (fit.course.phases or (fit.course.overall,))[-1].direction == "fell" and not fit.stationarity.stationary:
        return "."
    if counts[-1] < min(counts[:-1].min(), median(counts[-_RECENT_COUNTS:]) / 2):
        return f"; the last, {_count(float(counts[-1]))}, was the lowest of all."
    runs = np.convolve(counts, np.ones(3) / 3, "valid")
    if counts.size >= _RECENT_COUNTS and runs[-1] < min(runs[:-1].min(), median(counts) * 2 / 3):
        return "; the last three were the lowest run of all."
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


def fluctuations(fit: StateSpace) -> str:
    if fit.has_level and fit.regulated.cv is not None and fit.regulated.intervals["cv"][1] is not None:
        cv = estimate(fit.regulated.cv, fit.regulated.intervals["cv"], percent)
        return f"Counting error aside, the true size typically lies {cv} above or below its average."
    noise = estimate(fit.trend.sigma_p, fit.trend.intervals["sigma_p"], lambda sd: percent(math.expm1(sd)))
    return f"Apart from trend and counting error, the true size typically changes by {noise} from year to year."


def regulation(fit: StateSpace) -> str:
    """Never names an equilibrium for counts that did not stay around one."""
    stationarity, probability = fit.stationarity, fit.probability_regulated
    if stationarity.abrupt:
        cause = "sudden change" if stationarity.step else "wild count"
        return f"Whether it returns to a steady level cannot be judged across the {cause}."
    if not stationarity.stationary or fit.course.phases:
        return _levelling_off(fit)
    odds = f"probability {chance(probability)}"
    if probability < 1 - LIKELY:
        return f"There is no evidence that it is regulated, that is, pulled back to a steady level ({odds})."
    if probability < LIKELY:
        return f"These counts cannot tell whether it is regulated, that is, pulled back to a steady level ({odds})."
    if fit.could_be_all_error:
        unless = " Say how precise the counts are." if fit.census_cv is None else ""
        return f"Counting error could explain nearly all the ups and downs, so regulation cannot be judged.{unless}"
    verdict = f"It is {'very likely' if probability >= _SURE else 'probably'} regulated ({odds})"
    model = fit.regulated
    if not fit.has_level:
        return f"{verdict}: high and low years do not last, but the level that it returns to seems to have shifted."
    if model.K is None or not bounded(model.intervals["K"]):
        return f"{verdict}, but the counts do not settle the level that it returns to."
    level = estimate(model.K, model.intervals["K"], lambda size: about(size, fit))
    level = level.replace(about(model.K, fit), about(model.K, fit, True), 1)
    return f"{verdict}: after high or low years it returns to about {level}."


def _levelling_off(fit: StateSpace) -> str:
    latest = fit.course.phases[-1] if fit.course.phases else fit.course.overall
    opening = "These counts do not show one level that the population returns to"
    if latest.direction != "level":
        return f"{opening}: its {'rise' if latest.direction == 'rose' else 'decline'} has not been seen to level off."
    if fit.course.phases:
        return f"{opening}, though it may have levelled off since about {latest.first}."
    return f"{opening}."


def outlook(fit: StateSpace) -> str:
    year, fall = max(fit.forecast), fit.below_threshold
    final, threshold = fit.forecast[year], _with_unit(f"{fall.threshold:,.10g}", fit.unit)
    ahead = f"If things go on as they have, expect a count of about {about(final.q50, fit, True)} in {year}"
    if fit.unit == "index":
        ahead = ahead.replace("a count of", "an index of")
    if not final.q50 or (final.q50 < 0.5 and _in_whole_birds(fit)):
        ahead = f"If things go on as they have, expect to count none in {year}"
    ahead += f" (95% range {far_range(final.q025, final.q975, fit)})"
    if fall.already >= 0.5:
        return f"{ahead}. It was probably below {threshold} already in {fit.years[-1]}."
    return f"{ahead}. The chance of falling below {threshold} at some time by then is {chance(fall.chance)}."


def far_range(low: float, high: float, fit: StateSpace) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    vanished = 0 < low < fit.counts[fit.counts > 0].min() / _FAR < high
    top = f"over {_FAR} times the highest count" if high > fit.counts.max() * _FAR else about(high, fit)
    return f"{'next to none' if vanished else about(low, fit)} to {top}"
