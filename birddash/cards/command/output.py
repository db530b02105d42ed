"""How every analysis command reports: a summary or JSON, progress, and the files of `--out`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer
from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar

from birddash.analysis.results import Progress, to_json
from birddash.cards.card import Card
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.data.names import file_stem
from birddash.figures.standalone import figure_page, write_plotly

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def print_json(result: Any) -> None:
    sys.stdout.buffer.write(orjson.dumps(to_json(result, with_bulk=False), option=orjson.OPT_INDENT_2) + b"\n")


def print_cards(evaluation: Evaluation, cards: Sequence[Card[Any]], said: set[str] | None = None) -> None:
    """Each card's question and answer, and the caveats that are not in `said`, which they then join."""
    said = set() if said is None else said
    for card in cards:
        typer.secho(card.question, bold=True)
        try:
            shown = evaluation.show(card)
        except DataError as refusal:
            typer.echo(f"  {refusal}")
            continue
        typer.echo(
            "\n".join([f"  {shown.answer}", *(f"  - {caveat}" for caveat in shown.caveats if caveat not in said)])
        )
        said.update(shown.caveats)


def write_cards(folder: Path, evaluation: Evaluation, cards: Sequence[Card[Any]], label: str = "") -> None:
    """Each card's table as CSV and figure as HTML. `label`, which may be a user's text, goes into the file names."""
    folder.mkdir(parents=True, exist_ok=True)
    write_plotly(folder)
    for card in cards:
        stem = f"{file_stem(label)}-{card.id}" if label else card.id
        try:
            shown, table = evaluation.show(card), evaluation.table(card)
        except DataError as refusal:
            typer.echo(f"Not written, {stem}: {refusal}", err=True)
            continue
        credits = card.credits(evaluation.study)
        (folder / f"{stem}.csv").write_text(table.to_csv(credits), encoding="utf-8", newline="")
        if shown.figure:
            caption = " Data: ".join([shown.answer, *credits])
            (folder / f"{stem}.html").write_text(figure_page(shown.figure, card.question, caption), "utf-8")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, shown only on a terminal."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with ProgressBar(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)
