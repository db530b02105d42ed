"""What goes into a report."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from birddash.analysis.results import Progress, no_progress
from birddash.cards.address import SITE_SETTINGS, state_of
from birddash.cards.card import Card
from birddash.cards.evaluation import Evaluation, Shown
from birddash.cards.table import Table
from birddash.data import DataError, Study
from birddash.topics.registry import CARDS, SETTINGS, TOPIC_OF


@dataclass(frozen=True)
class Finding:
    topic: str
    card: Card[Any]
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
    _check_names("setting", settings or (), SETTINGS.keys() | SITE_SETTINGS)
    _check_names("card", cards or (), CARDS)
    chosen = [CARDS[card] for card in cards] if cards else reported_cards(study, evaluation.state)
    return gather(evaluation, chosen, progress)


def _check_names(what: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            (nearest,) = get_close_matches(name, known, n=1, cutoff=0)
            raise DataError(f"There is no {what} “{name}”. The nearest is “{nearest}”.")


def reported_cards(study: Study, state: Mapping[str, str]) -> list[Card[Any]]:
    return [
        card for card in CARDS.values() if not card.lacking(study) and TOPIC_OF[card.id].reported(card, study, state)
    ]


def gather(
    evaluation: Evaluation, cards: Sequence[Card[Any]], progress: Progress = no_progress, data_version: str = ""
) -> Report:
    models = {model for card in cards for model in card.settings_models()}
    for model in models:
        model.read(evaluation.state)  # a bad setting is the user's to mend, not a finding
    findings, unanswered = [], {}
    for index, card in enumerate(cards):
        progress(card.question, index / len(cards))
        try:
            findings.append(Finding(TOPIC_OF[card.id].title, card, evaluation.show(card), evaluation.table(card)))
        except DataError as refusal:
            unanswered[card.question] = str(refusal)
    if not findings:
        reason = next(iter(unanswered.values()), "It has no counts, life history, survey or field records.")
        raise DataError(f"There is nothing to report on {evaluation.study.name}. {reason}")
    names = {name for model in models for name in model.model_fields}
    settings = {name: value for name, value in evaluation.state.items() if name in names}
    return Report(evaluation.study, settings, findings, unanswered, data_version)
