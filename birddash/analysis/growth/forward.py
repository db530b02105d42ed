"""Adults and their young simulated forward, bird by bird and year by year."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from birddash.analysis.growth.curves import Parameters
from birddash.data import LifeHistory
from birddash.data.arrays import Floats, Ints
from birddash.data.logit_normal import inverse_logit
from birddash.data.natural_rates import to_natural

CEILING = 1000  # times K: an unregulated population is held here, so that its numbers stay finite

Birds = NDArray[Any]  # whole numbers, one for each path


class Chance(Protocol):
    """The source of chance births and deaths, such as NumPy's generator."""

    def poisson(self, mean: Floats, /) -> Birds: ...

    def binomial(self, birds: Birds, survival: Floats, /) -> Birds: ...


def run_forward(
    adults: Birds,
    maturing: Birds,
    years: int,
    vital_rates: Callable[[int, Birds], tuple[Floats, Floats]],
    chance: Chance,
    *,
    ceiling: ArrayLike,
    immigrants: Callable[[int, Birds], Floats] | None = None,
    intervene: Callable[[int, Birds, Birds], Birds] | None = None,
) -> Birds:
    """The adults after each year, as (years, paths).

    `vital_rates(year, adults)` gives how many of that year's young are expected to reach maturity, and the adults'
    survival to the next year. Poisson young that each survive by chance are Poisson again, so one draw does for a
    cohort's whole youth. `maturing` has a row for each year of youth, and is changed in place: row `year % age` holds
    those who mature after that year. `immigrants(year, adults)` gives the adults that are expected to arrive, and
    `intervene(year, adults, died)` those that are left once people or disasters have had their effect.
    """
    age = len(maturing)
    history = np.empty((years, adults.size), adults.dtype)
    for year in range(years):
        recruits, survival = vital_rates(year, adults)
        maturing[(year + age - 1) % age] = chance.poisson(np.minimum(recruits, ceiling))
        arriving = chance.poisson(immigrants(year, adults)) if immigrants else 0
        survivors = chance.binomial(adults, survival)
        following = survivors + maturing[year % age] + arriving
        if intervene:
            following = intervene(year, following, adults - survivors)
        adults = history[year] = np.minimum(following, ceiling)
    return history


def correlation_root(correlations: Floats) -> Floats:
    """The symmetric matrices, as (…, 3, 3), that give independent normals these three correlations."""
    matrices = np.concatenate([np.ones_like(correlations[..., :1]), correlations], axis=-1)
    sizes, directions = np.linalg.eigh(matrices[..., [[0, 1, 2], [1, 0, 3], [2, 3, 0]]])
    return directions * np.sqrt(np.maximum(sizes, 0))[..., None, :] @ directions.mT


def environment(life: LifeHistory, standard: Floats) -> Floats:
    """The three rates' yearly deviations on their link scales, from independent standard normals of shape (…, 3)."""
    parameters = Parameters.of(life)
    return standard @ correlation_root(parameters.correlations.astype(float)) * parameters.sds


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

    def vital_rates(year: int, females: Birds) -> tuple[Floats, Floats]:
        n = females / capacities * (1 if crowding is None else crowding[year])
        links = parameters.intercepts + parameters.slopes * n[:, None] + deviations[year]
        juvenile, adult = inverse_logit(links[:, 1:]).T
        return females * np.exp(np.minimum(links[:, 0], 30)) / 2 * juvenile * staying, adult

    first = np.ceil(capacities * np.asarray(start)).astype(np.int64)
    maturing = rng.poisson(np.minimum(first * recruits_at_k * staying, ceiling), (life.age_at_maturity, paths))
    immigrants = (lambda _, females: females * immigration) if immigration > 0 else None
    return run_forward(first, maturing, years, vital_rates, rng, ceiling=ceiling, immigrants=immigrants)
