"""Adults and their young simulated forward, bird by bird and year by year."""

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.core.normals import square_root
from birddash.analysis.growth.curves import Parameters
from birddash.data import LifeHistory
from birddash.data.arrays import Floats, Ints
from birddash.data.logit_normal import inverse_logit
from birddash.data.natural_rates import to_natural

CEILING = 1000  # times K: an unregulated population is held here, so that its numbers stay finite


def environment(life: LifeHistory, standard: Floats) -> Floats:
    """The three rates' yearly deviations on their link scales, from independent standard normals of shape (…, 3)."""
    correlations = np.array([1.0, *life.correlations])[np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]])]
    return standard @ square_root(correlations) * Parameters.of(life).sds


def simulate_females(
    life: LifeHistory,
    capacity: ArrayLike,
    deviations: Floats,
    rng: np.random.Generator,
    start: ArrayLike = 1.0,
    crowding: Floats | None = None,
    immigration: float = 0.0,
) -> Ints:
    """Breeding females after each year, of shape (years, paths), under `deviations` of shape (years, paths, 3).

    A cohort's survival to maturity is that of the year in which it fledged. `start` is in units of K, `crowding`
    multiplies each year's N/K, and `immigration` is per breeding female: below zero, recruits leave instead.
    """
    years, paths, _ = deviations.shape
    parameters = Parameters.of(life)
    capacities = np.broadcast_to(np.asarray(capacity, dtype=float), paths)
    ceiling = (CEILING * capacities).astype(np.int64)
    recruits_at_k = to_natural("fecundity", life.fecundity).at_k / 2 * to_natural("juvenile", life.juvenile).at_k
    staying = max(1 + min(immigration, 0) / recruits_at_k, 0)
    females, age = np.ceil(capacities * np.asarray(start)).astype(np.int64), life.age_at_maturity
    # Poisson young that each survive by chance are Poisson again, so one draw does for a cohort's whole youth.
    maturing = rng.poisson(np.minimum(females * recruits_at_k * staying, ceiling), (age, paths))
    history = np.empty((years, paths), np.int64)
    for year in range(years):
        n = females / capacities * (1 if crowding is None else crowding[year])
        links = parameters.intercepts + parameters.slopes * n[:, None] + deviations[year]
        juvenile, adult = inverse_logit(links[:, 1:]).T
        recruits = females * np.exp(np.minimum(links[:, 0], 30)) / 2 * juvenile * staying
        maturing[(year + age - 1) % age] = rng.poisson(np.minimum(recruits, ceiling))
        arriving = rng.poisson(females * max(immigration, 0))
        females = history[year] = np.minimum(rng.binomial(females, adult) + maturing[year % age] + arriving, ceiling)
    return history
