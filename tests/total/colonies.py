"""Simulated colonies whose true sizes are known."""

import numpy as np


def simulated(rng, colonies=15, years=30, missing=0.5, mean=500, spread=1, trend_sd=0.03, walk=0.06, error=0.1):
    """The true sizes and the counts, as colonies × years. They share a trend, and good and bad years that linger."""
    elapsed = np.arange(years)
    shared = rng.normal(-0.01, 0.02) * elapsed + rng.normal(0, 0.04, years).cumsum() + rng.normal(0, 0.08, years)
    own = np.outer(rng.normal(0, trend_sd, colonies), elapsed) + rng.normal(0, walk, (colonies, years)).cumsum(axis=1)
    sizes = mean * np.exp(rng.normal(0, spread, (colonies, 1)) + shared + own)
    counts = rng.poisson(sizes * np.exp(rng.normal(0, error, sizes.shape))).astype(float)
    hidden = rng.random(sizes.shape) < missing
    hidden[np.arange(colonies), rng.integers(years, size=colonies)] = False
    hidden[rng.integers(colonies, size=2), [0, -1]] = False
    return sizes, np.where(hidden, np.nan, counts)
