"""How much a correlation rests on one point, or on two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.intervals import correlation_interval
from birddash.analysis.regression.lines import p_value
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

FEWEST_FOR_PAIRS = 6
_CANDIDATES = 200  # pairs are sought among the points that matter most alone


@dataclass(frozen=True)
class Without:
    """A correlation with some points left out.

    Attributes
    ----------
    names
        Those points.
    r, p
        The correlation and its two-sided p value. None where the remaining points do not vary.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    """

    names: tuple[str, ...]
    r: float | None
    p: float | None
    intervals: dict[str, Interval]


def leave_one_out(x: Floats, y: Floats, names: Sequence[str]) -> tuple[tuple[Without, ...], Without | None]:
    """The correlation without each point, and without the two points whose loss weakens it most."""
    dx, dy = ((each - each.mean()) / each.std() for each in (x, y))
    terms = np.array([np.ones(x.size), dx, dy, dx * dx, dy * dy, dx * dy]).T
    total = terms.sum(axis=0)
    singles = _correlations(total - terms)
    each = tuple(_without((name,), r, x.size - 1) for name, r in zip(names, singles, strict=True))
    if x.size < FEWEST_FOR_PAIRS:
        return each, None
    direction = 1 if total[5] >= 0 else -1
    candidates = np.argsort(np.nan_to_num(direction * singles, nan=-2))[:_CANDIDATES]
    first, second = (candidates[index] for index in np.triu_indices(candidates.size, 1))
    pairs = _correlations(total - terms[first] - terms[second])
    worst = int(np.nan_to_num(direction * pairs, nan=-2).argmin())
    return each, _without((names[first[worst]], names[second[worst]]), pairs[worst], x.size - 2)


def _correlations(sums: Floats) -> Floats:
    size, x, y, xx, yy, xy = sums.T
    spreads = np.array([xx - x * x / size, yy - y * y / size])
    varying = np.where(spreads.min(axis=0) > 1e-12 * size, spreads.prod(axis=0), np.nan)
    return np.clip((xy - x * y / size) / np.sqrt(varying), -1, 1)


def _without(names: tuple[str, ...], r: float, size: int) -> Without:
    if np.isnan(r):
        return Without(names, None, None, {})
    return Without(names, float(r), float(p_value(r, size)), {"r": correlation_interval(r, size)})
