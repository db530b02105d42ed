"""What the two fitted lines say about a population: r, K, the noise and the stationary CV."""

import math
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.intervals import stretched, transformed, variance_interval
from birddash.analysis.results import Interval
from birddash.analysis.variability.intervals import (
    ANNUAL,
    DIFFUSION,
    equilibrium_interval,
    stationary_variance_interval,
    strength_interval,
)
from birddash.analysis.variability.models import Regression
from birddash.data.arrays import Floats


@dataclass(frozen=True)
class Logistic:
    """The logistic model: ΔN/N = r (1 − N/K) + noise.

    Attributes
    ----------
    r, slope
        The growth rate at low density, which is also the pull towards K, and the slope of growth on N.
    sigma2_e
        The variance of the noise.
    K
        The carrying capacity. None where the counts show no equilibrium.
    cv_k, cv, cv_discrete
        The size of the fluctuations: sd over K as in the paper, sd over the mean, and that of the linearised annual
        model.
    return_time
        1/r, in years.
    r_corrected
        The median-unbiased estimate of r.
    aicc
        On the same scale as that of the loglinear model.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    """

    r: float
    slope: float
    sigma2_e: float
    K: float | None
    cv_k: float | None
    cv: float | None
    cv_discrete: float | None
    return_time: float | None
    r_corrected: float | None
    aicc: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]

    def growth(self, counts: Floats) -> Floats:
        """The expected N(t+1)/N(t)."""
        return 1 + self.r + self.slope * counts

    def stationary_density(self, counts: Floats) -> Floats | None:
        """The gamma law of the diffusion, at positive counts."""
        if self.K is None or self.cv is None:
            return None
        z = self.sigma2_e / (2 * self.r)
        shape, scaled = 1 / z - 1, counts / (self.K * z)
        return np.exp(shape * np.log(scaled) - scaled - math.lgamma(shape)) / counts


@dataclass(frozen=True)
class Loglinear:
    """The loglinear model: ln N(t+1) = a + b ln N(t) + noise.

    Attributes
    ----------
    transitions
        The number of changes fitted, which are those between counts above zero.
    a, b, sigma2
        The coefficients, and the variance of the noise. At b = 1 there is no regulation.
    K, cv
        The equilibrium, and the sd of the counts over their mean. None where the counts show no equilibrium.
    aicc
        On the same scale as that of the logistic model.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    """

    transitions: int
    a: float
    b: float
    sigma2: float
    K: float | None
    cv: float | None
    aicc: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]

    def growth(self, counts: Floats) -> Floats:
        """The median N(t+1)/N(t), at positive counts."""
        return _exp(self.a + (self.b - 1) * np.log(counts))

    def stationary_density(self, counts: Floats) -> Floats | None:
        """The lognormal law, at positive counts."""
        if self.K is None:
            return None
        variance = self.sigma2 / (1 - self.b**2)
        return np.exp(-(np.log(counts / self.K) ** 2) / (2 * variance)) / (counts * np.sqrt(2 * np.pi * variance))


def logistic_estimates(fit: Regression, counts: Floats, scale: float) -> Logistic:
    """`counts` are in units of `scale`, as they were fitted."""
    r, slope, noise = float(fit.line.intercept), float(fit.line.slope), float(fit.line.variance)
    unseen = _why_unseen(-r / slope if r > 0 > slope else None, counts.min(), counts.max())
    z = noise / (2 * r) if r > 0 else math.inf
    reasons = dict.fromkeys(("K", "cv_k", "cv", "cv_discrete", "return_time"), unseen) if unseen else {}
    if not unseen and z >= 1:
        too_noisy = "Good and bad years outweigh the regulation (σe² ≥ 2r), so the model settles into no steady range."
        reasons |= dict.fromkeys(("cv_k", "cv", "cv_discrete"), too_noisy)
    if not unseen and r >= 2:
        reasons["cv_discrete"] = "With r of 2 or more, the annual model cycles instead of settling."
    stationary = "cv" not in reasons
    peaked = "The fluctuations are too large for this CV (sd / K), which then understates them. Read sd / mean."
    return Logistic(
        r=r,
        slope=slope / scale,
        sigma2_e=noise,
        K=None if unseen else -r / slope * scale,
        cv_k=cv_over_k(z) if stationary else None,
        cv=math.sqrt(z / (1 - z)) if stationary else None,
        cv_discrete=None if "cv_discrete" in reasons else math.sqrt(noise / (r * (2 - r))),
        return_time=None if unseen else 1 / r,
        r_corrected=None,
        aicc=None,
        intervals={},
        reasons=reasons,
        caveats=(peaked,) if stationary and z > 0.5 else (),
    )


def loglinear_estimates(fit: Regression, counts: Floats, scale: float) -> Loglinear:
    a, b, noise = float(fit.line.intercept), 1 + float(fit.line.slope), float(fit.line.variance)
    unseen = _why_unseen(float(_exp(a / (1 - b))) if abs(b) < 1 else None, counts.min(), counts.max())
    return Loglinear(
        transitions=fit.line.rows,
        a=a + (1 - b) * math.log(scale),
        b=b,
        sigma2=noise,
        K=None if unseen else math.exp(a / (1 - b)) * scale,
        cv=None if unseen else _lognormal_cv(noise / (1 - b * b)),
        aicc=None,
        intervals={},
        reasons=dict.fromkeys(("K", "cv"), unseen) if unseen else {},
    )


def with_logistic_intervals(found: Logistic, fit: Regression, scale: float, noise: Floats) -> Logistic:
    r, corrected = strength_interval(fit, noise)
    intervals = {"r": r, "r_corrected": r, "sigma2_e": variance_interval(fit.line.variance, fit.line.rows - 2)}
    if found.K is not None:
        intervals["K"] = transformed(lambda size: size * scale, equilibrium_interval(fit, noise))
        intervals["return_time"] = transformed(lambda rate: 1 / rate if rate > 0 else None, r)[::-1]
    if found.cv is not None:
        z = stationary_variance_interval(fit, noise, DIFFUSION)
        intervals["cv"] = transformed(lambda z: math.sqrt(z / (1 - z)) if z < 1 else None, z)
        intervals["cv_k"] = _cv_over_k_interval(*z)
    if found.cv_discrete is not None:
        intervals["cv_discrete"] = transformed(math.sqrt, stationary_variance_interval(fit, noise, ANNUAL))
    return replace(
        found, r_corrected=corrected, intervals=_holding(vars(found) | {"r_corrected": corrected}, intervals)
    )


def with_loglinear_intervals(found: Loglinear, fit: Regression, scale: float, noise: Floats) -> Loglinear:
    b = transformed(lambda strength: 1 - strength, strength_interval(fit, noise)[0])[::-1]
    intervals = {"b": b, "sigma2": variance_interval(fit.line.variance, fit.line.rows - 2)}
    if found.K is not None:
        log_k = equilibrium_interval(fit, noise)
        intervals["K"] = transformed(lambda size: math.exp(size) * scale if abs(size) < 20 else None, log_k)
        variance = stationary_variance_interval(fit, noise, ANNUAL)
        intervals["cv"] = transformed(lambda each: _lognormal_cv(each) if each < 20 else None, variance)
    return replace(found, intervals=_holding(vars(found), intervals))


def _holding(estimates: dict[str, float], intervals: dict[str, Interval]) -> dict[str, Interval]:
    """The intervals allow for a bias that the estimates keep, so one can miss its estimate, and is then stretched."""
    return {key: stretched(interval, estimates[key]) for key, interval in intervals.items()}


def cv_over_k(z: float) -> float:
    return math.sqrt(z * (1 - z))


def _cv_over_k_interval(low: float | None, high: float | None) -> Interval:
    """sd/K peaks at z = ½ and does not exist from z = 1, where the interval is left open."""
    low = low or 0.0
    if high is None or high >= 1:
        return cv_over_k(low) if low < 0.5 else None, None
    ends = cv_over_k(low), cv_over_k(high)
    return min(ends), 0.5 if low < 0.5 < high else max(ends)


def _why_unseen(equilibrium: float | None, smallest: float, largest: float) -> str:
    if equilibrium is None:
        return "No equilibrium is seen: the fitted growth does not lead back to any one size."
    if equilibrium > largest:
        return "No equilibrium is seen: the population would level off only above its largest count."
    if equilibrium < smallest:
        return "No equilibrium is seen: the population would level off only below its smallest count."
    return ""


def _lognormal_cv(variance: float) -> float:
    return math.sqrt(math.expm1(min(variance, 700)))


def _exp(power: Floats | float) -> Floats:
    return np.exp(np.minimum(power, 700))
