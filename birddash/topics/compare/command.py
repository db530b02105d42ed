"""birddash compare"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.compare import Comparison, columns_of
from birddash.analysis.compare.published import published
from birddash.cards.command.flags import command
from birddash.cards.command.inputs import host_limits, load_study, parse_answers
from birddash.cards.command.output import print_cards, print_json, progress_bar
from birddash.cards.command.run import Run
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Study
from birddash.data.names import name_key
from birddash.data.reading.any_table import read_columns
from birddash.topics.compare.analyses import ESTIMATES
from birddash.topics.compare.explore import ANY_COLUMNS, EXPLORE, INFLUENCE
from birddash.topics.compare.populations import POPULATIONS
from birddash.topics.compare.wording import no_line


@command(EXPLORE.settings, without=("compare_x", "compare_y"))
def compare(
    run: Run,
    table: Annotated[
        list[Path],
        typer.Argument(help="A table with a row for each species or population, or counts, vital rates and traits."),
    ],
    x: Annotated[str, typer.Option(help="The column across.")],
    y: Annotated[str, typer.Option(help="The column up.")],
    tree: Annotated[Path | None, typer.Option(help="A Newick tree, to allow for shared ancestry.")] = None,
) -> None:
    """Regress one column on another across species, with leave-one-out and Pagel's λ."""
    study, given, (x, y) = _load(table, tree, (x, y), run.reading)
    with progress_bar() as progress:
        evaluation = Evaluation(study, run.state | {"compare_x": x, "compare_y": y}, progress)
        evaluation.results |= {ESTIMATES.name: given} if given else {}
        (relation,) = evaluation.result(EXPLORE).relations
    if relation.regression is None:
        first = next((f" {name}: {why}" for name, why in relation.left_out.items()), "")
        raise DataError(no_line(relation) + first)
    run.write(evaluation, (ANY_COLUMNS, INFLUENCE, POPULATIONS))
    if run.as_json:
        axes = {"x": relation.x.key, "y": relation.y.key, "log_x": relation.x.log, "log_y": relation.y.log}
        rest = {"left_out": relation.left_out, "noise_check": relation.noise_check, "published": published(relation)}
        print_json(axes | vars(relation.regression) | rest)
    else:
        print_cards(evaluation, (ANY_COLUMNS, INFLUENCE))


def _load(
    paths: list[Path], tree: Path | None, asked: tuple[str, str], reading: Sequence[str] | None
) -> tuple[Study, Comparison | None, Sequence[str]]:
    """The study and the keys of its two columns. A table that makes no study with them is compared as it stands."""
    try:
        study = load_study(tree, *paths, reading=reading, expect=("tree", "life_history"))
        return study, None, [_column(study, name) for name in asked]
    except DataError:
        columns = read_columns(paths[0], asked, parse_answers(reading), host_limits()) if len(paths) == 1 else None
        if columns is None:
            raise
    study = load_study(tree, expect=("tree",)) if tree else Study.of(paths[0].stem, ())
    return study, Comparison.of(columns.names, columns.species, columns.values), asked


def _column(study: Study, asked: str) -> str:
    """The column of this name, whatever its case and spacing."""
    keys = list(columns_of(study))
    found = asked if asked in keys else next((key for key in keys if name_key(key) == name_key(asked)), None)
    if found is None:
        raise DataError(f"There is no column of numbers called “{asked}”. Choose from: {', '.join(keys) or 'none'}.")
    return found
