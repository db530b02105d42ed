"""The bias of Yule–Walker estimates, and their uncertainty, by simulation."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.regulation.autoregression import (
    autocovariances,
    coefficients_of,
    partials_of,
    simulate,
    yule_walker,
)
from birddash.analysis.results import Interval
from birddash.data.arrays import Flags, Floats

_ROUNDS = 3
_LIMIT = 0.98  # of a corrected partial autocorrelation
# Shifts of atanh(partial autocorrelation), in units of 1/√years. The last is far enough to give a random walk.
_SHIFTS = np.array([-9, -6, -4, -2.5, -1.2, 0, 1.2, 2.5, 4, 6, 9, 14, 1000])


@dataclass(frozen=True)
class Process:
    """An autoregression, or along a last axis many of them."""

    b: Floats
    variance: Floats
    lag_one: Floats  # autocorrelation

    @property
    def variances(self) -> Floats:
        """The stationary variance, and the yearly noise by b1 and by ρ1."""
        return self.variance * np.array([np.ones_like(self.lag_one), 1 - self.b[0] ** 2, 1 - self.lag_one**2])


def estimate(x: Floats, order: int) -> Process:
    covariances = autocovariances(x, order)
    return Process(yule_walker(covariances), covariances[0], covariances[1] / covariances[0])


def corrected_coefficients(seen: Process, noise: Floats) -> tuple[Floats, bool]:
    """Those whose simulations give, on average, what was seen; and whether stationarity held them back."""
    b, partials, held = seen.b, _partials(seen.b), False
    limit = max(_LIMIT, (1 + np.abs(partials).max()) / 2)
    for _ in range(_ROUNDS):
        bias = _refits(partials[:, None], noise).b.mean(axis=1) - b
        for share in np.linspace(1, 0, 51):
            inside = partials_of(seen.b - share * bias, limit)
            if inside is not None:
                b, partials, held = seen.b - share * bias, inside, bool(share < 1)
                break
    return b, held


def corrected_variances(seen: Process, noise: Floats) -> Floats:
    """Each of `variances`, over the share of it that simulations of the uncorrected process recover.

    The corrected process would not do: near a random walk its variance explodes, and so would the correction.
    """
    recovered = np.maximum(_refits(_partials(seen.b)[:, None], noise).variances, 1e-12).mean(axis=1)
    return seen.variances * np.abs(seen.variances / seen.variance) / recovered


def plausible(seen: Process, noise: Floats) -> tuple[Process, Flags]:
    """For each column of noise, the process that turns it into what was seen; and where that takes a random walk.

    The processes tried lie on a path from strong regulation to none. Quantiles of the result invert the simulated
    distribution of Σb, and so allow for a bias that grows as regulation weakens. The path runs through the uncorrected
    estimate: correction magnifies the noise of the late lags, and a path through that covers too rarely.
    """
    centre = _partials(seen.b)
    # The direction in which Σb changes most for a given loss of likelihood.
    direction = 1 / (1 - centre) / np.linalg.norm(1 / (1 - centre))
    shifts = np.outer(direction, _SHIFTS / np.sqrt(len(noise)))
    shifts[:, -1] = shifts[:, -2]
    shifts[np.argmax(direction), -1] = _SHIFTS[-1]
    partials = np.clip(np.tanh(np.arctanh(centre)[:, None] + shifts), -0.9999, 0.9999)[:, :, None]
    refits = _refits(partials, noise[:, None])
    excess = refits.b.sum(axis=0) - seen.b.sum()
    unreached = excess.max(axis=0) < 0
    after = np.where(unreached, len(_SHIFTS) - 1, np.maximum(np.argmax(excess >= 0, axis=0), 1))
    columns = np.arange(noise.shape[1])
    below, above = excess[after - 1, columns], excess[after, columns]
    share = np.where(unreached, 1, np.clip(-below / np.maximum(above - below, 1e-12), 0, 1))

    def matched(values: Floats) -> Floats:
        return values[..., after - 1, columns] * (1 - share) + values[..., after, columns] * share

    b = seen.b[:, None] + matched(coefficients_of(partials) - refits.b)
    lag_one = np.tanh(np.arctanh(seen.lag_one) + matched(np.arctanh(partials[0]) - np.arctanh(refits.lag_one)))
    return Process(b, seen.variance / np.exp(matched(np.log(refits.variance))), lag_one), unreached


def coefficient_intervals(x: Floats, order: int) -> list[Interval]:
    """From least squares. With several lags Yule–Walker shrinks each by more than simulations of its fit can show."""
    windows = np.lib.stride_tricks.sliding_window_view(x / x.std(), order + 1)
    design, now = np.column_stack([windows[:, -2::-1], np.ones(len(windows))]), windows[:, -1]
    fit = least_squares(design, now)
    if fit.rank <= order or not fit.freedom:  # lags that repeat each other, or no more years than coefficients
        return [(None, None)] * order
    return [*fit.intervals()[:order]]


def _refits(partials: Floats, noise: Floats) -> Process:
    return estimate(simulate(partials, noise), len(partials))


def _partials(b: Floats) -> Floats:
    partials = partials_of(b)
    assert partials is not None, "Yule–Walker estimates and their corrections are stationary"
    return partials
