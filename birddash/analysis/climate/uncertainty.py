"""How much of a fan's width comes from the climate, the yearly noise and the parameters."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projection import Projection
from birddash.analysis.core.chunks import chunk_sizes
from birddash.analysis.results import Progress, no_progress
from birddash.data import DataError
from birddash.data.arrays import Floats, Ints

SOURCES = ("climate", "process", "parameters")


@dataclass(frozen=True)
class UncertaintyShares:
    basis: Basis
    model: str
    scenario: str
    years: Ints
    shares: dict[str, Floats]  # by year; they sum to 1
    final: dict[str, float]


def uncertainty_shares(run: Projection, scenario: str, progress: Progress = no_progress) -> UncertaintyShares:
    """Shapley shares of the variance of ln N.

    Paths outside the 95% band are moved to its edge, or the few that crash would rule the variance.
    """
    years, future = run.years[1:], run.scenarios.each[scenario]
    random, weather = np.random.default_rng(run.seed), np.random.default_rng([run.seed, 1])
    subsets = [frozenset(on) for count in range(len(SOURCES)) for on in combinations(SOURCES, count + 1)]
    whole, typical = {on: np.zeros(years.size) for on in subsets}, run.fit.typical()
    for size in chunk_sizes(run.paths, 7 * years.size, progress):
        drawn, climate, noise_seed = run.draw(size, random), future.draw(size, weather).T, random.integers(2**63)
        usual = np.broadcast_to(climate.mean(axis=1, keepdims=True), climate.shape)
        for on in subsets:
            noise = np.random.default_rng(noise_seed) if "process" in on else None
            state = drawn if "parameters" in on else typical
            sizes = state.ahead(years.size, noise, climate if "climate" in on else usual)[1:].T
            whole[on] += _winsorised_variance(sizes)
    if not whole[frozenset(SOURCES)].all():
        raise DataError("Nearly all paths vanish or grow without limit, so there is no uncertainty to share out.")
    shares = _shapley(whole)
    final = {source: float(values[-1]) for source, values in shares.items()}
    return UncertaintyShares(run.fit.basis, run.fit.model, future.label, years, shares, final)


def _winsorised_variance(sizes: Floats) -> Floats:
    ordered, tail = np.sort(np.log(sizes.T), axis=1), len(sizes) // 40
    pulled_in = ordered.clip(ordered[:, [tail]], ordered[:, [-1 - tail]])
    return (pulled_in - pulled_in[:, :1]).var(axis=1)  # exactly 0 where all paths are alike


def _shapley(spread: dict[frozenset[str], Floats]) -> dict[str, Floats]:
    """What each source adds as it is switched on, averaged over all orders, as a share of the whole."""
    total, orders = spread[frozenset(SOURCES)], list(permutations(SOURCES))
    added = {source: np.zeros_like(total) for source in SOURCES}
    for order in orders:
        for place, source in enumerate(order):
            added[source] += spread[frozenset(order[: place + 1])] - spread.get(frozenset(order[:place]), 0.0)
    added = {source: values.clip(0) for source, values in added.items()}  # one that adds nothing may simulate below 0
    return {source: values / sum(added.values()) for source, values in added.items()}
