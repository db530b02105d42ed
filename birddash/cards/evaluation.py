"""Runs analyses for one study and one state, and turns their results into what a card shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import signature
from typing import Any, TypeVar

from birddash.analysis.results import Progress, no_progress
from birddash.cards.address import State
from birddash.cards.card import Analysis, Card, Point
from birddash.cards.table import Table
from birddash.data import Study
from birddash.figures.frame import Figure

R = TypeVar("R")


@dataclass(frozen=True)
class Shown:
    answer: str
    figure: Figure | None
    caveats: Sequence[str]
    used: str
    links: Mapping[str, str]
    points: Sequence[Point] = ()


class Evaluation:
    """Computes in this process, each analysis once."""

    def __init__(
        self,
        study: Study,
        state: State,
        progress: Progress = no_progress,
        preview: Callable[[Any], None] = lambda _: None,
    ) -> None:
        self.study = study
        self.state = state
        self._progress = progress
        self._preview = preview
        self.results: dict[str, Any] = {}

    def progress(self, stage: str, done: float) -> None:
        self._progress(stage, done)

    def preview(self, result: Any) -> None:
        self._preview(result)

    def result(self, analysis: Analysis[Any, R]) -> R:
        if analysis.name not in self.results:
            settings = analysis.settings.read(self.state)
            ready = analysis.shipped(self.study, settings) if analysis.shipped else None
            self.results[analysis.name] = ready if ready is not None else self._compute(analysis, settings)
        return self.results[analysis.name]

    def _compute(self, analysis: Analysis[Any, R], settings: Any) -> R:
        return analysis.run(self, settings)

    def show(self, card: Card[Any]) -> Shown:
        words: list[Any] = [
            self._part(card, each) for each in (card.answer, card.caveats, card.used, card.links, card.points)
        ]
        return Shown(words[0], self._part(card, card.figure) if card.figure else None, *words[1:])

    def table(self, card: Card[Any]) -> Table:
        return self._part(card, card.table)

    def _part(self, card: Card[Any], function: Callable[..., R]) -> R:
        result = self.result(card.analysis)
        if card.display and sum(each.default is each.empty for each in signature(function).parameters.values()) > 1:
            return function(result, card.display.read(self.state))
        return function(result)
