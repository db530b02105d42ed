"""The mean yearly change of a run of totals, and its class."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.intervals import t_interval
from birddash.data.arrays import Floats, Ints

FEWEST_YEARS = 3
RECENT_YEARS = 10
STRONG_INCREASE, STRONG_DECREASE = 1.05, 0.95


@dataclass(frozen=True)
class IndexTrend:
    """The least-squares line through the logarithms of yearly totals.

    Attributes
    ----------
    first_year, last_year
        The period.
    slope, slope_se
        The yearly multiplier, so that 0.97 is a fall of 3% a year, and its standard error.
    class_
        "strong increase", "moderate increase", "stable", "moderate decrease", "strong decrease" or "uncertain".
        A species that is no longer found is "lost".
    change
        The multiplier over the whole period, along the line.
    intervals
        The 95% intervals of `slope` and `change`.
    """

    first_year: int
    last_year: int
    slope: float
    slope_se: float
    class_: str
    change: float
    intervals: dict[str, tuple[float, float]]

    @property
    def direction(self) -> int:
        """1 or −1 where the slope's interval lies above or below no change, else 0."""
        low, high = self.intervals["slope"]
        return (low > 1) - (high < 1)


@dataclass(frozen=True)
class Errors:
    """Two covariances of the logarithms of yearly totals, years × years.

    Attributes
    ----------
    model
        TRIM's, which takes all sites to share one course.
    clustered
        The sandwich estimate, from how far the sites disagree.
    freedom
        Its degrees of freedom. A few large sites count as fewer than their number.
    """

    model: Floats
    clustered: Floats
    freedom: float

    def of(self, contrasts: Floats) -> Floats:
        """The standard error of a weighted sum of the logarithms, or of each row's: clustered, never below TRIM's."""
        model, clustered = (((contrasts @ each) * contrasts).sum(axis=-1) for each in (self.model, self.clustered))
        return np.sqrt(np.maximum(np.maximum(model, clustered), 0))

    def as_in_trim(self) -> "Errors":
        return Errors(self.model, self.model, math.inf)

    def transformed(self, matrix: Floats) -> "Errors":
        """Those of `matrix` times the logarithms."""
        return Errors(matrix @ self.model @ matrix.T, matrix @ self.clustered @ matrix.T, self.freedom)

    @staticmethod
    def summed(parts: Sequence["Errors"]) -> "Errors":
        """Those of a sum of independent parts, with Satterthwaite's degrees of freedom."""
        sizes = np.array([max(each.model.trace(), each.clustered.trace()) for each in parts])
        freedom = sizes.sum() ** 2 / (sizes**2 / [each.freedom for each in parts]).sum()
        model, clustered = np.sum([(each.model, each.clustered) for each in parts], axis=0)
        return Errors(model, clustered, float(freedom))


def classify(low: float, high: float) -> str:
    """The class of a yearly multiplier with this 95% interval."""
    if low > 1:
        return "strong increase" if low > STRONG_INCREASE else "moderate increase"
    if high < 1:
        return "strong decrease" if high < STRONG_DECREASE else "moderate decrease"
    return "stable" if low > STRONG_DECREASE and high < STRONG_INCREASE else "uncertain"


def slope_contrast(years: Ints) -> Floats:
    """The weights that turn a value for each year into their least-squares slope."""
    centred = years - years.mean()
    return centred / (centred @ centred)


def trend_of(years: Ints, logs: Floats, errors: Errors) -> IndexTrend | None:
    if years.size < FEWEST_YEARS:
        return None
    contrast, first, last = slope_contrast(years), int(years[0]), int(years[-1])
    log_slope, error = float(contrast @ logs), float(errors.of(contrast))
    ends = np.array(t_interval(log_slope, error, min(errors.freedom, years.size - 2)))
    low, high, least, most = bounded_exp(np.append(ends, ends * (last - first))).tolist()
    slope, intervals = math.exp(log_slope), {"slope": (low, high), "change": (least, most)}
    return IndexTrend(first, last, slope, slope * error, classify(low, high), slope ** (last - first), intervals)


def recent_trend(years: Ints, logs: Floats, errors: Errors) -> IndexTrend | None:
    """Over the last ten years, if there are earlier ones."""
    recent = years > years[-1] - RECENT_YEARS
    if recent.all():
        return None
    return trend_of(years[recent], logs[recent], errors.transformed(np.eye(years.size)[recent]))


def recent_difference(years: Ints, logs: Floats, errors: Errors) -> tuple[float, float]:
    """The interval of the last ten years' multiplier over the whole period's."""
    recent, contrast = years > years[-1] - RECENT_YEARS, -slope_contrast(years)
    contrast[recent] += slope_contrast(years[recent])
    freedom = min(errors.freedom, recent.sum() - 2)
    low, high = bounded_exp(np.array(t_interval(float(contrast @ logs), float(errors.of(contrast)), freedom))).tolist()
    return low, high


def bounded_exp(logs: Floats) -> Floats:
    """For the ends of intervals, which on next to no data can pass what a float holds."""
    return np.exp(np.clip(logs, -700, 700))
