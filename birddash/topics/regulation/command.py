"""birddash regulation"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.data import DataError
from birddash.topics.regulation.analysis import REGULATION
from birddash.topics.regulation.topic import TOPIC


@command(REGULATION.settings)
def regulation(
    run: Run,
    counts: Counts,
    life_history: Annotated[Path | None, typer.Option(help="A table of traits by species, or of vital rates.")] = None,
) -> None:
    """Strength of density dependence and return time, in years and in generations."""
    study = run.load(counts, life_history, expect=("counts", None))
    if not (study.traits or study.life_histories or run.state.keys() >= {"alpha", "survival"}):
        raise DataError(
            "Regulation needs the age at maturity and adult survival: give --life-history a table that has them, "
            "or give both --age-at-maturity and --adult-survival."
        )
    run.report_each(study, REGULATION, TOPIC.cards)
