"""The course of one population, its change over three generations, and its forecast."""

import math

from birddash.analysis.state_space import Now, Phase, StateSpace
from birddash.cards.address import link
from birddash.cards.card import Card
from birddash.cards.common import YearSettings
from birddash.cards.table import Table
from birddash.cards.words import chance, estimate
from birddash.topics.shared import course
from birddash.topics.shared.counting import AxisDisplay
from birddash.topics.shared.course import EXAMPLE, doubtful_count_links, method, signed
from birddash.topics.shared.course_figures import forecast_figure, size_figure
from birddash.topics.shared.keeping_error import keeping_actions
from birddash.topics.shared.red_list import red_list_figure
from birddash.topics.trend import analyses

_ALIKE = 0.15  # the share by which two sizes may differ and tell one story


class SizeDisplay(AxisDisplay, YearSettings):
    pass


def _change_answer(fit: StateSpace) -> str:
    """Passing ups and downs move the numbers and not the level, so where the two part, both are given."""
    last = int(fit.years[-1])
    answer, then = course.change_sentence(fit.change, last), fit.size.get(last - fit.change.years)
    if not (then and then.q50):
        return answer
    own = fit.last_size.q50 / then.q50 - 1
    agrees = abs(own - fit.change.change) < _ALIKE * (1 + fit.change.change) or not fit.last_size.q50
    return answer if agrees else f"{answer} With passing ups and downs, the numbers changed by {signed(own)}."


def _trend_answer(fit: StateSpace) -> str:
    sentences = [course.course_sentence(fit)]
    if not fit.gone_since:
        trend = estimate(fit.now.yearly_change, fit.now.intervals["yearly_change"], signed).replace(
            " (", " a year (", 1
        )
        falling = f", and the chance that it is downward is {chance(fit.now.probability_falling)}"
        has_a_sign = abs(fit.now.yearly_change) >= 0.001
        sentences.append(f"The underlying trend in {fit.years[-1]} is {trend}{falling * has_a_sign}.")
    if fit.climate_effect is not None:
        effect = estimate(fit.climate_effect, fit.intervals["climate_effect"], lambda each: signed(math.expm1(each)))
        sentences.append(f"One standard deviation more of {fit.climate} changes a year's growth by {effect}.")
    return " ".join(sentences)


def _sizes_table(fit: StateSpace) -> Table:
    counts = dict(zip(fit.years.tolist(), fit.counts.tolist(), strict=True))
    events = {each.year: each.kind for each in fit.events}
    rows = [
        (year, counts.get(year), size.q50, size.q025, size.q975, events.get(year)) for year, size in fit.size.items()
    ]
    return Table(("Year", "Count", "True size", "95% low", "95% high", "Event"), rows)


def _rates_table(fit: StateSpace) -> Table:
    rates: list[tuple[str, Phase | Now]] = [
        *((f"{each.first}–{each.last}", each) for each in fit.phases),
        (f"Underlying trend in {fit.years[-1]}", fit.now),
    ]
    rows = [(label, each.yearly_change, *each.intervals["yearly_change"]) for label, each in rates]
    return Table(("Yearly change", "Estimate", "95% low", "95% high"), rows)


TREND = Card(
    id="trend",
    question="Is it rising or falling?",
    needs=("counts",),
    example=EXAMPLE,
    analysis=course.STATE_SPACE,
    display=SizeDisplay,
    answer=_trend_answer,
    figure=lambda fit, shown: size_figure(fit, shown.log_counts),
    table=_sizes_table,
    method=method(
        "A turn, step or wild count is named where its probability is 80% or more. A phase's yearly change is the "
        "slope of a straight line through the log of the true size. The underlying trend is b in the last year: what "
        "is left to carry on, once chance runs of good or bad years are allowed for."
    ),
    used=course.used,
    links=doubtful_count_links,
    downloads={"Yearly changes": _rates_table},
    actions=keeping_actions(lambda fit: fit),
    wide=True,
)


def _change_links(fit: StateSpace) -> dict[str, str]:
    unknown = fit.change.generation_time is None
    return {"Look up the generation time": link("data", tab="study", ask="name-species")} if unknown else {}


THREE_GENERATIONS = Card(
    id="three-generations",
    question="How large is the change over three generations, as the Red List asks?",
    needs=("counts",),
    example=EXAMPLE,
    analysis=analyses.CHANGE,
    answer=_change_answer,
    figure=lambda fit: red_list_figure(fit.change),
    table=lambda fit: course.change_table(fit.change),
    method=method(
        "The change is that of the level, so passing ups and downs do not count. It spans three generations up to the "
        "last count, and at least 10 years. Years before the first count are simulated backwards. Declines of 30%, "
        "50% and 80% are the thresholds of the Red List's criterion A2 for Vulnerable, Endangered and Critically "
        "Endangered.",
    ),
    caveats=lambda fit: [*fit.change.caveats, *fit.caveats],
    used=course.used,
    links=_change_links,
)

FORECAST = Card(
    id="trend-forecast",
    question="What lies ahead?",
    needs=("counts",),
    example=EXAMPLE,
    analysis=analyses.FORECAST,
    display=SizeDisplay,
    answer=course.outlook,
    figure=lambda fit, shown: forecast_figure(fit, shown.log_counts),
    table=course.forecast_table,
    method=course.FORECAST_METHOD,
    caveats=course.forecast_caveats,
    used=course.used,
    links=doubtful_count_links,
)
