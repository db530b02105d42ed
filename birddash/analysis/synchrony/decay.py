"""The weighted fit of ρ(z) = ρ∞ + (ρ0 − ρ∞)·exp(−z/l), from sums over pairs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from birddash.analysis.synchrony.pairs import Pairs
from birddash.data.arrays import Floats, Ints


@dataclass(frozen=True)
class Decay:
    """NaN where the pairs are too few, or too alike in distance, to tell ρ0 from ρ∞."""

    rho0: Floats
    rho_inf: Floats
    mean: Floats
    explained: Floats  # the weighted sum of squares that distance accounts for

    def at(self, km: Floats, scales: Floats) -> Floats:
        """The curves of the first column of fits, each at its own scale."""
        near, far = self.rho0[:, :1], self.rho_inf[:, :1]
        return far + (near - far) * np.exp(-km / scales[:, None])


def solve(w: Floats, e: Floats, ee: Floats, r: Floats, er: Floats) -> Decay:
    """From the weighted sums of 1, e, e², r and e·r, where e = exp(−z/l). The arrays broadcast."""
    w = np.where(w > 0, w, np.nan)
    spread = ee - e * e / w
    spread = np.where(spread > 1e-9 * w, spread, np.nan)
    drop = (er - e * r / w) / spread
    far = (r - drop * e) / w
    return Decay(far + drop, far, r / w, drop * drop * spread)


def fit_leading(blocks: Iterable[Pairs], leading: Ints, scale_km: float) -> Decay:
    """One fit for each of `leading`, on the pairs within that many leading sites."""
    sums = np.zeros((leading.size, 5))
    for pairs in blocks:
        nearness = np.exp(pairs.km / -scale_km)
        w, r = pairs.shared, pairs.correlation
        we, ends = w * nearness, np.searchsorted(pairs.smaller, leading).tolist()
        within = {n: (w[:n].sum(), we[:n].sum(), we[:n] @ nearness[:n], w[:n] @ r[:n], we[:n] @ r[:n]) for n in {*ends}}
        sums += [within[n] for n in ends]
    return solve(*sums.T)
