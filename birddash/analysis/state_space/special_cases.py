"""Two special cases of the course, which weigh all years alike: a random walk with one trend, and a return to a level.

With X the log of the true size and c the mean log count:

    X(t+1) = X(t) + s − γ·(X(t) − c) + effect·E(t+1) + Normal(0, σp²)        ln count = X + Normal(0, error variance)
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy

from birddash.analysis.core.intervals import TAILS, stretched, transformed
from birddash.analysis.results import Interval
from birddash.analysis.state_space.draws import CoursePosterior
from birddash.analysis.state_space.filter import LEVEL, SLOPE, USUAL, Parameters
from birddash.analysis.state_space.judging import bands_of, summarised
from birddash.analysis.state_space.priors import Model
from birddash.analysis.state_space.verdict import Band
from birddash.analysis.state_space.weighing import weigh
from birddash.data.arrays import Floats, Ints

_LARGEST_GAMMA = 1.5  # of a uniform
_FIRST_SIZE_SD, _DRIFT_SD = 1.0, 0.1
_PROCESS_SD, _ERROR_SD = 0.5, 0.2  # the scales of half-normals
_LEAST_PROCESS_SD = 1e-4  # without which counts that never change would have an infinite likelihood
_LARGEST_CV = 100.0
_LEVEL_SD = 3.0  # of ln K around the mean log count
_FURTHEST_LEVEL = math.log(1000)  # from the counts, beyond which K is no limit at all


@dataclass(frozen=True)
class TrendModel:
    """Posterior medians under the model in which nothing pulls the population back to a level.

    Attributes
    ----------
    gamma
        The strength of regulation, which this model holds at 0.
    s
        The underlying change of ln size in a year. Its interval allows for runs of good and bad years.
    yearly_change
        exp(s) − 1: −0.03 is a fall of 3% a year.
    probability_declining
        The chance that s is below 0.
    sigma_p, sigma_y
        The sd of the real yearly noise and of the counting error, on the log scale. `sigma_y` is None if it was known.
    climate_effect
        The change of ln size for each sd of the climate variable, or None without one.
    size
        The true size in each year.
    intervals, reasons
        95% intervals by the names above, and why a value is None.
    """

    gamma: float
    s: float
    yearly_change: float
    probability_declining: float
    sigma_p: float
    sigma_y: float | None
    climate_effect: float | None
    size: dict[int, Band]
    intervals: dict[str, Interval]
    reasons: dict[str, str]


@dataclass(frozen=True)
class RegulatedModel:
    """Posterior medians under the model in which the population is pulled back to a level.

    Attributes
    ----------
    gamma
        The share of a departure from the level, on the log scale, that is undone in a year.
    s
        The expected change of ln size in a year, at the geometric mean of the counts.
    sigma_p, sigma_y, climate_effect
        As in `TrendModel`.
    cv
        The stationary CV of the true size (sd over mean), free of counting error and of any climate term.
    K
        The level. For counts that are not stationary it is an extrapolation.
    size
        The true size in each year.
    intervals, reasons
        95% intervals by the names above, with None for an open end, and why a value is None.
    """

    gamma: float
    s: float
    sigma_p: float
    sigma_y: float | None
    climate_effect: float | None
    cv: float | None
    K: float | None
    size: dict[int, Band]
    intervals: dict[str, Interval]
    reasons: dict[str, str]


def _parameters_at(largest_gamma: float, z: Floats, _regime: Ints, _scale: Any, error_known: bool) -> Parameters:
    process, error = scipy.special.ndtri_exp(scipy.special.log_ndtr(-z[:2]) - math.log(2))  # half-normal, negated
    return Parameters.of_walk(
        level_var=(_PROCESS_SD * process) ** 2 + _LEAST_PROCESS_SD**2,
        error_var=(_ERROR_SD * error) ** 2 * (not error_known),
        first_level_var=_FIRST_SIZE_SD**2,
        first_slope_var=_DRIFT_SD**2,
        pull=largest_gamma * scipy.special.ndtr(z[-1]),
    )


_MODELS = (
    Model(np.ones(1), coordinates=2, parameters_at=partial(_parameters_at, 0), points=256, enough_points=150),
    Model(
        np.ones(1), coordinates=3, parameters_at=partial(_parameters_at, _LARGEST_GAMMA), points=384, enough_points=200
    ),
)


@lru_cache(maxsize=2)
def special_cases(course: CoursePosterior) -> tuple[CoursePosterior, CoursePosterior, float]:
    """Both posteriors for the same counts, the trend first, and the chance of regulation from even odds."""
    followed = replace(course.followed, counts=replace(course.followed.counts, sudden=False))
    trend, regulated = (
        CoursePosterior(followed, weigh([followed.counts], followed.error_known, each)[0], course.seed)
        for each in _MODELS
    )
    return trend, regulated, float(scipy.special.expit(regulated.points.log_evidence - trend.points.log_evidence))


def _estimates(posterior: CoursePosterior, **derived: Floats) -> dict[str, Any]:
    """The fields that both models have, and these derived ones."""
    history, parameters, reasons = posterior.history, posterior.parameters, {}
    if posterior.followed.error_known:
        reasons["sigma_y"] = "The counting error is known, so it is not estimated."
    if not posterior.weather.size:
        reasons["climate_effect"] = "No climate variable was given."
    draws = {
        "s": history.slope[-1],
        "sigma_p": np.sqrt(parameters.level_var),
        "sigma_y": np.sqrt(parameters.error_var),
        "climate_effect": history.effect,
    }
    medians, intervals = summarised(**{key: each for key, each in draws.items() if key not in reasons}, **derived)
    size = bands_of(posterior.years, posterior.size)
    return medians | dict.fromkeys(reasons) | {"size": size, "intervals": intervals, "reasons": reasons}


def trend_model(posterior: CoursePosterior) -> TrendModel:
    s = posterior.history.slope[-1]
    found = _estimates(posterior, yearly_change=np.expm1(s))
    return TrendModel(gamma=0.0, probability_declining=float(np.mean(s < 0)), **found)


def regulated_model(posterior: CoursePosterior) -> RegulatedModel:
    counts, gamma = posterior.followed.counts, posterior.parameters.pull.clip(1e-12)
    variance = np.minimum(posterior.parameters.level_var / (gamma * (2 - gamma)), 700)
    log_level = counts.centre + posterior.history.slope[-1] / gamma
    found = _estimates(posterior, gamma=gamma, cv=np.sqrt(np.expm1(variance)), K=log_level)
    found["intervals"]["K"] = stretched(_log_level_interval(posterior, gamma), found["K"])
    lowest, highest = counts.logs.min() - _FURTHEST_LEVEL, counts.logs.max() + _FURTHEST_LEVEL
    for key, bounded in (
        ("K", lambda log: math.exp(log) if lowest < log < highest else None),
        ("cv", lambda cv: cv if cv < _LARGEST_CV else None),
    ):
        found[key], found["intervals"][key] = bounded(found[key]), transformed(bounded, found["intervals"][key])
        if found[key] is None:
            found["reasons"][key] = "These counts do not show a level that the population returns to."
            del found["intervals"][key]
    return RegulatedModel(**found)


def _log_level_interval(posterior: CoursePosterior, gamma: Floats) -> Interval:
    """With the prior put on the level instead of on s = γ · level, by importance weights.

    The prior of s is centred on the counts' own mean and favours a large γ, and then K's interval covers about 85%.
    """
    last = posterior.points.last.take(posterior.drawn)
    gain = last.covariance[SLOPE, LEVEL] / (last.covariance[LEVEL, LEVEL] + last.noise[USUAL])
    mean = last.mean[SLOPE] + gain * (last.observed[USUAL] - last.mean[LEVEL])
    variance = last.covariance[SLOPE, SLOPE] - gain * last.covariance[SLOPE, LEVEL]
    from_counts = np.maximum(1 - variance / _DRIFT_SD**2, 1e-12)  # their share of the precision of s
    levels = (mean / from_counts + (posterior.history.slope[-1] - mean) / np.sqrt(from_counts)) / gamma
    weights = scipy.special.softmax(-((levels / _LEVEL_SD) ** 2) / 2 - np.log(gamma))
    low, high = posterior.followed.counts.centre + np.quantile(levels, TAILS, weights=weights, method="inverted_cdf")
    return float(low), float(high)
