"""The ordinary least-squares line."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core import lines
from birddash.analysis.core.intervals import correlation_interval, t_critical, t_interval
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

BAND_POINTS = 25


@dataclass(frozen=True)
class Line:
    """A fitted line.

    Attributes
    ----------
    intercept, slope
        Its coefficients.
    r
        The correlation. With a tree, it is that of what is left once shared history is taken out.
    p
        Two-sided, for a slope of zero.
    points
        Their number.
    pagel_lambda
        How much of the tree's shared history the residuals show, from 0 to 1. None for the ordinary line.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    x, low, high
        Values of x, and the 95% band of the line at each.
    """

    intercept: float
    slope: float
    r: float
    p: float
    points: int
    pagel_lambda: float | None
    intervals: dict[str, Interval]
    x: Floats = bulk()
    low: Floats = bulk()
    high: Floats = bulk()

    @property
    def y(self) -> Floats:
        return self.intercept + self.slope * self.x


def ordinary_line(x: Floats, y: Floats) -> Line:
    fit, size = lines.Line.fit(x, y), x.size
    r = float(np.clip(fit.slope * x.std() / y.std(), -1, 1))
    at = np.linspace(x.min(), x.max(), BAND_POINTS)
    low, high = fit.value((1, at)) + np.outer([-1, 1], t_critical(size - 2) * fit.error((1, at)))
    intervals: dict[str, Interval] = {
        name: t_interval(fit.value(contrast), fit.error(contrast), size - 2)
        for name, contrast in (("intercept", lines.INTERCEPT), ("slope", lines.SLOPE))
    }
    intervals["r"] = correlation_interval(r, size)
    return Line(
        float(fit.intercept), float(fit.slope), r, float(p_value(r, size)), size, None, intervals, at, low, high
    )


def p_value(r: Floats | float, size: int) -> Floats:
    """Two-sided, of the t test of a correlation."""
    return scipy.special.betainc((size - 2) / 2, 0.5, np.maximum(1 - np.square(r), 0))
