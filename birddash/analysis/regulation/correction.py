"""The true autoregressions that could have given the Yule–Walker estimates, allowing for bias and counting error."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.intervals import at_crossing
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.counting_error import MiscountedWalk
from birddash.analysis.regulation.autoregression import (
    autocovariances,
    coefficients_of,
    partials_of,
    simulate,
    yule_walker,
)
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

# Shifts of atanh(partial autocorrelation), in units of 1/√years. The last is far enough to give a random walk.
_SHIFTS = np.array([-9, -6, -4, -2.5, -1.2, 0, 1.2, 2.5, 4, 6, 9, 14, 1000])
_EXTREME = 0.6  # unknown errors are drawn more often near their two limits, so that intervals hold there too
_MOST_ERROR = 0.98  # as a share of the variance of the counts
_MOST_REMOVED = 0.8  # of the variance beyond whose removal no stationary process would be left


@dataclass(frozen=True)
class Process:
    """An autoregression, or along a last axis many of them."""

    b: Floats
    pull: Floats  # 1 − Σb, which is 0 without regulation
    variance: Floats
    lag_one: Floats  # autocorrelation


def estimate(x: Floats, order: int) -> Process:
    covariances = autocovariances(x, order)
    b = yule_walker(covariances)
    return Process(b, 1 - b.sum(axis=0), covariances[0], covariances[1] / covariances[0])


def counting_errors(x: Floats, census_cv: float | None, replicates: int, rng: np.random.Generator) -> Floats:
    """Years × replicates. An unknown error has an sd of its own in each, from 0 to the most that the counts allow."""
    if census_cv is None:
        sd = MiscountedWalk.fit(np.arange(x.size), x).parameters()[2] * rng.beta(_EXTREME, _EXTREME, replicates)
    else:
        sd = census_cv * np.sqrt(np.mean((1 + x) ** 2) / (1 + census_cv**2))
    return sd * rng.standard_normal((x.size, replicates))


def plausible(x: Floats, order: int, noise: Floats, errors: Floats) -> Process:
    """For each column of noise and counting errors, the process that turns them into what was seen.

    The processes tried lie on a path from strong regulation to none. Quantiles of the result invert the simulated
    distribution of Σb, and so allow for a bias that grows as regulation weakens. The path runs through the estimate
    with only the error removed: removing the bias magnifies the noise of the late lags, and then covers too rarely.
    """
    seen, centre = estimate(x, order), _without_error(autocovariances(x, order), errors.var(axis=0))
    # The direction in which Σb changes most for a given loss of likelihood.
    direction = 1 / (1 - centre) / np.linalg.norm(1 / (1 - centre), axis=0)
    shifts = direction[:, None] * _SHIFTS[:, None] / np.sqrt(len(noise))
    shifts[:, -1] = np.where(direction == direction.max(axis=0), _SHIFTS[-1], shifts[:, -2])
    partials = np.clip(np.tanh(np.arctanh(centre)[:, None] + shifts), -0.9999, 0.9999)
    sd, counts = _counted(simulate(partials, noise[:, None]), errors[:, None], seen.variance)
    refits = estimate(counts, order)
    excess = seen.pull - refits.pull
    matched, unregulated = at_crossing(excess), excess.max(axis=0) < 0
    b = seen.b[:, None] + matched(coefficients_of(partials) - refits.b)
    lag_one = np.tanh(np.arctanh(seen.lag_one) + matched(np.arctanh(partials[0]) - np.arctanh(refits.lag_one)))
    pull = np.where(unregulated, 0, np.maximum(1 - b.sum(axis=0), 0))
    return Process(b if len(b) > 1 else lag_one[None], pull, np.exp(2 * matched(np.log(sd))), lag_one)


def _without_error(covariances: Floats, error_variances: Floats) -> Floats:
    """The partial autocorrelations, as lags × errors. Counting error adds to the variance, and to no covariance."""
    most = _MOST_REMOVED * np.linalg.eigvalsh(scipy.linalg.toeplitz(covariances))[0]
    true = np.repeat(covariances[:, None], error_variances.size, axis=1)
    true[0] -= np.minimum(error_variances, most)
    return partials_of(yule_walker(true))


def _counted(unit: Floats, errors: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The sd by which to multiply each series so that, with its errors, it has this variance; and those counts."""
    unit, errors = unit - unit.mean(axis=0), errors - errors.mean(axis=0)
    errors = errors * np.sqrt(_MOST_ERROR * variance / np.maximum(errors.var(axis=0), _MOST_ERROR * variance))
    own, cross = (np.einsum("t...,t...->...", unit, other) / len(unit) for other in (unit, errors))
    sd = (np.sqrt(cross**2 + own * (variance - errors.var(axis=0))) - cross) / own
    return sd, sd * unit + errors


def coefficient_intervals(x: Floats, order: int) -> list[Interval]:
    """From least squares. With several lags Yule–Walker shrinks each by more than simulations of its fit can show."""
    windows = np.lib.stride_tricks.sliding_window_view(x / x.std(), order + 1)
    design, now = np.column_stack([windows[:, -2::-1], np.ones(len(windows))]), windows[:, -1]
    fit = least_squares(design, now)
    if fit.rank <= order or not fit.freedom:  # lags that repeat each other, or no more years than coefficients
        return [(None, None)] * order
    return [*fit.intervals()[:order]]
