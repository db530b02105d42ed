"""95% intervals."""

import math
from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

Z = 1.959964
TAILS = (0.025, 0.975)


def t_critical(freedom: float, tried: int = 1) -> float:
    """The half-width of Student's interval in standard errors, by Bonferroni where several are `tried`."""
    return float(scipy.special.stdtrit(freedom, 1 - 0.025 / tried))


def t_interval(estimate: float, error: float, freedom: float) -> tuple[float, float]:
    """Student's interval, from an estimate and its standard error."""
    margin = t_critical(freedom) * error
    return float(estimate - margin), float(estimate + margin)


def margin_of_mean(values: Floats) -> float:
    """The half-width of Student's interval for the mean of these values."""
    return t_critical(values.size - 1) * float(values.std(ddof=1)) / math.sqrt(values.size)


def variance_interval(variance: float, freedom: float) -> tuple[float, float]:
    """The chi-square interval of an unbiased estimate of a normal variance."""
    low, high = variance * freedom / scipy.special.chdtri(freedom, TAILS)
    return float(low), float(high)


def correlation_interval(r: float, size: int) -> tuple[float, float]:
    """By Fisher's transformation."""
    if abs(r) >= 1:
        return r, r
    margin = Z / math.sqrt(size - 3)
    return math.tanh(math.atanh(r) - margin), math.tanh(math.atanh(r) + margin)


def percentile_interval(draws: ArrayLike) -> tuple[float, float]:
    """The central 95% of all the draws."""
    low, high = np.quantile(np.asarray(draws, dtype=float), TAILS).tolist()
    return low, high


def at_crossing(excess: Floats) -> Callable[[Floats], Floats]:
    """Invert simulations, to find for each replicate of the noise the truth that would have given what was seen.

    `excess` is trial truths × replicates, and rises through zero there. The function returned reads any values of
    that shape at the crossing, or at the end trial where there is none.
    """
    after = np.where(excess.max(axis=0) < 0, len(excess) - 1, np.maximum(np.argmax(excess >= 0, axis=0), 1))
    columns = np.arange(excess.shape[1])
    below, above = excess[after - 1, columns], excess[after, columns]
    share = np.clip(-below / np.maximum(above - below, 1e-12), 0, 1)
    return lambda values: values[..., after - 1, columns] * (1 - share) + values[..., after, columns] * share


def wilson(share: float, trials: float) -> tuple[float, float]:
    """Wilson's interval for a share of yes-or-no outcomes."""
    centre = share + Z**2 / (2 * trials)
    margin = Z * math.sqrt(share * (1 - share) / trials + Z**2 / (4 * trials**2))
    scale = 1 + Z**2 / trials
    return min(max((centre - margin) / scale, 0.0), share), max(min((centre + margin) / scale, 1.0), share)


def excludes_zero(interval: Interval) -> bool:
    low, high = interval
    return (low or 0) > 0 or (high or 0) < 0


def transformed(convert: Callable[[float], float | None], interval: Interval) -> Interval:
    """The interval on another scale. An open end stays open. Reverse the result if `convert` is decreasing."""
    low, high = (None if end is None else convert(end) for end in interval)
    return low, high


def stretched(interval: Interval, estimate: float) -> Interval:
    """The interval, widened if need be to hold the estimate."""
    low, high = interval
    return None if low is None else min(low, estimate), None if high is None else max(high, estimate)
