"""The ordinary least-squares line."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

BAND_POINTS = 25


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    r: float  # with a tree, the correlation of what is left once shared history is taken out
    p: float  # two-sided, for a slope of zero
    points: int
    pagel_lambda: float | None  # None for the ordinary line
    intervals: dict[str, Interval]
    x: Floats = bulk()  # where the 95% band of the line is given
    low: Floats = bulk()
    high: Floats = bulk()

    @property
    def y(self) -> Floats:
        return self.intercept + self.slope * self.x


def ordinary_line(x: Floats, y: Floats) -> Line:
    size, dx, dy = x.size, x - x.mean(), y - y.mean()
    spread = float(dx @ dx)
    slope = float(dx @ dy) / spread
    intercept = float(y.mean() - slope * x.mean())
    r = float(np.clip(slope * math.sqrt(spread / float(dy @ dy)), -1, 1))
    margin = float(scipy.special.stdtrit(size - 2, 0.975)) * math.sqrt(np.sum((dy - slope * dx) ** 2) / (size - 2))
    at = np.append(np.linspace(x.min(), x.max(), BAND_POINTS), 0)
    half = margin * np.sqrt(1 / size + (at - x.mean()) ** 2 / spread)
    low, high = intercept + slope * at - half, intercept + slope * at + half
    intervals: dict[str, Interval] = {
        "intercept": (float(low[-1]), float(high[-1])),
        "slope": (slope - margin / math.sqrt(spread), slope + margin / math.sqrt(spread)),
        "r": correlation_interval(r, size),
    }
    return Line(intercept, slope, r, float(p_value(r, size)), size, None, intervals, at[:-1], low[:-1], high[:-1])


def correlation_interval(r: float, size: int) -> Interval:
    """By Fisher's transformation."""
    if abs(r) == 1:
        return r, r
    half = 1.959964 / math.sqrt(size - 3)
    return math.tanh(math.atanh(r) - half), math.tanh(math.atanh(r) + half)


def p_value(r: Floats | float, size: int) -> Floats:
    """Two-sided, of the t test of a correlation."""
    return scipy.special.betainc((size - 2) / 2, 0.5, np.maximum(1 - np.square(r), 0))
