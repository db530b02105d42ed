"""What goes into a report."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from birddash.analysis.regression.fit import FEWEST_POINTS
from birddash.analysis.results import Progress, no_progress
from birddash.cards.address import state_of
from birddash.cards.card import Card
from birddash.cards.evaluation import Evaluation, Shown
from birddash.cards.registry import CARDS, TOPICS
from birddash.cards.table import Table
from birddash.cards.topics import compare
from birddash.data import DataError, Study


@dataclass(frozen=True)
class Finding:
    topic: str
    card: Card[Any, Any]
    shown: Shown
    table: Table


@dataclass(frozen=True)
class Report:
    study: Study
    settings: Mapping[str, str]  # those that were set; the rest have their defaults
    findings: Sequence[Finding]
    unanswered: Mapping[str, str]  # question → why
    data_version: str = ""


def make_report(
    study: Study,
    settings: Mapping[str, object] | None = None,
    cards: Collection[str] | None = None,
    progress: Progress = no_progress,
) -> Report:
    """Answer the given cards, or all that the study has the data for. Settings are named as in a page's address."""
    evaluation = Evaluation(study, state_of(**(settings or {})))
    if unknown := [card for card in cards or () if card not in CARDS]:
        raise DataError(f"There is no card “{unknown[0]}”. Choose from: {', '.join(CARDS)}.")
    chosen = [CARDS[card] for card in cards] if cards else reported_cards(study, evaluation.state)
    return gather(evaluation, chosen, progress)


def reported_cards(study: Study, state: Mapping[str, str]) -> list[Card[Any, Any]]:
    """A card that needs no data says nothing of this study, unless it draws a life history that the user gave."""
    sliders = CARDS["growth-rate"].analysis.settings.model_fields.keys() - {"population"}
    has_life_history = "rates" in study or "life_history" in study or bool(sliders & state.keys())
    comparable = max(len(study.populations), len(study.life_histories)) >= FEWEST_POINTS
    return [
        card
        for card in CARDS.values()
        if not card.lacking(study)
        and (card.needs or (has_life_history and TOPICS[card.id] == "Life history"))
        and (comparable or card not in compare.CARDS)
    ]


def gather(
    evaluation: Evaluation, cards: Sequence[Card[Any, Any]], progress: Progress = no_progress, data_version: str = ""
) -> Report:
    models = {model for card in cards for model in card.settings_models()}
    for model in models:
        model.read(evaluation.state)  # a bad setting is the user's to mend, not a finding
    findings, unanswered = [], {}
    for index, card in enumerate(cards):
        progress(card.question, index / len(cards))
        try:
            findings.append(Finding(TOPICS[card.id], card, evaluation.show(card), evaluation.table(card)))
        except DataError as refusal:
            unanswered[card.question] = str(refusal)
    if not findings:
        reason = next(iter(unanswered.values()), "It has no counts, life history, survey or field records.")
        raise DataError(f"There is nothing to report on {evaluation.study.name}. {reason}")
    names = {name for model in models for name in model.model_fields}
    settings = {name: value for name, value in evaluation.state.items() if name in names}
    return Report(evaluation.study, settings, findings, unanswered, data_version)
