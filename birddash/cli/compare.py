"""birddash compare"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.compare import columns_of
from birddash.analysis.compare.published import published
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.compare.explore import CARDS, EXPLORE
from birddash.cards.topics.compare.populations import CARDS as TABLES
from birddash.cards.topics.compare.wording import no_line
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError, Study
from birddash.data.names import name_key


def compare(
    table: Annotated[
        list[Path], typer.Argument(help="A table with a row for each species, or counts, vital rates and traits.")
    ],
    x: Annotated[str, typer.Option(help="The column across.")],
    y: Annotated[str, typer.Option(help="The column up.")],
    log_x: Annotated[bool, typer.Option("--log-x", help="Use log10 of x.")] = False,
    log_y: Annotated[bool, typer.Option("--log-y", help="Use log10 of y.")] = False,
    tree: Annotated[Path | None, typer.Option(help="A Newick tree, to allow for shared ancestry.")] = None,
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
    reading: ReadingOption = None,
) -> None:
    """Regress one column on another across species, with leave-one-out and Pagel's λ."""
    study = load_study(tree, *table, reading=reading, expect=("tree",))
    state = state_of(compare_x=_column(study, x), compare_y=_column(study, y), log_x=log_x, log_y=log_y, seed=seed)
    with progress_bar() as progress:
        evaluation = Evaluation(study, state, progress)
        (relation,) = evaluation.result(EXPLORE).relations.values()
    if relation.regression is None:
        first = next((f" {name}: {why}" for name, why in relation.left_out.items()), "")
        raise DataError(no_line(relation) + first)
    if out:
        write_cards(out, evaluation, (*CARDS, *TABLES))
    if as_json:
        axes = {"x": relation.x.key, "y": relation.y.key, "log_x": log_x, "log_y": log_y}
        rest = {"left_out": relation.left_out, "noise_check": relation.noise_check, "published": published(relation)}
        print_json(axes | vars(relation.regression) | rest)
    else:
        print_cards(evaluation, CARDS)


def _column(study: Study, asked: str) -> str:
    """The column of this name, whatever its case and spacing."""
    keys = list(columns_of(study))
    found = asked if asked in keys else next((key for key in keys if name_key(key) == name_key(asked)), None)
    if found is None:
        raise DataError(f"There is no column of numbers called “{asked}”. Choose from: {', '.join(keys) or 'none'}.")
    return found
