"""The chance of coming back from small numbers."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.age_structured.estimates import Curve, ModelBasis, Variants, typical_size
from birddash.analysis.age_structured.population import Choice, population_models
from birddash.analysis.age_structured.projection import equilibrium, simulate_alike, stationary_shares
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.intervals import TAILS, wilson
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
    both = Variants(models, choice, seed)
    shares, rng, seeds = {}, np.random.default_rng(seed), count(seed)
    for name, model in both.fitted.items():
        sizes = np.nan_to_num(equilibrium(model, RECOVERY_CLIMATES, typical_size(models)).sum(axis=1), nan=start)
        shares[name] = stationary_shares(model.survivals(sizes[..., None], RECOVERY_CLIMATES[:, None, None]))[..., 0]

    def simulate(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        drawn = population_models(models, choice, RECOVERY_CLIMATES.size * size, next(seeds))
        drawn = {name: replace(model, arrivals=None) if closed else model for name, model in drawn.items()}
        starts = {name: rng.multinomial(start, each.repeat(size, 0)).T.astype(float) for name, each in shares.items()}
        runs = simulate_alike(drawn, starts, np.repeat(RECOVERY_CLIMATES, size)[:, None] * np.ones(years), rng)
        finals = {(name, "final"): run.numbers[-1].sum(axis=0).reshape(-1, size) for name, run in runs.items()}
        return finals | {(name, "grew"): final > start for (name, _), final in finals.items()}

    values = RECOVERY_CLIMATES.size * years * 4 * (models.rates.classes + 1)
    simulated, variants = simulate_in_chunks(simulate, RECOVERY_PATHS, values, levels=(0.5, *TAILS)), {}
    for name in both.fitted:
        chance = simulated.means[name, "grew"]
        ends = np.transpose([wilson(share, RECOVERY_PATHS) for share in chance])
        variants[name] = Comeback(Curve(chance, *ends), Curve(*simulated.quantiles[name, "final"]))
    caveats = both.caveats(*RECOVERY_CLIMATES)
    if models.immigrants and not closed:
        caveats = ("Immigrants keep coming as they did, so the populations that send them must stay healthy.", *caveats)
    if start < (fewest := np.nanmin(models.rates.total)):
        caveats = (f"The population never fell below {fewest:.0f}, so the rates at {start} are extrapolated.", *caveats)
    elif start > typical_size(models) / 2:
        caveats = (f"{start} is no small number for a population that averages {typical_size(models):.0f}.", *caveats)
    return Recovery(both.basis, start, years, RECOVERY_CLIMATES, variants, caveats)
