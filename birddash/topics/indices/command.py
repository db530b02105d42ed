"""birddash index"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.batch import for_each
from birddash.analysis.indices.scheme import SurveyIndices
from birddash.cards.card import Card
from birddash.cards.command.flags import command
from birddash.cards.command.run import Run, results_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.data.export import to_text
from birddash.topics.indices.all_species import ALL_SPECIES, MEAN_INDEX
from birddash.topics.indices.analyses import GROUPS, INDEX, SCHEME, GroupSettings, IndicatorSettings
from birddash.topics.indices.one_species import BY_GROUP, COVERAGE, SPECIES_INDEX
from birddash.topics.indices.tables import stacked_indices
from birddash.topics.indices.wording import index_answer


@command(GroupSettings, IndicatorSettings)
def index(
    run: Run,
    survey: Annotated[list[Path], typer.Argument(help="Counts by species, site and year, with any TRIM command file.")],
    sites: Annotated[Path | None, typer.Option(help="Each site's weight, region or habitat.")] = None,
) -> None:
    """Yearly indices and trends from visits to many sites, as in TRIM, and their indicator."""
    study = run.load(sites, *survey, expect=("sites", *["survey"] * len(survey)))
    if "survey" not in study:
        raise DataError(
            "An index needs counts by site and year, and no column here names sites. For one population's counts, "
            "use `birddash state-space`."
        )
    is_single = "species" in run.state or len(study.survey.species) == 1
    (_one_species if is_single else _all_species)(run, study)


def _one_species(run: Run, study: Study) -> None:
    evaluation = run.evaluate(study, INDEX)
    found = evaluation.result(INDEX).index
    cards: list[Card[Any]] = [SPECIES_INDEX, COVERAGE]
    result = vars(SurveyIndices({found.species: found}, {}, None, {"indicator": "It needs two species or more."}))
    if "group_by" in run.state:
        cards, result = [*cards, BY_GROUP], result | {"groups": {found.species: evaluation.result(GROUPS)}}
    run.report(evaluation, cards, lambda: result)
    _write_populations(run, found.to_counts())


def _all_species(run: Run, study: Study) -> None:
    evaluation = run.evaluate(study, SCHEME)
    scheme, chosen = evaluation.result(SCHEME), results_of(evaluation, indicator=MEAN_INDEX)
    if "indicator" in run.state and not chosen["indicator"]:
        raise DataError(chosen["reasons"]["indicator"])
    indices = scheme.indices
    result = vars(indices) | chosen | {"indicator": chosen["indicator"] and chosen["indicator"].indicator}
    by_species = {name: Evaluation(study, run.state | {"species": name}) for name in indices.species}
    if "group_by" in run.state:
        result["groups"], result["refused_groups"] = for_each(by_species, lambda name: by_species[name].result(GROUPS))
    run.report(evaluation, (MEAN_INDEX, ALL_SPECIES), lambda: result)
    run.write(evaluation, (), indices=stacked_indices("Species", indices.species))
    _write_populations(run, indices.to_counts())
    if not run.as_json:
        typer.secho("By species", bold=True)
        for name, each in indices.species.items():
            typer.echo(f"  {index_answer(scheme.names[name], each)}")
            if name in result.get("groups", ()):
                typer.echo(f"    {by_species[name].show(BY_GROUP).answer}")
        for reason in indices.refused.values():
            typer.echo(f"  No index. {reason}")


def _write_populations(run: Run, counts: Dataset) -> None:
    """The file that the commands for one population take."""
    if run.out:
        (run.out / "index-populations.csv").write_text(to_text(counts), "utf-8", newline="")
