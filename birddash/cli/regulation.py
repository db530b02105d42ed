from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.address import state_of
from birddash.cards.topics.regulation import CARDS
from birddash.cards.topics.regulation.analysis import REGULATION
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed
from birddash.cli.populations import Counts, Exclude, Population, Years, report_each
from birddash.data import DataError


def regulation(
    counts: Counts,
    life_history: Annotated[Path | None, typer.Option(help="A table of traits by species, or of vital rates.")] = None,
    age_at_maturity: Annotated[float | None, typer.Option(help="In years, in place of the table's.")] = None,
    adult_survival: Annotated[float | None, typer.Option(help="From 0 to 1, in place of the table's.")] = None,
    population: Population = None,
    years: Years = None,
    exclude: Exclude = None,
    reading: ReadingOption = None,
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Strength of density dependence and return time, in years and in generations."""
    study = load_study(counts, life_history, reading=reading, expect=("counts", None))
    if not (study.traits or study.life_histories) and None in (age_at_maturity, adult_survival):
        raise DataError(
            "Regulation needs the age at maturity and adult survival: give --life-history a table that has them, "
            "or give both --age-at-maturity and --adult-survival."
        )
    state = state_of(
        alpha=age_at_maturity,
        survival=adult_survival,
        population=population,
        years=years,
        exclude=exclude,
        seed=seed,
    )
    report_each(study, state, REGULATION, CARDS, as_json, out)
