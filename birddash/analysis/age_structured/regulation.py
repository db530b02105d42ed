"""The equilibrium in each climate, and how growth there answers to density and to one winter (the paper's Fig. 3)."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.estimates import (
    PARAMETER_DRAWS,
    Curve,
    ModelBasis,
    model_caveats,
    typical_size,
    winter_range_caveat,
)
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.projection import equilibrium, expected_step, log_growth
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

CLIMATES = np.linspace(-2, 2, 17)
NO_EQUILIBRIUM = "The chosen models have no equilibrium: density does not halt the population's growth or decline."
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class AtEquilibrium:
    K: Curve
    gamma: Curve  # −∂ln λ/∂ln N
    Gamma: Curve  # ∂ln λ/∂E
    immigrant_share: Curve


@dataclass(frozen=True, eq=False)
class ClimateRegulation:
    basis: ModelBasis
    climates: Floats
    variants: dict[str, AtEquilibrium]
    caveats: tuple[str, ...]


def climate_regulation(models: RateModels, choice: Choice, seed: int = 1) -> ClimateRegulation:
    fitted, drawn = population_models(models, choice), population_models(models, choice, PARAMETER_DRAWS, seed)
    variants, lacking = {}, 0.0
    for name in fitted:
        values, draws = (at_equilibrium(each[name], CLIMATES, typical_size(models)) for each in (fitted, drawn))
        variants[name] = AtEquilibrium(*map(Curve.of, values[..., 0], draws))
        lacking = max(lacking, float(np.isnan(draws[0]).mean(axis=1).max()))
    if np.isnan(next(iter(variants.values())).K.value).all():
        raise DataError(NO_EQUILIBRIUM)
    caveats = (*winter_range_caveat(models, CLIMATES[0], CLIMATES[-1]), *model_caveats(models, fitted))
    if lacking > 0.025:
        caveats = (
            f"In some climates {lacking:.0%} of the plausible parameters give no equilibrium. The bands omit those.",
            *caveats,
        )
    return ClimateRegulation(ModelBasis.of(models, fitted), CLIMATES, variants, caveats)


def at_equilibrium(model: PopulationModel, climates: Floats, typical: float) -> Floats:
    """K, γ, Γ and the immigrants' share, each as (climate, draw). The age structure is held while N changes."""
    birds, climate = equilibrium(model, climates, typical), climates[:, None, None]
    size = birds.sum(axis=1, keepdims=True)
    exists, birds = np.isfinite(size), np.nan_to_num(birds, nan=1)
    fewer, more = (log_growth(model, birds * np.exp(step), climate) for step in (-_STEP, _STEP))
    colder, milder = (log_growth(model, birds, climate + step) for step in (-_STEP, _STEP))
    share = expected_step(model, birds, climate)[1] / size
    found = np.array([size, (fewer - more) / (2 * _STEP), (milder - colder) / (2 * _STEP), share])
    return np.where(exists, found, np.nan)[:, :, 0]
