"""The mean yearly change of a run of totals, and its class."""

import math
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.intervals import t_interval
from birddash.analysis.indices.totals import Totals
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


def trend_of(years: Ints, logs: Floats, covariance: Floats) -> IndexTrend | None:
    if years.size < FEWEST_YEARS:
        return None
    contrast = slope_contrast(years)
    return _trend(years, float(contrast @ logs), _standard_error(contrast, covariance), years.size - 2)


def recent_trend(years: Ints, logs: Floats, covariance: Floats) -> IndexTrend | None:
    """Over the last ten years, if there are earlier ones."""
    recent = years > years[-1] - RECENT_YEARS
    return None if recent.all() else trend_of(years[recent], logs[recent], covariance[np.ix_(recent, recent)])


def recent_difference(years: Ints, logs: Floats, covariance: Floats) -> tuple[float, float]:
    """The interval of the last ten years' multiplier over the whole period's."""
    recent, contrast = years > years[-1] - RECENT_YEARS, -slope_contrast(years)
    contrast[recent] += slope_contrast(years[recent])
    error = _standard_error(contrast, covariance)
    low, high = np.exp(t_interval(float(contrast @ logs), error, int(recent.sum()) - 2)).tolist()
    return low, high


def error_between_sites(totals: Totals) -> tuple[float, float]:
    """The standard error of the log slope from how far the sites disagree, and its degrees of freedom.

    This is the sandwich estimate, with each site's part raised for the pull that it has on the fit. A few large sites
    count as fewer than their number. It is never taken to be less than the model's own error.
    """
    contrast = slope_contrast(totals.counts.years)
    years, means = totals.counts.years, np.where(np.isfinite(totals.counts.counts), totals.expected, 0)
    centres = means @ years / means.sum(axis=1)
    information = (means * (years - centres[:, None]) ** 2).sum(axis=1)
    shares = np.minimum(information / information.sum(), 0.9)
    sandwich = ((totals.log_influence @ contrast) ** 2 / (1 - shares)).sum()
    variance = max(sandwich, contrast @ totals.log_covariance @ contrast)
    return math.sqrt(variance), max(1 / float(shares @ shares) - 1, 1)


def trend_between_sites(totals: Totals) -> IndexTrend | None:
    """The same slope, with the interval that holds if sites have trends of their own."""
    years = totals.counts.years
    if years.size < FEWEST_YEARS:
        return None
    error, freedom = error_between_sites(totals)
    return _trend(years, float(slope_contrast(years) @ np.log(totals.yearly)), error, min(freedom, years.size - 2))


def _standard_error(contrast: Floats, covariance: Floats) -> float:
    return math.sqrt(max(float(contrast @ covariance @ contrast), 0))


def _trend(years: Ints, log_slope: float, error: float, freedom: float) -> IndexTrend:
    first, last, ends = int(years[0]), int(years[-1]), np.array(t_interval(log_slope, error, freedom))
    low, high, least, most = bounded_exp(np.append(ends, ends * (last - first))).tolist()
    slope, intervals = math.exp(log_slope), {"slope": (low, high), "change": (least, most)}
    return IndexTrend(first, last, slope, slope * error, classify(low, high), slope ** (last - first), intervals)


def bounded_exp(logs: Floats) -> Floats:
    """For the ends of intervals, which on next to no data can pass what a float holds."""
    return np.exp(np.clip(logs, -700, 700))
