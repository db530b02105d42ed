"""What the two special cases say: a random walk with one trend, and a return to one level."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.intervals import TAILS, stretched
from birddash.analysis.results import Interval
from birddash.analysis.state_space.judging import bands_of, summarised
from birddash.analysis.state_space.special_cases.model import Observations
from birddash.analysis.state_space.special_cases.posterior import Draws, Posterior
from birddash.analysis.state_space.verdict import Band
from birddash.data.arrays import Floats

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


def _shared_parameters(data: Observations, draws: Draws) -> tuple[dict[str, Floats], dict[str, str]]:
    """The parameters that both models estimate, and why the others are not estimated."""
    reasons = {"sigma_y": "The counting error is known, so it is not estimated."} if data.error_known else {}
    if data.inputs.shape[1] == 1:
        reasons["climate_effect"] = "No climate variable was given."
    names = [name for name in ("s", "sigma_p", "sigma_y", "climate_effect") if name not in reasons]
    return {name: getattr(draws, name) for name in names}, reasons


def trend_model(posterior: Posterior) -> TrendModel:
    draws = posterior.trend
    estimated, reasons = _shared_parameters(posterior.data, draws)
    medians, intervals = summarised(**estimated, yearly_change=np.expm1(draws.s))
    return TrendModel(
        gamma=0.0,
        s=medians["s"],
        yearly_change=medians["yearly_change"],
        probability_declining=float(np.mean(draws.s < 0)),
        sigma_p=medians["sigma_p"],
        sigma_y=medians.get("sigma_y"),
        climate_effect=medians.get("climate_effect"),
        size=bands_of(posterior.data.years, posterior.sizes(draws.states)),
        intervals=intervals,
        reasons=reasons,
    )


def regulated_model(posterior: Posterior) -> RegulatedModel:
    draws, data = posterior.regulated, posterior.data
    estimated, reasons = _shared_parameters(data, draws)
    gamma = draws.gamma.clip(1e-12)
    variance = np.minimum(draws.sigma_p**2 / (gamma * (2 - gamma)), 700)
    derived = {"gamma": gamma, "cv": np.sqrt(np.expm1(variance)), "K": draws.s / gamma}
    medians, intervals = summarised(**estimated, **derived)
    intervals["K"] = stretched(_level_interval(draws.s_by_counts / gamma, gamma), medians["K"])

    def level(state: float | None) -> float | None:
        near = state is not None and data.logs.min() - _FURTHEST_LEVEL < state < data.logs.max() + _FURTHEST_LEVEL
        return math.exp(data.centre + state) if state is not None and near else None

    def bounded(cv: float | None) -> float | None:
        return cv if cv is not None and cv < _LARGEST_CV else None

    intervals["K"] = level(intervals["K"][0]), level(intervals["K"][1])
    intervals["cv"] = bounded(intervals["cv"][0]), bounded(intervals["cv"][1])
    equilibrium, cv = level(medians["K"]), bounded(medians["cv"])
    for key, value in ("K", equilibrium), ("cv", cv):
        if value is None:
            reasons[key] = "These counts do not show a level that the population returns to."
            del intervals[key]
    return RegulatedModel(
        gamma=medians["gamma"],
        s=medians["s"],
        sigma_p=medians["sigma_p"],
        sigma_y=medians.get("sigma_y"),
        climate_effect=medians.get("climate_effect"),
        cv=cv,
        K=equilibrium,
        size=bands_of(posterior.data.years, posterior.sizes(draws.states)),
        intervals=intervals,
        reasons=reasons,
    )


def _level_interval(levels: Floats, gamma: Floats) -> Interval:
    """With the prior put on the level instead of on s = γ · level, by importance weights.

    The prior of s is centred on the counts' own mean and favours a large γ, and then K's interval covers 88%.
    """
    weights = scipy.special.softmax(-((levels / _LEVEL_SD) ** 2) / 2 - np.log(gamma))
    low, high = np.quantile(levels, TAILS, weights=weights, method="inverted_cdf").tolist()
    return low, high
