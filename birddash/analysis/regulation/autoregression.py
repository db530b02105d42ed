"""Stationary autoregressions, held as partial autocorrelations: any values inside (−1, 1) are stationary.

Years and lags run along the first axis; further axes hold separate series.
"""

import numpy as np

from birddash.data.arrays import Floats


def autocovariances(x: Floats, order: int) -> Floats:
    """About the series' own mean and over its length, from lag 0."""
    x = x - x.mean(axis=0)
    return np.array([np.einsum("t...,t...->...", x[lag:], x[: len(x) - lag]) for lag in range(order + 1)]) / len(x)


def yule_walker(covariances: Floats) -> Floats:
    """The coefficients, by the Durbin–Levinson recursion."""
    b, unexplained = covariances[:0], covariances[0]
    for lag in range(1, len(covariances)):
        partial = (covariances[lag] - (b * covariances[lag - 1 : 0 : -1]).sum(axis=0)) / unexplained
        b, unexplained = _extended(b, partial), unexplained * (1 - partial**2)
    return b


def coefficients_of(partials: Floats) -> Floats:
    b = partials[:0]
    for partial in partials:
        b = _extended(b, partial)
    return b


def partials_of(b: Floats) -> Floats:
    """Of stationary models, as Yule–Walker estimates always are."""
    partials = np.empty(b.shape)
    for lag in reversed(range(len(b))):
        partials[lag] = last = b[lag]
        b = (b[:lag] + last * b[:lag][::-1]) / (1 - last**2)
    return partials


def simulate(partials: Floats, noise: Floats) -> Floats:
    """Series of variance 1 that are stationary from their first year, so that no burn-in is needed."""
    x = np.empty((len(noise), *np.broadcast_shapes(partials.shape[1:], noise.shape[1:])))
    b, sd = partials[:0], np.ones(partials.shape[1:])
    for year, draw in enumerate(noise):
        x[year] = np.einsum("k...,k...->...", b[::-1], x[year - len(b) : year]) + sd * draw
        if year < len(partials):
            b, sd = _extended(b, partials[year]), sd * np.sqrt(1 - partials[year] ** 2)
    return x


def _extended(b: Floats, partial: Floats) -> Floats:
    return np.concatenate([b - partial * b[::-1], [partial]])
