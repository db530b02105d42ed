"""The life cycle in one winter and at one density (Gamelon et al. 2017, Fig. 1)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, ModelBasis, Variants, typical_size
from birddash.analysis.age_structured.population import Choice, PopulationModel
from birddash.analysis.age_structured.projection import expected_step, usual_shares
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.data.arrays import Floats


@dataclass(frozen=True, eq=False)
class Flows:
    """The first two are by age class, and the others hold one value."""

    survival: Curve
    recruitment: Curve
    immigrants: Curve
    next_total: Curve


@dataclass(frozen=True, eq=False)
class LifeCycle:
    basis: ModelBasis
    winter: float
    total: float
    variants: dict[str, Flows]
    caveats: tuple[str, ...]


def life_cycle(models: RateModels, choice: Choice, winter: float = 0.0, crowd: float = 1.0, seed: int = 1) -> LifeCycle:
    """One year for `crowd` times the average number of females, at the usual age structure."""
    both, total, variants = Variants(models, choice, seed), crowd * typical_size(models), {}
    for name, model in both.fitted.items():
        birds = total * usual_shares(model, typical_size(models), float(np.nanmean(models.winters)))
        variants[name] = Flows(*both.curves(name, partial(_flows, birds=birds, winter=np.full((1, 1), winter))))
    caveats = both.caveats(winter)
    fewest, most = np.nanmin(models.rates.total), np.nanmax(models.rates.total)
    if not fewest <= total <= most:
        caveats = (f"The population stayed within {fewest:.0f} to {most:.0f}, so this is extrapolation.", *caveats)
    return LifeCycle(both.basis, winter, total, variants, caveats)


def _flows(model: PopulationModel, birds: Floats, winter: Floats) -> tuple[Floats, ...]:
    following, immigrants = expected_step(model, birds, winter)
    rates = model.survivals(birds.sum(), winter), model.recruitments(birds.sum(), winter)
    return *rates, immigrants, following.sum(axis=0, keepdims=True)
