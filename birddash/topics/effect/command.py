"""birddash effect"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.command.flags import command
from birddash.cards.command.run import Run
from birddash.topics.effect.analyses import EFFECT
from birddash.topics.effect.cards import CARDS


@command(EFFECT.settings)
def effect(
    run: Run, counts: Annotated[list[Path], typer.Argument(help="Counts by site and year, with any table of sites.")]
) -> None:
    """Whether management worked: the managed sites' size over what it would have been."""
    evaluation = run.evaluate(run.load(*counts), EFFECT)
    run.report(evaluation, CARDS, lambda: evaluation.result(EFFECT))
