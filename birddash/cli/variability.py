from typing import Annotated

import typer

from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.variability.analyses import WITH_CENSUS_ERROR
from birddash.cards.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.cards.topics.variability.stationary import CV_SIDE_BY_SIDE, GROWTH_MODELS, STATIONARY_CV
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, write_cards
from birddash.cli.populations import Counts, Exclude, Population, Years, report_each

CensusCv = Annotated[
    float | None,
    typer.Option(help="The counting error that the test allows for: 0.1 is 10%. Default: from an se column, or 0."),
]


def variability(
    counts: Counts,
    census_cv: CensusCv = None,
    population: Population = None,
    years: Years = None,
    exclude: Exclude = None,
    reading: ReadingOption = None,
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Equilibrium, stationary CV and density dependence of each population."""
    study = load_study(counts, reading=reading, expect=("counts",))
    state = state_of(census_cv=census_cv, population=population, years=years, exclude=exclude, seed=seed)
    report_each(study, state, WITH_CENSUS_ERROR, (STATIONARY_CV, GROWTH_MODELS, DENSITY_DEPENDENCE), as_json, out)
    if out and len(study.populations) > 1 and not (population or years or exclude):
        write_cards(out, Evaluation(study, state), (CV_SIDE_BY_SIDE,))
