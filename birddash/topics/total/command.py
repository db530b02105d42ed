"""birddash total"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.command.flags import command
from birddash.cards.command.run import Run
from birddash.data.export import to_text
from birddash.topics.total.analyses import TOTAL
from birddash.topics.total.cards import CARDS


@command(TOTAL.settings)
def total(
    run: Run,
    counts: Annotated[list[Path], typer.Argument(help="Counts by colony and year, with any table of sites or traits.")],
) -> None:
    """The total of many colonies, its outlook, and its change over three generations."""
    evaluation = run.evaluate(run.load(*counts), TOTAL)
    found = evaluation.result(TOTAL)
    run.report(evaluation, CARDS, lambda: found)
    if run.out:
        (run.out / "total-population.csv").write_text(to_text(found.to_counts()), "utf-8", newline="")
