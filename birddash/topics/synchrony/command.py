"""birddash synchrony"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.synchrony import SurveySynchrony
from birddash.cards.command.flags import command
from birddash.cards.command.run import Run, Survey
from birddash.data import DataError
from birddash.topics.synchrony.all_species import EVERY_SPECIES
from birddash.topics.synchrony.analyses import ALL_SPECIES, ONE_SPECIES
from birddash.topics.synchrony.one_species import BY_DISTANCE, BY_SIZE, size_answer


@command(ONE_SPECIES.settings)
def synchrony(
    run: Run,
    survey: Survey,
    sites: Annotated[Path | None, typer.Option(help="Each site's latitude and longitude, or x and y in km.")] = None,
) -> None:
    """How closely sites fluctuate together, by distance and by population size."""
    study = run.load(survey, sites, expect=("survey", "sites"))
    if "sites" not in study:
        raise DataError("Synchrony needs the sites' positions. Give a table of them with --sites.")
    if run.state.get("species") or len(study.survey.species) == 1:
        evaluation = run.evaluate(study, ONE_SPECIES)
        one = evaluation.result(ONE_SPECIES)
        run.report(evaluation, (BY_SIZE, BY_DISTANCE), lambda: SurveySynchrony({one.species: one}, {}))
        return
    evaluation = run.evaluate(study, ALL_SPECIES)
    result = evaluation.result(ALL_SPECIES)
    run.report(evaluation, (EVERY_SPECIES,), lambda: result)
    if not run.as_json:
        typer.secho("By species", bold=True)
        for name, each in result.species.items():
            typer.echo(f"  {name}. {size_answer(each)}")
        for reason in result.refused.values():
            typer.echo(f"  Left out. {reason}")
