"""Simulated colonies whose true sizes are known."""

import numpy as np


def simulated(rng, colonies=15, years=30, missing=0.5, mean=500, trend_sd=0.03, walk=0.06, error=0.1, ahead=0):
    """The true sizes, their levels and the counts, as colonies × years. Only the first two go on for `ahead` years.

    The colonies share a trend, a walk, and good and bad years. Each has its own trend and walk besides.
    """
    elapsed = np.arange(years + ahead)
    shared = rng.normal(-0.01, 0.02) * elapsed + rng.normal(0, 0.04, elapsed.size).cumsum()
    own = rng.normal(rng.normal(0, trend_sd, (colonies, 1)), walk, (colonies, elapsed.size)).cumsum(axis=1)
    levels = mean * np.exp(rng.normal(0, 1, (colonies, 1)) + shared + own)
    sizes = levels * np.exp(rng.normal(0, 0.08, elapsed.size))
    counts = rng.poisson(sizes[:, :years] * np.exp(rng.normal(0, error, (colonies, years))))
    hidden = rng.random(counts.shape) < missing
    hidden[np.arange(colonies), rng.integers(years, size=colonies)] = False
    hidden[rng.integers(colonies, size=2), [0, -1]] = False
    return sizes, levels, np.where(hidden, np.nan, counts)
