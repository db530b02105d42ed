"""One pass over the pairs gathers every sum that the fit and its bootstrap need."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from birddash.analysis.results import Progress
from birddash.analysis.synchrony.decay import Decay, solve
from birddash.analysis.synchrony.pairs import Layout, Network, pair_blocks, year_influence
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Floats, Ints

_PAIRS_AT_ONCE = 1_024  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Sums:
    """Weighted sums over the leading pairs, with a row for each number of leading sites.

    The columns are the pairs' terms: 1, then exp(−z/l) for each scale, then membership of each distance bin.
    """

    scales: Floats
    terms: Floats
    squares: Floats  # of the terms
    products: Floats  # of the terms with the correlation
    influence: Floats  # each year's on `products`, on the first axis

    @classmethod
    def gather(cls, network: Network, layout: Layout, leading: Ints, progress: Progress) -> Self:
        changes, bounds, done = network.changes, np.unique([0, *leading]), 0
        columns = 1 + layout.scales.size + layout.bin_km.size
        between = np.zeros((bounds.size, 3 + changes.shape[1], columns))  # each bound and the one before
        for pairs in pair_blocks(changes, network.km):
            progress("Correlating pairs of sites", done / layout.among[-1])
            checkpoint(done / layout.among[-1])
            for sums, (start, end) in zip(between[1:], pairwise(np.searchsorted(pairs.smaller, bounds)), strict=True):
                for first in range(start, end, _PAIRS_AT_ONCE):
                    part = slice(first, min(first + _PAIRS_AT_ONCE, end))
                    terms = _terms(pairs.km[part], layout.scales, layout.bin_edges)
                    weighted = terms * pairs.shared[part]
                    sums[0] += weighted.sum(axis=1)
                    sums[1] += np.einsum("tp,tp->t", weighted, terms)
                    sums[2] += weighted @ pairs.correlation[part]
                    sums[3:] += (weighted @ year_influence(changes, pairs, part)).T
            done += pairs.km.size
        totals = between.cumsum(axis=0)[np.searchsorted(bounds, leading)].swapaxes(0, 1)
        return cls(layout.scales, totals[0], totals[1], totals[2], totals[3:])

    def fit(self, products: Floats) -> tuple[Ints, Decay]:
        """For each set of products on the first axis: the best scale for row 0, and every row's fit at that scale."""
        nearness = slice(1, 1 + self.scales.size)
        w, r = self.terms[:, 0], products[:, :, 0]
        each = solve(w[0], self.terms[0, nearness], self.squares[0, nearness], r[:, :1], products[:, 0, nearness])
        best = np.nan_to_num(each.explained, nan=-1).argmax(axis=1)
        return best, self.fit_at(products, best)

    def fit_at(self, products: Floats, best: Ints) -> Decay:
        """Each set of products at its own one of the scales. The fit is linear in them."""
        column = 1 + best
        er = products[np.arange(len(products)), :, column]
        return solve(self.terms[:, 0], self.terms[:, column].T, self.squares[:, column].T, products[:, :, 0], er)

    @property
    def bins(self) -> slice:
        """The columns of the distance bins. None is empty in row 0."""
        return slice(1 + self.scales.size, None)


def _terms(km: Floats, scales: Floats, bin_edges: Floats) -> Floats:
    terms = np.zeros((1 + scales.size + bin_edges.size + 1, km.size))
    terms[0] = 1
    np.exp(np.outer(-1 / scales, km), out=terms[1 : 1 + scales.size])
    terms[1 + scales.size + np.searchsorted(bin_edges, km), np.arange(km.size)] = 1
    return terms
