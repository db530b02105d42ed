"""Moments of a survival rate whose logit is normal, by Gauss–Hermite quadrature."""

import math
from functools import cache

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from birddash.data.arrays import Floats

LARGEST_SD = 5.0  # on the logit scale


def inverse_logit(x: Floats | float) -> Floats:
    return 1 / (1 + np.exp(np.minimum(-x, 700)))


def logit(p: float) -> float:
    return math.log(p / (1 - p))


def rule(sd: float) -> tuple[Floats, Floats, Floats]:
    """Nodes, weights, and the matrix that turns values at the nodes into orthonormal Hermite coefficients.

    The wider the noise, the more the inverse logit looks like a step, and the more nodes it takes.
    """
    return _rule(24 if sd <= 1 else 72 if sd <= 2 else 240)


@cache
def _rule(size: int) -> tuple[Floats, Floats, Floats]:
    nodes, weights = hermegauss(size)
    weights /= weights.sum()
    polynomials = [np.ones(size), nodes]
    for degree in range(1, size - 1):
        polynomials.append((nodes * polynomials[-1] - math.sqrt(degree) * polynomials[-2]) / math.sqrt(degree + 1))
    return nodes, weights, weights[:, None] * np.array(polynomials).T


def survival_moments(centre: float, sd: float) -> tuple[float, float]:
    """The mean and the standard deviation of the survival."""
    nodes, weights, _ = rule(sd)
    values = inverse_logit(centre + sd * nodes)
    mean = float(values @ weights)
    return mean, math.sqrt((values - mean) ** 2 @ weights) if sd else 0.0


def centre_for(mean: float, sd: float) -> float:
    """The mean logit that gives this mean survival."""
    if mean > 0.5:
        return -centre_for(1 - mean, sd)
    nodes, weights, _ = rule(sd)
    centre = logit(mean) * math.sqrt(1 + 0.346 * sd**2)
    for _step in range(50):
        values = inverse_logit(centre + sd * nodes)
        reached = float(values @ weights)
        step = math.log(mean / reached) * reached / float(values * (1 - values) @ weights)
        centre += step
        if abs(step) < 1e-6:  # Newton's error is then about its square
            break
    return centre


def logit_sd_for(mean: float, spread: float) -> float:
    """The sd of the logit that gives a survival this mean and this sd, or LARGEST_SD if none is large enough."""
    if spread < 1e-9:
        return 0.0
    sd = min(spread / (mean * (1 - mean)), LARGEST_SD)
    for _step in range(50):
        nodes, weights, _ = rule(sd)
        values = inverse_logit(centre_for(mean, sd) + sd * nodes)
        slopes = weights * values * (1 - values)
        variance = float((values - mean) ** 2 @ weights)
        # Newton's step in log sd, with the centre moving so that the mean stays.
        gradient = sd * float((values - mean) * (nodes - slopes @ nodes / slopes.sum()) @ slopes) / variance
        step = min(max(math.log(spread / math.sqrt(variance)) / gradient, -1), 1)
        if sd == LARGEST_SD and step > 0:
            break
        sd = min(sd * math.exp(step), LARGEST_SD)
        if abs(step) < 1e-5:
            break
    return sd
