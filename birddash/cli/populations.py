"""What the commands that analyse each population of a counts file share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.batch import for_each
from birddash.cards.address import State
from birddash.cards.card import Analysis, Card
from birddash.cards.common import pick
from birddash.cards.evaluation import Evaluation
from birddash.cli.output import print_cards, print_json, progress_bar, write_cards
from birddash.data import Study

Counts = Annotated[Path, typer.Argument(help="Yearly counts of one or more populations.")]
Population = Annotated[str | None, typer.Option(help="Analyse only this population.")]
Years = Annotated[str | None, typer.Option(help="Use only these years, as 1979-2013.")]
Exclude = Annotated[str | None, typer.Option(help="Leave out these years, as 1987,1990-1992.")]


def report_each(
    study: Study,
    state: State,
    analysis: Analysis[Any, Any],
    cards: Sequence[Card[Any, Any]],
    as_json: bool,
    out: Path | None,
) -> None:
    """Run the analysis for the population in `state`, or else for each, and print or write the results."""
    analysis.settings.read(state)
    names = list(study.populations)
    if "population" in state:
        names = [pick(study.populations, state["population"], "population").name]
    evaluations = {name: Evaluation(study, {**state, "population": name}) for name in names}
    with progress_bar() as progress:
        results, refused = for_each(names, lambda name: evaluations[name].result(analysis), progress)
    if as_json:
        print_json({"populations": results, "refused": refused})
    else:
        for name in names:
            typer.secho(f"\n{name}", bold=True, underline=True)
            if name in refused:
                typer.echo(f"  Refused: {refused[name]}")
            else:
                print_cards(evaluations[name], cards)
    if out:
        for name in results:
            write_cards(out, evaluations[name], cards, name)
