"""How much of a correlation with generation time is algebra."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.core.lines import Line
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

SHUFFLES = 1999
PRODUCTS = {"D": "γ", "sigma2_generation": "σ²"}  # columns that are T times a yearly quantity
_SHUFFLES_AT_ONCE = 250


@dataclass(frozen=True)
class NoiseCheck:
    """The correlation of generation time T with T·z, when z is dealt out at random among the life histories.

    Attributes
    ----------
    observed, r
        The real correlation, and the median over shuffles.
    p
        The share of shuffles, the real order among them, that reach the observed correlation.
    intercept, slope
        The mean line over shuffles.
    intervals
        Under "r", the range that holds 95% of the shuffles.
    """

    observed: float
    r: float
    p: float
    intercept: float
    slope: float
    intervals: dict[str, Interval]


def shuffled_correlations(times: ArrayLike, products: ArrayLike, log_x: bool, log_y: bool, seed: int = 1) -> NoiseCheck:
    time, rng = np.asarray(times, dtype=float), np.random.default_rng(seed)
    yearly = np.asarray(products, dtype=float) / time
    x = np.log10(time) if log_x else time
    dx = x - x.mean()

    def correlations(dealt: Floats) -> Floats:
        y = np.log10(dealt * time) if log_y else dealt * time
        dy = y - y.mean(axis=-1, keepdims=True)
        return np.clip(dy @ dx / np.sqrt(np.maximum(np.vecdot(dy, dy) * (dx @ dx), 1e-300)), -1, 1)

    batches = (np.tile(yearly, (_SHUFFLES_AT_ONCE, 1)) for _ in range(0, SHUFFLES, _SHUFFLES_AT_ONCE))
    shuffled = np.concatenate([correlations(rng.permuted(batch, axis=1)) for batch in batches])[:SHUFFLES]
    observed = float(correlations(yearly))
    low, median, high = np.quantile(shuffled, (0.025, 0.5, 0.975)).tolist()
    expected = np.log10(time) + np.log10(yearly).mean() if log_y else time * yearly.mean()
    line = Line.fit(x, expected)
    p = (1 + int(np.sum(shuffled >= observed - 1e-12))) / (SHUFFLES + 1)
    return NoiseCheck(observed, median, p, float(line.intercept), float(line.slope), {"r": (low, high)})
