"""Least-squares lines, for one series or for thousands at once, and tests of their linear contrasts."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from birddash.analysis.core.selection import normal_log_likelihood
from birddash.data.arrays import Floats

TINY = 1e-300

Numbers = Any  # a float, or an array with one value for each series
Contrast = tuple[Numbers, Numbers]  # the weights of the intercept and of the slope
INTERCEPT, SLOPE = (1.0, 0.0), (0.0, 1.0)


@dataclass(frozen=True)
class Line:
    """y = intercept + slope · x. The contrast (1, x) is the height of the line at x."""

    rows: int
    x_mean: Numbers
    y_mean: Numbers
    x_squares: Numbers  # about the mean
    slope: Numbers
    variance: Numbers  # of the residuals

    @classmethod
    def fit(cls, x: Floats, y: Floats) -> Self:
        """Regress along the first axis."""
        x_mean, y_mean = x.mean(axis=0), y.mean(axis=0)
        x, y = x - x_mean, y - y_mean
        x_squares = np.maximum((x * x).sum(axis=0), TINY)
        slope = (x * y).sum(axis=0) / x_squares
        return cls(len(x), x_mean, y_mean, x_squares, slope, ((y - slope * x) ** 2).sum(axis=0) / max(len(x) - 2, 1))

    @property
    def intercept(self) -> Numbers:
        return self.y_mean - self.slope * self.x_mean

    @property
    def log_likelihood(self) -> float:
        return normal_log_likelihood(self.variance * (self.rows - 2), self.rows)

    def value(self, contrast: Contrast) -> Numbers:
        return contrast[0] * self.intercept + contrast[1] * self.slope

    def leverage(self, contrast: Contrast) -> Numbers:
        """The contrast's sampling variance, over the residual variance."""
        return contrast[0] ** 2 / self.rows + (contrast[1] - contrast[0] * self.x_mean) ** 2 / self.x_squares

    def error(self, contrast: Contrast) -> Numbers:
        return np.sqrt(self.variance * self.leverage(contrast) + TINY)

    def t(self, contrast: Contrast, value: Numbers = 0.0) -> Numbers:
        return (self.value(contrast) - value) / self.error(contrast)

    def restricted(self, contrast: Contrast, value: Numbers) -> "Line":
        """The best line among those whose contrast has this value."""
        shortfall = value - self.value(contrast)
        step = shortfall / self.leverage(contrast)
        y_mean = self.y_mean + step * contrast[0] / self.rows
        slope = self.slope + step * (contrast[1] - contrast[0] * self.x_mean) / self.x_squares
        variance = (self.variance * (self.rows - 2) + shortfall * step) / (self.rows - 1)
        return Line(self.rows, self.x_mean, y_mean, self.x_squares, slope, variance)
