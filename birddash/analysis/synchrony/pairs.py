"""Correlations between the annual log changes of each two sites.

5,000 sites make 12 million pairs, so the pairs are worked out a block of sites at a time, and never kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from birddash.analysis.synchrony.results import ENOUGH_PAIRS
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.errors import DataError
from birddash.data.survey import Positions, SiteCounts

FEWEST_SHARED = 8
FEWEST_PAIRS = 3
SCALE_STEPS = 40
MOST_SITES = 5_000
_BIN_QUANTILES = (0.02, 0.05, 0.1, 0.17, 0.26, 0.36, 0.48, 0.6, 0.73, 0.86)  # finer where correlation falls fastest
_ROWS_AT_ONCE = 64
_SITES_IN_DOUBLE_PRECISION = 2_000  # the distances of more are kept to seven digits, in half the memory
_CONSTANT = 1e-10  # of a site's sum of squares: what rounding leaves of no variance at all


def log_changes(years: Ints, counts: Floats) -> Floats:
    """A column for each two consecutive years, NaN unless both counts are above zero."""
    return np.diff(np.log(np.where(counts > 0, counts, np.nan)))[..., np.diff(years) == 1]


def usable_sites(data: SiteCounts, positions: Positions) -> tuple[Flags, Flags]:
    """The two things that a site needs to enter a pair: enough changes from year to year, and a position."""
    long_enough = np.isfinite(log_changes(data.years, data.counts)).sum(axis=1) >= FEWEST_SHARED
    return long_enough, np.isfinite(positions.coordinates(data.sites)[:, 0])


def check_size(species: str, usable: int, most: int = MOST_SITES) -> None:
    if usable > most:
        raise DataError(
            f"{species} has {usable:,} sites with a position and {FEWEST_SHARED} changes from one year to the next "
            f"between counts above zero. Synchrony takes at most {most:,} such sites of a species here."
        )


def blocks_of(sites: int) -> list[slice]:
    return [slice(start, min(start + _ROWS_AT_ONCE, sites)) for start in range(0, sites, _ROWS_AT_ONCE)]


@dataclass(frozen=True)
class Network:
    """The sites that can enter a pair, largest first, so that a size threshold keeps the leading ones."""

    years: Ints
    counts: Floats
    sizes: Floats
    changes: Floats
    km: list[Floats]  # for each block of sites, the distances to all sites up to its last
    unplaced: int  # sites that are left out for want of a position

    @classmethod
    def of(cls, data: SiteCounts, positions: Positions) -> Self:
        changes, (long_enough, placed) = log_changes(data.years, data.counts), usable_sites(data, positions)
        kept = np.flatnonzero(long_enough & placed)
        if kept.size < 3 <= long_enough.sum():
            raise DataError(
                f"Only {kept.size} of the sites of {data.species} are in the site table, and three are needed. "
                "Site names must be the same in both tables: 007 is not 7."
            )
        if kept.size < 3:
            raise DataError(
                f"{data.species}: synchrony needs three sites that each have {FEWEST_SHARED} changes from one year "
                f"to the next between counts above zero, and there are {long_enough.sum()}."
            )
        check_size(data.species, kept.size)
        sizes = np.nanmean(data.counts[kept], axis=1)
        order = np.argsort(-sizes, kind="stable")
        kept = kept[order]
        sites = [data.sites[row] for row in kept]
        precision: type[Any] = np.float32 if len(sites) > _SITES_IN_DOUBLE_PRECISION else np.float64
        km = [positions.distances(sites[rows], sites[: rows.stop]).astype(precision) for rows in blocks_of(len(sites))]
        return cls(data.years, data.counts[kept], sizes[order], changes[kept], km, int((long_enough & ~placed).sum()))

    def sites_reaching(self, thresholds: Floats) -> Ints:
        # The margin keeps a mean of 1.1 that was summed as 1.0999….
        return np.searchsorted(-self.sizes, -thresholds * (1 - 1e-12), side="right")


@dataclass(frozen=True)
class Pairs:
    """Those of one block, in order of the smaller site, so that a size threshold keeps the leading ones."""

    smaller: Ints
    larger: Ints
    shared: Floats
    correlation: Floats
    km: Floats


def pair_blocks(changes: Floats, distances: list[Floats]) -> Iterator[Pairs]:
    """Pearson's r over each pair's shared years, from matrix products."""
    known = np.isfinite(changes).astype(float)
    x = np.where(known, changes, 0)
    squares = x * x
    for rows, km in zip(blocks_of(len(x)), distances, strict=False):
        columns = slice(rows.stop)
        shared = known[rows] @ known[columns].T
        share = 1 / np.maximum(shared, 1)
        sum_a, sum_b = x[rows] @ known[columns].T, known[rows] @ x[columns].T
        squares_a, squares_b = squares[rows] @ known[columns].T, known[rows] @ squares[columns].T
        spread_a, spread_b = squares_a - sum_a * sum_a * share, squares_b - sum_b * sum_b * share
        together = x[rows] @ x[columns].T - sum_a * sum_b * share
        usable = (shared >= FEWEST_SHARED) & (spread_a > _CONSTANT * squares_a) & (spread_b > _CONSTANT * squares_b)
        usable &= np.tri(shared.shape[0], shared.shape[1], rows.start - 1, dtype=bool)
        smaller, larger = np.nonzero(usable)
        correlation = together[usable] / np.sqrt(spread_a[usable] * spread_b[usable])
        yield Pairs(
            smaller + rows.start, larger, shared[usable], correlation, km[: len(usable), columns][usable].astype(float)
        )


@dataclass(frozen=True)
class Layout:
    """What a first pass over the pairs finds: how many they are, and how far apart."""

    sites: int  # that are in some pair
    among: Ints  # how many pairs lie within the leading 0, 1, 2, … sites
    scales: Floats  # of the decay, to choose from
    bin_edges: Floats  # the upper ends of all bins of distance but the last
    bin_pairs: Floats
    bin_km: Floats  # the mean distance in each bin

    @classmethod
    def of(cls, network: Network, species: str) -> Self:
        sites = len(network.changes)
        by_smaller, by_larger = np.zeros((2, sites), np.int64)
        km, pairs = np.empty(sites * (sites - 1) // 2), 0
        for block in pair_blocks(network.changes, network.km):
            checkpoint(pairs / km.size)
            by_smaller += np.bincount(block.smaller, minlength=sites)
            by_larger += np.bincount(block.larger, minlength=sites)
            km[pairs : pairs + block.km.size] = block.km
            pairs += block.km.size
        km = km[:pairs]
        km.sort()
        _check_pairs(km, species)
        # Each edge is a pair's own distance, so that no bin is empty.
        shares = _BIN_QUANTILES if pairs >= ENOUGH_PAIRS else (0.15, 0.35, 0.55, 0.78)
        edges = np.setdiff1d(km[np.multiply(shares, pairs - 1).astype(int)], km[-1])
        bins = np.split(km, np.searchsorted(km, edges, side="right"))
        rank, fraction = divmod(pairs - 1, 20)  # of the 5th percentile
        shortest = km[rank] + (km[rank + 1] - km[rank]) * fraction / 20 or km[np.searchsorted(km, 0, side="right")]
        return cls(
            sites=int(np.count_nonzero(by_smaller + by_larger)),
            among=np.append(0, by_smaller.cumsum()),
            scales=np.geomspace(shortest, km[-1], SCALE_STEPS),
            bin_edges=edges,
            bin_pairs=np.array([each.size for each in bins], dtype=float),
            bin_km=np.array([each.mean() for each in bins]),
        )


def _check_pairs(km: Floats, species: str) -> None:
    if km.size < FEWEST_PAIRS:
        raise DataError(
            f"{species}: synchrony needs {FEWEST_PAIRS} pairs of sites that both vary and that share {FEWEST_SHARED} "
            f"changes from one year to the next between counts above zero. There are {km.size}."
        )
    if np.ptp(km) <= 1e-3 * km.max():
        raise DataError(f"{species}: all pairs of sites are equally far apart, so distance can explain nothing.")


def year_influence(changes: Floats, pairs: Pairs, part: slice) -> Floats:
    """For each pair and year, how much the correlation moves when that year counts once more. Rows sum to zero."""
    a, b = changes[pairs.smaller[part]], changes[pairs.larger[part]]
    apart = np.isnan(a + b)
    shared = pairs.shared[part, None]
    for side in (a, b):
        np.copyto(side, 0, where=apart)
        side -= np.einsum("py->p", side)[:, None] / shared
        np.copyto(side, 0, where=apart)
        side *= np.einsum("py,py->p", side, side)[:, None] ** -0.5
    return a * b - pairs.correlation[part, None] / 2 * (a * a + b * b)
