"""One run of a topic's command: what its flags asked for, and the usual ways to answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.batch import for_each
from birddash.cards.card import Analysis, Card
from birddash.cards.command.inputs import load_study
from birddash.cards.command.output import print_cards, print_json, progress_bar, write_cards
from birddash.cards.common import pick
from birddash.cards.evaluation import Evaluation
from birddash.cards.table import Table
from birddash.data import DataError, Study

Counts = Annotated[Path, typer.Argument(help="Yearly counts of one or more populations.")]
Survey = Annotated[Path, typer.Argument(help="Counts by species, site and year.")]
Records = Annotated[list[Path], typer.Argument(help="Counts and field records: a folder, zip, workbook or files.")]


@dataclass(frozen=True)
class Run:
    state: dict[str, str]  # the settings that were given, as in a page's address
    reading: Sequence[str] | None
    as_json: bool
    out: Path | None

    def load(self, *paths: Path | None, expect: Sequence[str | None] = ()) -> Study:
        return load_study(*paths, reading=self.reading, expect=expect)

    def load_one_population(self, paths: Sequence[Path]) -> Study:
        """Field records do not say whose they are, so where the counts hold several the user must."""
        study = self.load(*paths)
        if "population" not in self.state and len(study.populations) > 1:
            names = ", ".join(list(study.populations)[:8])
            raise DataError(
                f"The counts hold several populations. Name the one with the records with --population: {names}."
            )
        return study

    def evaluate(self, study: Study, analysis: Analysis[Any, Any]) -> Evaluation:
        """Compute the analysis under a progress bar."""
        with progress_bar() as progress:
            evaluation = Evaluation(study, self.state, progress)
            evaluation.result(analysis)
        return evaluation

    def report(self, evaluation: Evaluation, cards: Sequence[Card[Any]], result: Callable[[], Any]) -> None:
        """Print the cards' answers, or the result as JSON, and write the cards for --out."""
        self.write(evaluation, cards)
        print_json(result()) if self.as_json else print_cards(evaluation, cards)

    def write(self, evaluation: Evaluation, cards: Sequence[Card[Any]], label: str = "", **tables: Table) -> None:
        if self.out:
            write_cards(self.out, evaluation, cards, label)
            for name, table in tables.items():
                (self.out / f"{name.replace('_', '-')}.csv").write_text(table.to_csv(), "utf-8", newline="")

    def each_population(
        self, study: Study, *analyses: Analysis[Any, Any]
    ) -> tuple[dict[str, Evaluation], dict[str, str]]:
        """Compute for the population that was named, or else for each. Also gives why any was refused."""

        def evaluate(name: str) -> Evaluation:
            evaluation = Evaluation(study, {**self.state, "population": name})
            for analysis in analyses:
                evaluation.result(analysis)
            return evaluation

        first = pick(study.populations, self.state.get("population"), "population").name
        with progress_bar() as progress:
            return for_each([first] if "population" in self.state else list(study.populations), evaluate, progress)

    def report_each(
        self,
        study: Study,
        analysis: Analysis[Any, Any],
        cards: Sequence[Card[Any]],
        as_json: Callable[[Evaluation], Any] | None = None,
    ) -> None:
        """The JSON of each population is the analysis's result, unless `as_json` makes more of it."""
        done, refused = self.each_population(study, analysis)
        for name, evaluation in done.items():
            self.write(evaluation, cards, name)
        if self.as_json:
            print_json(
                {
                    "populations": {
                        name: as_json(each) if as_json else each.result(analysis) for name, each in done.items()
                    },
                    "refused": refused,
                }
            )
        else:
            print_each(done, refused, cards)


def print_each(done: Mapping[str, Evaluation], refused: Mapping[str, str], cards: Sequence[Card[Any]]) -> None:
    for name in (*done, *refused):
        typer.secho(f"\n{name}", bold=True, underline=True)
        print_cards(done[name], cards) if name in done else typer.echo(f"  Refused: {refused[name]}")


def results_of(evaluation: Evaluation, **parts: Card[Any] | Analysis[Any, Any]) -> dict[str, Any]:
    """The result of each card or analysis, by key. One that is refused is None, and `reasons` says why."""
    found: dict[str, Any] = {"reasons": {}}
    for key, part in parts.items():
        try:
            found[key] = evaluation.result(part.analysis if isinstance(part, Card) else part)
        except DataError as refusal:
            found[key], found["reasons"][key] = None, str(refusal)
    return found
