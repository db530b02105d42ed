"""Rates against density, from cold winters to mild (Gamelon et al. 2017, Fig. 2)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, ModelBasis, Variants
from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.population import Choice, PopulationModel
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
    rates, both = models.rates, Variants(models, choice, seed)
    observed = {
        "survival": (rates.survival, rates.total, models.winters[1:]),
        "recruitment": (rates.recruitment, rates.total, models.winters[1:]),
        "immigrants": (rates.immigrants[:, None], rates.local, models.winters[:-1]),
    }
    responses = {}
    for rate, (values, density, winters) in observed.items():
        grid = np.linspace(np.nanmin(density), np.nanmax(density), 15)
        curves = {name: both.curves(name, partial(_on_grid, rate=rate, densities=grid))[0] for name in both.fitted}
        responses[rate] = RateResponse(grid, curves, values, density, winters)
    return Responses(both.basis, rates.years, WINTERS, models.interaction, both.caveats(*WINTERS), responses)


def _on_grid(model: PopulationModel, rate: str, densities: Floats) -> list[Floats]:
    function = {"survival": model.survivals, "recruitment": model.recruitments, "immigrants": model.immigrants}[rate]
    return [np.moveaxis(function(densities[:, None, None], WINTERS[:, None, None, None]), 2, 0)]
