"""The weighted fit of ρ(z) = ρ∞ + (ρ0 − ρ∞)·exp(−z/l), from sums over pairs."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.synchrony.pairs import Pairs
from birddash.data.arrays import Floats, Ints

SCALE_STEPS = 40


@dataclass(frozen=True)
class Decay:
    """NaN where the pairs are too few, or too alike in distance, to tell ρ0 from ρ∞."""

    rho0: Floats
    rho_inf: Floats
    mean: Floats
    explained: Floats  # the weighted sum of squares that distance accounts for


def scale_grid(km: Floats) -> Floats:
    shortest = np.quantile(km, 0.05) or km[km > 0].min()
    return np.geomspace(shortest, km.max(), SCALE_STEPS)


def solve(w: Floats, e: Floats, ee: Floats, r: Floats, er: Floats) -> Decay:
    """From the weighted sums of 1, e, e², r and e·r, where e = exp(−z/l). The arrays broadcast."""
    w = np.where(w > 0, w, np.nan)
    spread = ee - e * e / w
    spread = np.where(spread > 1e-9 * w, spread, np.nan)
    drop = (er - e * r / w) / spread
    far = (r - drop * e) / w
    return Decay(far + drop, far, r / w, drop * drop * spread)


def fit_leading(pairs: Pairs, ends: Ints, scale_km: float) -> Decay:
    """One fit for each of `ends`, on that many leading pairs."""
    nearness = np.exp(pairs.km / -scale_km)
    w = pairs.shared.astype(float)
    we, r = w * nearness, pairs.correlation
    sums = [(w[:n].sum(), we[:n].sum(), we[:n] @ nearness[:n], w[:n] @ r[:n], we[:n] @ r[:n]) for n in ends]
    return solve(*np.transpose(sums))


def slope_weights(thresholds: Floats, usable: Ints) -> Floats | None:
    """What to multiply the `usable` thresholds' ρ0 by, and sum, for the least-squares slope."""
    if usable.size < 2:
        return None
    centred = thresholds[usable] - thresholds[usable].mean()
    return centred / (centred @ centred)
