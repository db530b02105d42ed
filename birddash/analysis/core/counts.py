"""The one simulator of counts: true sizes year by year, and what an observer makes of them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from birddash.data.arrays import Floats

LOG_REACH = 40.0  # how far a log size may move from its start, which keeps a runaway path finite

Growth = Callable[[int, Floats], Floats]  # a year's position and the log sizes in it → the change to the next year


def simulate_log_sizes(start: ArrayLike, years: int, growth: Growth) -> Floats:
    """The log sizes at the start and after each year, along a new first axis.

    `growth` holds the whole model, noise included. `start` has the shape of one year's paths.
    """
    first = np.asarray(start, dtype=float)
    logs, lowest, highest = np.empty((years + 1, *first.shape)), first - LOG_REACH, first + LOG_REACH
    logs[0] = first
    for year in range(years):
        logs[year + 1] = np.minimum(np.maximum(logs[year] + growth(year, logs[year]), lowest), highest)
    return logs


def error_sd(census_cv: ArrayLike) -> Floats:
    """The sd of the log count, for a counting error with this CV."""
    return np.sqrt(np.log1p(np.square(census_cv, dtype=float)))


def miscounted(sizes: Floats, census_cv: ArrayLike, random: np.random.Generator) -> Floats:
    """Counts with lognormal error, whose median is the true size. `census_cv` broadcasts against `sizes`."""
    return sizes * np.exp(error_sd(census_cv) * random.standard_normal(np.shape(sizes)))
