"""An impact on top of a climate scenario, for a study with an age-structured fit."""

import numpy as np

from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.impact.climate import CLIMATE_PATHS, ClimateImpact, impact_under_climate
from birddash.cards.card import Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import slider
from birddash.topics.impact import figures, wording
from birddash.topics.impact.projection import by_year
from birddash.topics.impact.settings import FOLDED, MortalitySettings
from birddash.topics.shared.rate_models import EXAMPLE, NEEDS, FutureSettings, from_models


class ClimateImpactSettings(MortalitySettings, FutureSettings):
    recruits_lost: float = slider(
        "Share of recruits lost", 0, -1, 1, 0.01, help="To poor breeding, or to deaths of the young. Below 0 is help."
    )


def _run(context: Context, models: RateModels, settings: ClimateImpactSettings) -> ClimateImpact:
    scenarios, scenario = settings.future(context.study, models)
    return impact_under_climate(
        models,
        settings.choice(),
        scenarios,
        scenario,
        settings.impact(),
        recruits_lost=settings.recruits_lost,
        seed=settings.seed,
    )


def _answer(result: ClimateImpact) -> str:
    lead, year = result.with_density, wording.year_name(int(result.with_density.baseline.years[-1]))
    parts = [] if result.impact.is_nothing else [wording.described(result.impact)]
    if result.recruits_lost:
        parts.append(
            f"{wording.difference(1 - result.recruits_lost)} recruits" + wording.span(result.impact) * (not parts)
        )
    if not parts:
        return (
            f"No impact is set. Under this climate alone ({result.label}) there would be about "
            f"{wording.pairs(lead.baseline.final.q50)} females in {year}."
        )
    return (
        f"With {' and '.join(parts)} on top of this climate ({result.label}), "
        f"{wording.outcome_in(lead, year, 'females', with_range=False)} Without density dependence: "
        f"{wording.briefly(result.without_density, 'females')}."
    )


UNDER_CLIMATE: Card[ClimateImpact] = Card(
    "impact-under-climate",
    "What would the impact do in a changing climate?",
    NEEDS,
    EXAMPLE,
    from_models("impact-under-climate", ClimateImpactSettings, ClimateImpact, _run),
    _answer,
    lambda result: figures.fans_figure(
        [[result.with_density], [result.without_density]],
        (np.empty(0, np.int64), np.empty(0)),
        "Females",
    ),
    lambda result: by_year([result.with_density, result.without_density]),
    Method(
        f"The age-structured model of the Climate page runs {CLIMATE_PATHS:,} times with the impact and without, "
        "through the same weather, parameter draws and yearly noise. It counts breeding females, so half of the "
        "added deaths are taken from their survival. Without density dependence, every rate is as it would be at the "
        "mean numbers so far.",
        papers=(GAMELON_2017,),
    ),
    used=lambda result: f"{result.name}, {result.label}",
    folds=FOLDED,
    wide=True,
)
