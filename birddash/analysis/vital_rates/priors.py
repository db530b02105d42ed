"""The priors."""

import math

import numpy as np

from birddash.data.arrays import Floats

COEFFICIENT_SD = 2.0  # of each linear predictor at n = 1, and of each slope
SPREAD_SD = 1.0  # of the half-normal on each sd between years
LKJ_SHAPE = 2.0
# A year without a count has no density. Adults must still live through it, so its survival stands on its own.
UNCOUNTED_SD = 1.5


def prior_sd(parameter: str) -> float:
    """The prior sd of a reported parameter. An intercept is the predictor at n = 1 less the slope."""
    return {
        "intercept": COEFFICIENT_SD * math.sqrt(2),
        "slope": COEFFICIENT_SD,
        "sd": SPREAD_SD * math.sqrt(1 - 2 / math.pi),
        "corr": 1 / math.sqrt(2 * LKJ_SHAPE + 2),
        "recapture": 1 / math.sqrt(12),
    }[family(parameter)]


def prior_density(parameter: str, at: Floats) -> Floats:
    kind = family(parameter)
    if kind == "recapture":
        return np.ones_like(at)
    if kind == "corr":
        shape = LKJ_SHAPE + 0.5  # each correlation among three is a beta on −1 to 1
        return (1 - at**2) ** (shape - 1) * math.gamma(shape + 0.5) / (math.gamma(shape) * math.sqrt(math.pi))
    scale, fold = (SPREAD_SD, 2) if kind == "sd" else (prior_sd(parameter), 1)
    return fold * np.exp(-((at / scale) ** 2) / 2) / (scale * math.sqrt(2 * math.pi))


def family(parameter: str) -> str:
    """intercept, slope, sd, corr or recapture"""
    return "corr" if parameter.startswith("corr") else parameter.rpartition("_")[2]
