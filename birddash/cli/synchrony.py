"""birddash synchrony"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.synchrony import SurveySynchrony
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.synchrony.all_species import ALL_CURVES, SLOPES
from birddash.cards.topics.synchrony.analyses import ALL_SPECIES, ONE_SPECIES
from birddash.cards.topics.synchrony.one_species import BY_DISTANCE, BY_SIZE
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError


def synchrony(
    survey: Annotated[Path, typer.Argument(help="Counts by species, site and year.")],
    sites: Annotated[Path | None, typer.Option(help="Each site's latitude and longitude, or x and y in km.")] = None,
    species: Annotated[str | None, typer.Option(help="Only this species.")] = None,
    thresholds: Annotated[str | None, typer.Option(help="Mean counts, as 0,3,6,10. Quantiles by default.")] = None,
    years: Annotated[str | None, typer.Option(help="Only these years, as 1979-2013.")] = None,
    reading: ReadingOption = None,
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """How closely sites fluctuate together, by distance and by population size."""
    study = load_study(survey, sites, reading=reading, expect=("survey", "sites"))
    if "sites" not in study:
        raise DataError("Synchrony needs the sites' positions. Give a table of them with --sites.")
    state = state_of(species=species, thresholds=thresholds, years=years, seed=seed)
    single = bool(species) or len(study.survey.species) == 1
    with progress_bar() as progress:
        evaluation = Evaluation(study, state, progress)
        if single:
            one = evaluation.result(ONE_SPECIES)
            result = SurveySynchrony({one.species: one}, {})
        else:
            result = evaluation.result(ALL_SPECIES)
    cards = (BY_SIZE, BY_DISTANCE) if single else (ALL_CURVES, SLOPES)
    if as_json:
        print_json(result)
    else:
        print_cards(evaluation, cards)
        if not single:
            _print_species(result)
    if out:
        write_cards(out, evaluation, cards)


def _print_species(result: SurveySynchrony) -> None:
    typer.secho("By species", bold=True)
    for name, each in result.species.items():
        typer.echo(f"  {name}. {BY_SIZE.answer(each, BY_SIZE.display())}")
    for reason in result.refused.values():
        typer.echo(f"  Left out. {reason}")
