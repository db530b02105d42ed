"""The sentences on a population's fluctuations, regulation and outlook. Cards and the summary share them."""

import math

from birddash.analysis.results import Interval
from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.results import LIKELY, VERY_LIKELY
from birddash.analysis.stationarity import Stationarity, in_words
from birddash.cards.address import link
from birddash.cards.common import YearSettings
from birddash.cards.words import chance, estimate, figures, percent, with_unit
from birddash.data.series import in_whole_birds
from birddash.data.years import describe_years, parse_years

_FAR = 100  # times the highest count, or so many times less than the lowest
_CLEARLY = 1.15  # times more or less


def rounded(size: float) -> str:
    """Two digits, which is all that an estimated size can claim."""
    return f"{float(f'{size:.2g}'):,.12g}" if not size or 1e-4 <= size < 1e12 else figures(size)


def about(size: float, fit: StateSpace, unit: bool = False) -> str:
    """An estimated size, in whole birds if the counts are."""
    return with_unit(rounded(round(size) if in_whole_birds(fit.counts, fit.unit) else size), fit.unit if unit else "")


def signed(share: float) -> str:
    return f"+{percent(share)}" if share >= 0.0005 else percent(share)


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


def warned(stationarity: Stationarity, answer: str) -> str:
    if wild := stationarity.wild_counts:
        return (
            f"{in_words(wild)} What follows keeps {'it' if len(wild) == 1 else 'them'} in, and may be far off. {answer}"
        )
    # After a drop to zero, the forecast of none is right however the model took the drop.
    if (step := stationarity.step) and step.factor:
        return f"{step} What follows takes that for ordinary change, and may be far off. {answer}"
    return answer


def fluctuations(fit: StateSpace) -> str:
    if fit.has_level and fit.regulated.cv is not None and fit.regulated.intervals["cv"][1] is not None:
        cv = estimate(fit.regulated.cv, fit.regulated.intervals["cv"], percent)
        if fit.regulated.cv >= 1:  # nothing lies that far below its average
            return f"Counting error aside, the true size swings very widely: its CV is {cv}."
        return f"Counting error aside, the true size typically lies {cv} above or below its average."
    noise = estimate(fit.trend.sigma_p, fit.trend.intervals["sigma_p"], lambda sd: percent(math.expm1(sd)))
    return f"Apart from trend and counting error, the true size typically changes by {noise} from year to year."


def regulation(fit: StateSpace) -> str:
    """Never names an equilibrium for counts that did not stay around one."""
    stationarity, probability = fit.stationarity, fit.probability_regulated
    if stationarity.abrupt or fit.course.late_jump:
        cause = "sudden change" if stationarity.step or fit.course.late_jump else "wild count"
        return f"Whether it returns to a steady level cannot be judged across the {cause}."
    if not stationarity.stationary or fit.course.phases:
        return _levelling_off(fit)
    odds = f"probability {chance(probability)}"
    if probability < 1 - LIKELY:
        return f"There is no evidence that it is regulated, that is, pulled back to a steady level ({odds})."
    if not fit.likely_regulated:
        regulated = f"regulated, that is, pulled back to a steady level ({odds})"
        if probability >= LIKELY:
            return f"It may be {regulated}, but so few counts cannot settle that."
        return f"These counts cannot tell whether it is {regulated}."
    if fit.could_be_all_error:
        unless = " Say how precise the counts are." if fit.census_cv is None else ""
        return f"Counting error could explain nearly all the ups and downs, so regulation cannot be judged.{unless}"
    verdict = f"It is {'very likely' if probability >= VERY_LIKELY else 'probably'} regulated ({odds})"
    model = fit.regulated
    if not fit.has_level:
        return f"{verdict}: high and low years do not last, but the level that it returns to seems to have shifted."
    if model.K is None or not bounded(model.intervals["K"]):
        return f"{verdict}, but the counts do not settle the level that it returns to."
    level = estimate(model.K, model.intervals["K"], lambda size: about(size, fit))
    level = level.replace(about(model.K, fit), about(model.K, fit, True), 1)
    return f"{verdict}: after high or low years it returns to about {level}."


def _levelling_off(fit: StateSpace) -> str:
    latest, stretch = fit.course.latest, fit.stationarity.recent_stretch
    opening = "These counts do not show one level that the population returns to"
    if latest.direction != "level" and not fit.lately_reversed:
        first = (fit.course.phases or (latest,))[0]
        slowed = first.direction == latest.direction and abs(latest.yearly_change) < abs(first.yearly_change)
        if slowed and stretch:
            return f"{opening}, though it may have levelled off since about {max(stretch[0], latest.first)}."
        state = "has slowed, but has not been seen to level off" if slowed else "has not been seen to level off"
        return f"{opening}: its {'rise' if latest.direction == 'rose' else 'decline'} {state}."
    if fit.course.phases and latest.direction == "level" and fit.counts[-1]:  # what has gone has not levelled off
        return f"{opening}, though it may have levelled off since about {latest.first}."
    return f"{opening}."


def outlook(fit: StateSpace) -> str:
    year, fall = max(fit.forecast), fit.below_threshold
    final, threshold = fit.forecast[year], with_unit(f"{fall.threshold:,.10g}", fit.unit)
    # After a turn, "as they have" would be read as the latest years, which the forecast does not single out.
    premise = "Going by all the years, not the latest alone" if fit.course.phases else "If things go on as they have"
    if not fit.course.phases and _turns_back(fit):
        premise = "Allowing that numbers may return towards their earlier level"
    ahead = f"{premise}, expect a count of about {about(final.q50, fit, True)} in {year}"
    if fit.unit == "index":
        ahead = ahead.replace("a count of", "an index of")
    if not final.q50 or (final.q50 < 0.5 and in_whole_birds(fit.counts, fit.unit)):
        ahead = f"{premise}, expect to count none in {year}"
    ahead += f" (95% range {far_range(final.q025, final.q975, fit)})"
    last_bird = in_whole_birds(fit.counts, fit.unit) and fall.threshold <= 1 <= fit.counts[-1]
    if fall.already >= 0.5 and not last_bird:
        return f"{ahead}. It was probably below {threshold} already in {fit.years[-1]}."
    risk = f"The chance of falling below {threshold} at some time by then is {chance(fall.chance)}."
    return f"{ahead}. {risk}{_if_the_fall_goes_on(fit)}"


def _turns_back(fit: StateSpace) -> bool:
    """Whether the forecast goes clearly against the way that the population has lately gone."""
    final, last = fit.forecast[max(fit.forecast)].q50, fit.last_size.q50
    ratio = final / last if fit.counts[-1] and about(final, fit) != about(last, fit) else 1
    return {"fell": ratio > _CLEARLY, "rose": ratio < 1 / _CLEARLY, "level": False}[fit.course.latest.direction]


def _if_the_fall_goes_on(fit: StateSpace) -> str:
    """The forecast weighs all years alike, and so would reassure about a population that has lately been falling."""
    latest, final = fit.course.latest, fit.forecast[max(fit.forecast)].q50
    falling = latest.direction == "fell" and not (fit.course.late_jump or latest.mostly_in or fit.lately_reversed)
    if not falling or not (fit.course.phases or _turns_back(fit)) or fit.at_latest_pace * _CLEARLY**2 > final:
        return ""
    left = "next to none" if about(fit.at_latest_pace, fit) == "0" else f"about {about(fit.at_latest_pace, fit, True)}"
    return f" But if the fall since {latest.first} keeps its pace, it leads to {left}."


def far_range(low: float, high: float, fit: StateSpace) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    vanished = 0 < low < fit.counts[fit.counts > 0].min() / _FAR < high
    top = f"over {_FAR} times the highest count" if high > fit.counts.max() * _FAR else about(high, fit)
    return f"{'next to none' if vanished else about(low, fit)} to {top}"
