"""The chance of coming back from small numbers."""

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
from birddash.analysis.age_structured.projection import (
    draw_normals,
    equilibrium,
    expected_step,
    simulate,
    stationary_shares,
)
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.regulation import NO_EQUILIBRIUM
from birddash.analysis.climate.scenarios import NO_CHANGE, Scenarios
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

RECOVERY_CLIMATES = np.linspace(-2, 2, 5)
RECOVERY_PATHS = 1000  # in each climate


@dataclass(frozen=True, eq=False)
class Comeback:
    chance: Curve  # of ending above the start, with its Monte Carlo interval
    final: Curve  # the median size at the end, and the range of 95% of the paths


@dataclass(frozen=True, eq=False)
class Recovery:
    basis: ModelBasis
    start: int
    years: int
    climates: Floats
    variants: dict[str, Comeback]
    caveats: tuple[str, ...]


def recovery(models: RateModels, choice: Choice, start: int = 20, years: int = 40, seed: int = 1) -> Recovery:
    """The chance that `start` females, at the equilibrium age structure of a lasting climate, are more `years` on."""
    fitted = population_models(models, choice)
    drawn = population_models(models, choice, RECOVERY_CLIMATES.size * RECOVERY_PATHS, seed)
    climate = np.repeat(RECOVERY_CLIMATES, RECOVERY_PATHS)[:, None] * np.ones(years)
    variants, rng = {}, np.random.default_rng(seed)
    normals = draw_normals(models.rates.classes, climate, rng)
    for name, model in fitted.items():
        sizes = np.nan_to_num(equilibrium(model, RECOVERY_CLIMATES, typical_size(models)).sum(axis=1), nan=start)
        shares = stationary_shares(model.survivals(sizes[..., None], RECOVERY_CLIMATES[:, None, None]))[..., 0]
        first = rng.multinomial(start, np.repeat(shares, RECOVERY_PATHS, axis=0)).T.astype(float)
        final = simulate(drawn[name], first, climate, normals, rng).total[-1].reshape(-1, RECOVERY_PATHS).astype(float)
        variants[name] = Comeback(_chance((final > start).mean(axis=1)), Curve.of(np.median(final, axis=1), final))
    caveats = (*winter_range_caveat(models, -2, 2), *model_caveats(models, fitted))
    if models.immigrants:
        caveats = ("Immigrants keep coming as they did, so the populations that send them must stay healthy.", *caveats)
    if start < (fewest := np.nanmin(models.rates.total)):
        caveats = (f"The population never fell below {fewest:.0f}, so the rates at {start} are extrapolated.", *caveats)
    elif start > typical_size(models) / 2:
        caveats = (f"{start} is no small number for a population that averages {typical_size(models):.0f}.", *caveats)
    return Recovery(ModelBasis.of(models, fitted), start, years, RECOVERY_CLIMATES, variants, caveats)


def _chance(share: Floats) -> Curve:
    """Wilson's interval."""
    pull = 1.96**2 / RECOVERY_PATHS
    margin = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return Curve(share, *(((share + pull / 2 + sign * margin) / (1 + pull)).clip(0, 1) for sign in (-1, 1)))
