"""What the two fitted lines say about a population: r, K, the noise and the stationary CV."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.core.intervals import TAILS, stretched
from birddash.analysis.core.lines import Line, Numbers
from birddash.analysis.results import Interval
from birddash.analysis.variability.models import Regression
from birddash.data.arrays import Floats

Quantities = dict[str, Numbers]  # of one line or of many; infinite where the line has none
_TOO_NOISY = "Good and bad years outweigh the regulation (σe² ≥ 2r), so the model settles into no steady range."
_CYCLES = "With r of 2 or more, the annual model cycles instead of settling."
_PEAKED = "The fluctuations are too large for this CV (sd / K), which then understates them. Read sd / mean."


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
        return np.exp(np.minimum(self.a + (self.b - 1) * np.log(counts), 700))

    def stationary_density(self, counts: Floats) -> Floats | None:
        """The lognormal law, at positive counts."""
        if self.K is None:
            return None
        variance = self.sigma2 / (1 - self.b**2)
        return np.exp(-(np.log(counts / self.K) ** 2) / (2 * variance)) / (counts * np.sqrt(2 * np.pi * variance))


def logistic_quantities(line: Line) -> Quantities:
    r, noise, level = np.asarray(line.intercept), line.variance, _level(line)
    with np.errstate(all="ignore"):
        return {
            "r": r,
            "sigma2_e": noise,
            "K": np.where(level > 0, level, -np.inf),
            "return_time": np.where(r > 0, 1 / r, np.inf),
            "cv": np.where(noise < 2 * r, np.sqrt(noise / (2 * r - noise)), np.inf),
            "cv_discrete": np.where((r > 0) & (r < 2), np.sqrt(noise / (r * (2 - r))), np.inf),
        }


def _loglinear_quantities(line: Line) -> Quantities:
    b, level = 1 + np.asarray(line.slope), _level(line)
    with np.errstate(all="ignore"):
        variance = np.where(abs(b) < 1, line.variance / (1 - b * b), np.inf)
        size = np.where(abs(level) < 20, np.exp(level), np.copysign(np.inf, level))
        return {"b": b, "sigma2": line.variance, "K": size, "cv": np.sqrt(np.expm1(variance))}


def _level(line: Line) -> Numbers:
    """Where growth is zero. Without a pull towards that, the population runs off to the side of its mean growth."""
    return np.where(
        line.slope < 0, line.x_mean - line.y_mean / np.minimum(line.slope, -1e-100), np.copysign(np.inf, line.y_mean)
    )


def cv_over_k(cv: Numbers) -> Numbers:
    """From sd over the mean. It peaks where that is 1."""
    return cv / (1 + cv**2)


def logistic_estimates(fit: Regression, counts: Floats, scale: float, noise: Floats, aicc: float | None) -> Logistic:
    """`counts` are in units of `scale`, as they were fitted. `noise` is transitions × replicates, which may be none."""
    reasons = _unseen(logistic_quantities(fit.line)["K"], counts, "K", "cv_k", "cv", "cv_discrete", "return_time")
    if not reasons and fit.line.variance >= 2 * fit.line.intercept:
        reasons = dict.fromkeys(("cv_k", "cv", "cv_discrete"), _TOO_NOISY)
    elif not reasons and fit.line.intercept >= 2:
        reasons = {"cv_discrete": _CYCLES}
    found, intervals, draws = _summarised(logistic_quantities, fit, scale, noise, reasons)
    found["cv_k"], found["r_corrected"] = found["cv"] and cv_over_k(found["cv"]), None
    if "cv" in intervals:
        intervals["cv_k"] = _cv_over_k_interval(*intervals["cv"])
    if draws:
        found["r_corrected"], intervals["r_corrected"] = float(np.median(draws["r"])), intervals["r"]
    reasons |= {} if draws else {"r_corrected": "No simulations were asked for."}
    caveats = (_PEAKED,) if (found["cv"] or 0) > 1 else ()
    slope = float(fit.line.slope) / scale
    return Logistic(**found, slope=slope, aicc=aicc, intervals=intervals, reasons=reasons, caveats=caveats)


def loglinear_estimates(fit: Regression, counts: Floats, scale: float, noise: Floats, aicc: float | None) -> Loglinear:
    reasons = _unseen(_loglinear_quantities(fit.line)["K"] if -2 < fit.line.slope < 0 else np.inf, counts, "K", "cv")
    found, intervals, _ = _summarised(_loglinear_quantities, fit, scale, noise, reasons)
    a = float(fit.line.intercept - fit.line.slope * math.log(scale))
    return Loglinear(fit.line.rows, a, **found, aicc=aicc, intervals=intervals, reasons=reasons)


def _summarised(
    quantities: Callable[[Line], Quantities], fit: Regression, scale: float, noise: Floats, missing: dict[str, str]
) -> tuple[dict[str, Any], dict[str, Interval], Quantities]:
    """The estimates, their intervals and the draws behind those. Each is stretched to hold its biased estimate."""
    lines = [fit.line, fit.plausible(noise)] if noise.size else [fit.line]
    own, *drawn = (each | {"K": each["K"] * scale} for each in map(quantities, lines))
    found = {key: None if key in missing else min(float(value), 1e300) for key, value in own.items()}
    intervals, draws = {}, drawn[0] if drawn else {}
    ranks = np.round(np.multiply(TAILS, noise.shape[1] + 1)).astype(int) - 1
    for key in (key for key in draws if key not in missing):
        low, high = (end if math.isfinite(end) else None for end in np.sort(draws[key])[ranks].tolist())
        intervals[key] = stretched((low, high), found[key] or 0)
    return found, intervals, draws


def _cv_over_k_interval(low: float | None, high: float | None) -> Interval:
    low = low or 0.0
    if high is None:
        return cv_over_k(low) if low < 1 else None, None
    ends = cv_over_k(low), cv_over_k(high)
    return min(ends), 0.5 if low < 1 < high else max(ends)


def _unseen(equilibrium: float, counts: Floats, *keys: str) -> dict[str, str]:
    """Why these estimates do not exist, unless the equilibrium lies among the counts."""
    why = "the fitted growth does not lead back to any one size"
    if math.isfinite(equilibrium):
        side = "above its largest" if equilibrium > counts.max() else "below its smallest"
        why = f"the population would level off only {side} count"
    return {} if counts.min() <= equilibrium <= counts.max() else dict.fromkeys(keys, f"No equilibrium is seen: {why}.")
