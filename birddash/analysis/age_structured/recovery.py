"""The chance of coming back from small numbers."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.age_structured.estimates import (
    Curve,
    ModelBasis,
    model_caveats,
    typical_size,
    winter_range_caveat,
)
from birddash.analysis.age_structured.population import Choice, population_models
from birddash.analysis.age_structured.projection import (
    equilibrium,
    simulate_alike,
    stationary_shares,
)
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.data.arrays import Floats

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


def recovery(
    models: RateModels, choice: Choice, start: int = 20, years: int = 40, closed: bool = False, seed: int = 1
) -> Recovery:
    """The chance that `start` females, at the equilibrium age structure of a lasting climate, are more `years` on.

    A `closed` population gets no immigrants.
    """
    fitted = population_models(models, choice)
    drawn = population_models(models, choice, RECOVERY_CLIMATES.size * RECOVERY_PATHS, seed)
    drawn = {name: replace(model, arrivals=None) if closed else model for name, model in drawn.items()}
    climate = np.repeat(RECOVERY_CLIMATES, RECOVERY_PATHS)[:, None] * np.ones(years)
    starts, variants, rng = {}, {}, np.random.default_rng(seed)
    for name, model in fitted.items():
        sizes = np.nan_to_num(equilibrium(model, RECOVERY_CLIMATES, typical_size(models)).sum(axis=1), nan=start)
        shares = stationary_shares(model.survivals(sizes[..., None], RECOVERY_CLIMATES[:, None, None]))[..., 0]
        starts[name] = rng.multinomial(start, np.repeat(shares, RECOVERY_PATHS, axis=0)).T.astype(float)
    for name, run in simulate_alike(drawn, starts, climate, rng).items():
        final = run.total[-1].reshape(-1, RECOVERY_PATHS).astype(float)
        variants[name] = Comeback(_chance((final > start).mean(axis=1)), Curve.of(np.median(final, axis=1), final))
    caveats = (*winter_range_caveat(models, -2, 2), *model_caveats(models, fitted))
    if models.immigrants and not closed:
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
