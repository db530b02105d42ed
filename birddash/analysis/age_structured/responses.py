"""Rates against density, from cold winters to mild (Gamelon et al. 2017, Fig. 2)."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.estimates import (
    PARAMETER_DRAWS,
    Curve,
    ModelBasis,
    model_caveats,
    winter_range_caveat,
)
from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.results import bulk
from birddash.data.arrays import Floats, Ints

WINTERS = np.array([-2.0, 0.0, 2.0])


@dataclass(frozen=True, eq=False)
class RateResponse:
    """One rate. Immigrants have one class, and their density is of local females."""

    densities: Floats
    curves: dict[str, Curve]  # for each variant, as (class, winter, density)
    observed: Floats  # (year, class)
    observed_densities: Floats
    observed_winters: Floats


@dataclass(frozen=True, eq=False)
class Responses:
    basis: ModelBasis
    years: Ints
    winters: Floats
    interaction: dict[str, InteractionTest]
    caveats: tuple[str, ...]
    rates: dict[str, RateResponse] = bulk()


def rate_responses(models: RateModels, choice: Choice, seed: int = 1) -> Responses:
    rates, fitted = models.rates, population_models(models, choice)
    drawn = population_models(models, choice, PARAMETER_DRAWS, seed)
    observed = {
        "survival": (rates.survival, rates.total, models.winters[1:]),
        "recruitment": (rates.recruitment, rates.total, models.winters[1:]),
        "immigrants": (rates.immigrants[:, None], rates.local, models.winters[:-1]),
    }
    responses = {}
    for rate, (values, density, winters) in observed.items():
        grid = np.linspace(np.nanmin(density), np.nanmax(density), 15)
        curves = {
            name: Curve.of(_on_grid(fitted[name], rate, grid)[..., 0], _on_grid(drawn[name], rate, grid))
            for name in fitted
        }
        responses[rate] = RateResponse(grid, curves, values, density, winters)
    caveats = (*winter_range_caveat(models, WINTERS[0], WINTERS[-1]), *model_caveats(models, fitted))
    return Responses(ModelBasis.of(models, fitted), rates.years, WINTERS, models.interaction, caveats, responses)


def _on_grid(model: PopulationModel, rate: str, densities: Floats) -> Floats:
    function = {"survival": model.survivals, "recruitment": model.recruitments, "immigrants": model.immigrants}[rate]
    return np.moveaxis(function(densities[:, None, None], WINTERS[:, None, None, None]), 2, 0)
