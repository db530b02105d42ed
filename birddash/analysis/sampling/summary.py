"""Posterior draws in a few numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from birddash.analysis.core.intervals import TAILS
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats


@dataclass(frozen=True)
class Summary:
    """The posterior of one quantity.

    Attributes
    ----------
    mean, sd, median
        Those of the draws.
    interval
        Their central 95%.
    """

    mean: float
    sd: float
    median: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Band:
    """The posterior of each element of an array.

    Attributes
    ----------
    mean, low, high
        The mean, and the ends of the central 95% interval.
    """

    mean: Floats
    low: Floats
    high: Floats


def thinned(draws: NDArray[Any], size: int) -> NDArray[Any]:
    """At most this many along the last axis, evenly spaced."""
    total = draws.shape[-1]
    return draws[..., np.linspace(0, total - 1, min(size, total)).round().astype(int)]


def summarise(draws: ArrayLike) -> Summary:
    """Summarise all draws of one quantity, whatever their shape."""
    flat = np.asarray(draws, dtype=float).ravel()
    low, median, high = np.quantile(flat, [0.025, 0.5, 0.975]).tolist()
    return Summary(float(flat.mean()), float(flat.std(ddof=1)), median, (low, high))


def band(draws: ArrayLike) -> Band:
    """Summarise along the first axis, which runs over the draws."""
    array = np.asarray(draws, dtype=float)
    low, high = np.quantile(array, TAILS, axis=0)
    return Band(array.mean(axis=0), low, high)
