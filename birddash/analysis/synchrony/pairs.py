"""Correlations between the annual log changes of each two sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError
from birddash.data.survey import Positions, SiteCounts

FEWEST_SHARED = 8
MOST_SITES = 5_000
_ROWS_AT_ONCE = 64
_CONSTANT = 1e-10  # of a site's sum of squares: what rounding leaves of no variance at all


def log_changes(years: Ints, counts: Floats) -> Floats:
    """A column for each two consecutive years, NaN unless both counts are above zero."""
    return np.diff(np.log(np.where(counts > 0, counts, np.nan)))[..., np.diff(years) == 1]


@dataclass(frozen=True)
class Network:
    """The sites that can enter a pair, largest first, so that a size threshold keeps the leading ones."""

    years: Ints
    counts: Floats
    sizes: Floats
    changes: Floats
    km: Floats
    unplaced: int  # sites that are left out for want of a position

    @classmethod
    def of(cls, data: SiteCounts, positions: Positions) -> Self:
        changes = log_changes(data.years, data.counts)
        long_enough = np.isfinite(changes).sum(axis=1) >= FEWEST_SHARED
        placed = np.isfinite(positions.coordinates(data.sites)[:, 0])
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
        if kept.size > MOST_SITES:
            raise DataError(f"{data.species} has {kept.size:,} usable sites, and synchrony takes {MOST_SITES:,}.")
        sizes = np.nanmean(data.counts[kept], axis=1)
        order = np.argsort(-sizes, kind="stable")
        kept = kept[order]
        km = positions.distances([data.sites[row] for row in kept])
        return cls(data.years, data.counts[kept], sizes[order], changes[kept], km, int((long_enough & ~placed).sum()))

    def sites_reaching(self, thresholds: Floats) -> Ints:
        # The margin keeps a mean of 1.1 that was summed as 1.0999….
        return np.searchsorted(-self.sizes, -thresholds * (1 - 1e-12), side="right")


@dataclass(frozen=True)
class Pairs:
    """In order of the smaller site, so that a size threshold keeps the leading ones."""

    smaller: NDArray[np.int16]
    larger: NDArray[np.int16]
    shared: NDArray[np.int16]
    correlation: Floats
    km: Floats

    @classmethod
    def of(cls, changes: Floats, km: Floats) -> Self:
        return cls(*map(np.concatenate, zip(*_pair_blocks(changes, km), strict=True)))

    def among(self, leading_sites: Ints) -> Ints:
        """How many pairs lie within each number of leading sites."""
        return np.searchsorted(self.smaller, leading_sites.astype(np.int16))


def _pair_blocks(changes: Floats, km: Floats) -> Iterator[tuple[NDArray[np.generic], ...]]:
    """Pearson's r over each pair's shared years, from matrix products."""
    known = np.isfinite(changes).astype(float)
    x = np.where(known, changes, 0)
    squares = x * x
    for start in range(0, len(x), _ROWS_AT_ONCE):
        rows, columns = slice(start, start + _ROWS_AT_ONCE), slice(start + _ROWS_AT_ONCE)
        shared = known[rows] @ known[columns].T
        share = 1 / np.maximum(shared, 1)
        sum_a, sum_b = x[rows] @ known[columns].T, known[rows] @ x[columns].T
        squares_a, squares_b = squares[rows] @ known[columns].T, known[rows] @ squares[columns].T
        spread_a, spread_b = squares_a - sum_a * sum_a * share, squares_b - sum_b * sum_b * share
        together = x[rows] @ x[columns].T - sum_a * sum_b * share
        usable = (shared >= FEWEST_SHARED) & (spread_a > _CONSTANT * squares_a) & (spread_b > _CONSTANT * squares_b)
        usable &= np.tri(shared.shape[0], shared.shape[1], start - 1, dtype=bool)
        smaller, larger = np.nonzero(usable)
        yield (
            (smaller + start).astype(np.int16),
            larger.astype(np.int16),
            shared[usable].astype(np.int16),
            together[usable] / np.sqrt(spread_a[usable] * spread_b[usable]),
            km[rows, columns][usable],
        )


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
