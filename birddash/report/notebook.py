"""The dashboard's figures and sentences for a result that was computed in Python."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import orjson

from birddash.analysis.age_structured.forecast import AgeForecast, AgeHindcast
from birddash.analysis.age_structured.population import Choice
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.responses import rate_responses
from birddash.analysis.climate.hindcast import Hindcast
from birddash.analysis.compare import Relation
from birddash.analysis.core.readable import Result
from birddash.analysis.growth import Growth
from birddash.analysis.growth.simulation import Simulation
from birddash.analysis.impact.assessment import Assessment
from birddash.analysis.impact.limits import BearableDeaths, HaltingGains
from birddash.analysis.state_space import StateSpace
from birddash.cards.card import Card
from birddash.cards.evaluation import Evaluation, Shown
from birddash.data import DataError, Study
from birddash.figures.frame import Figure
from birddash.figures.standalone import dumps
from birddash.figures.theme import TEMPLATE
from birddash.report.contents import Finding
from birddash.topics.climate import effect
from birddash.topics.climate.by_age import fan, rates
from birddash.topics.climate.by_age.figures import responses_figure
from birddash.topics.compare.figures import relation_figure
from birddash.topics.growth.simulation_figures import paths_figure
from birddash.topics.impact.figures import bearable_figure, halting_figure, impact_figure
from birddash.topics.indices.analyses import as_named
from birddash.topics.registry import CARD_NAMED, CARDS
from birddash.topics.shared.course_figures import forecast_figure
from birddash.topics.shared.growth_figures import growth_rate_figure

# For the results that their cards show only inside a larger one.
_FIGURES: dict[type, Callable[[Any], Figure]] = {
    Assessment: impact_figure,
    BearableDeaths: bearable_figure,
    Growth: lambda growth: growth_rate_figure([growth]),
    HaltingGains: halting_figure,
    Relation: lambda relation: relation_figure(relation, defaultdict(str)),
    StateSpace: forecast_figure,
    Simulation: lambda simulation: paths_figure(simulation, None, ""),
}


@dataclass(frozen=True)
class _CardPart:
    """What one result can say and draw, of a card that shows several."""

    card: Card[Any]
    answer: Callable[[Any], str]
    figure: Callable[[Any], Figure]
    question: str = ""  # where the result alone does not answer the card's


_PARTS: dict[type, _CardPart] = {
    AgeForecast: _CardPart(fan.AGE_FAN, fan.age_forecast_answer, fan.age_fans_figure),
    AgeHindcast: _CardPart(
        fan.AGE_FAN, fan.age_hindcast_answer, fan.age_fans_figure, "Can the age-structured model retrace the past?"
    ),
    Hindcast: _CardPart(
        effect.TRIALS, effect.hindcast_answer, effect.hindcast_figure, "Can the model retrace the past?"
    ),
    RateModels: _CardPart(
        rates.BY_CLIMATE,
        lambda fitted: rates.rate_interaction_answer(fitted.interaction, fitted.variable),
        lambda fitted: responses_figure(rate_responses(fitted, Choice()), age=0),
    ),
}


def plot(result: object, card: str | None = None) -> Any:
    """Draw a result as the dashboard does.

    Parameters
    ----------
    result
        What an analysis returned, or a `Finding` of a report.
    card
        The id of the card whose figure is wanted, where there are several. The default is the main one. The id
        of a card that was merged into another gives that one's figure.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it. Elsewhere, use its `show` or `write_html`.

    Raises
    ------
    DataError
        If the result has no such figure. The message lists those that it has.

    Examples
    --------
    >>> from birddash.analysis import fit_regulation
    >>> from birddash.report import plot
    >>> fit = fit_regulation(example("dipper").populations["Dipper"], age_at_maturity=2, adult_survival=0.5)
    >>> type(plot(fit, "autoregression")).__name__
    'Figure'
    """
    from plotly import graph_objects  # slow to load

    drawn = _drawn(as_named(result), card)
    layout = {"template": TEMPLATE, "height": 420} | drawn["layout"]
    return graph_objects.Figure(orjson.loads(dumps(drawn | {"layout": layout})))


def explain(result: object) -> dict[str, str]:
    """Put a result in words, as the dashboard does.

    Parameters
    ----------
    result
        What an analysis returned.

    Returns
    -------
    dict
        The answer to each question that a card asks of this result alone. It is empty if no card does.

    Examples
    --------
    >>> from birddash.analysis import fit_variability
    >>> from birddash.report import explain
    >>> answers = explain(fit_variability(example("dipper").populations["Dipper"]))
    >>> any("density" in question for question in answers)
    True
    """
    result = as_named(result)
    part = _PARTS.get(type(result))
    answers = {part.question or part.card.question: part.answer(result)} if part else {}
    for card in _cards_of(result):
        with suppress(DataError):  # a question that these data cannot answer
            answers[card.question] = _shown(result, card).answer
    return answers


def _drawn(result: object, wanted: str | None) -> Figure:
    if isinstance(result, Finding):
        drawn = result.shown.figure
    else:
        part = _PARTS.get(type(result))
        cards = [part.card] if part else [card for card in _cards_of(result) if card.figure]
        if wanted is not None and CARD_NAMED.get(wanted) not in cards:
            choices = f"Choose from: {', '.join(card.id for card in cards)}." if cards else "Leave the card out."
            raise DataError(f"There is no figure “{wanted}” of a {type(result).__name__}. {choices}")
        if part:
            return part.figure(result)
        if wanted is None and type(result) in _FIGURES:
            return _FIGURES[type(result)](result)
        drawn = _shown(result, CARD_NAMED[wanted] if wanted else cards[0]).figure if cards else None
    if drawn is None:
        raise DataError(f"This {type(result).__name__} has no figure.")
    return drawn


def _cards_of(result: object) -> list[Card[Any]]:
    """A card whose result extends a public one also answers without the additions."""
    if isinstance(result, Result):
        return [card for card in CARDS.values() if issubclass(card.analysis.result_type, type(result))]
    return [card for card in CARDS.values() if card.analysis.result_type is type(result)]


def _shown(result: object, card: Card[Any]) -> Shown:
    evaluation = Evaluation(Study("", {}), {})
    evaluation.results[card.analysis.name] = result
    return evaluation.show(card)
