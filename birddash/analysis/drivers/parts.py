"""Each rate's part in past growth (Koons et al. 2016), and its leverage on future growth. Draws are the last axis."""

import numpy as np

from birddash.analysis.drivers.history import History
from birddash.analysis.growth.matrix import Means
from birddash.data.arrays import Flags, Floats

RATES = ("productivity", "first_year_survival", "adult_survival", "net_immigration")
PARTS = (*RATES, "age_structure", "chance")


def parts_of_growth(history: History) -> Floats:
    """The yearly growth rate λ of all females, as (part, year, draw). The parts add up to it."""
    totals, (productivity, first_year, adult, immigration) = history.numbers.sum(axis=0), history.apparent
    breeding = (history.numbers[-1] / totals)[:-1]
    f, s0, u, w = (each.mean(axis=0) for each in (productivity, first_year, immigration, breeding))
    parts = [productivity * w * s0 / 2, first_year * w * f / 2, adult, immigration * w, breeding * (f * s0 / 2 + u)]
    return np.array([*parts, totals[1:] / totals[:-1] - sum(parts)])


def shares_of_variance(parts: Floats) -> Floats:
    """Each part's covariance with λ over the variance of λ."""
    departures = parts - parts.mean(axis=1, keepdims=True)
    growth = departures.sum(axis=0)
    return (departures * growth).sum(axis=1) / (growth**2).sum(axis=0)


def change_at(values: Floats, later: Flags) -> Floats:
    """The mean over the later years less that over the earlier ones."""
    return values[..., later, :].mean(axis=-2) - values[..., ~later, :].mean(axis=-2)


def sources_of_breeders(history: History) -> Floats:
    """Next year's expected breeders that are survivors, local recruits and net immigrants: (source, year, draw)."""
    productivity, first_year, adult, immigration = history.apparent
    breeders = history.numbers[-1, :-1]
    recruits = (
        adult * history.numbers[-2, :-1] if len(history.numbers) > 1 else breeders * productivity * first_year / 2
    )
    return np.array([adult * breeders, recruits, immigration * breeders])


def matrix_of(rates: Floats, age: int) -> Means:
    productivity, first_year, adult, immigration = rates
    return Means(age, productivity, (first_year * adult ** (age - 1)) ** (1 / age), adult, immigration)


def elasticities(rates: Floats, age: int) -> Floats:
    """Of the long-run λ. Birds survive as adults do from their second year on."""
    young, immature, adult, immigration = matrix_of(rates, age).elasticities.values()
    return np.array([young, young, immature + adult, immigration])


def steady_rates(rates: Floats, age: int) -> Floats:
    """The value of each rate that would make λ = 1 if the others stayed as they are."""
    productivity, first_year, adult, immigration = rates
    yearlings = productivity / 2 * first_year
    recruits, lost = yearlings * adult ** (age - 1), 1 - adult - immigration
    survival, step = np.zeros_like(adult), 1 + abs(immigration)
    for _ in range(30):  # by bisection
        step = step / 2
        survival += step * (survival + step + immigration + yearlings * (survival + step) ** (age - 1) < 1)
    return np.array([productivity * lost / recruits, first_year * lost / recruits, survival, 1 - adult - recruits])
