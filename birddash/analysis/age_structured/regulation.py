"""The equilibrium in each climate, and how growth there answers to density and to one winter (the paper's Fig. 3)."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, ModelBasis, Variants, typical_size
from birddash.analysis.age_structured.population import Choice, PopulationModel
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
    both, variants, lacking, size = Variants(models, choice, seed), {}, 0.0, typical_size(models)
    for name in both.fitted:
        values, draws = (at_equilibrium(each[name], CLIMATES, size) for each in (both.fitted, both.drawn))
        variants[name] = AtEquilibrium(*map(Curve.of, values[..., 0], draws))
        lacking = max(lacking, float(np.isnan(draws[0]).mean(axis=1).max()))
    if np.isnan(next(iter(variants.values())).K.value).all():
        raise DataError(NO_EQUILIBRIUM)
    caveats = both.caveats(*CLIMATES)
    if lacking > 0.025:
        caveats = (
            f"In some climates {lacking:.0%} of the plausible parameters give no equilibrium. The bands omit those.",
            *caveats,
        )
    return ClimateRegulation(both.basis, CLIMATES, variants, caveats)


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
