"""Intervals by inverting bootstrap tests.

A short series overstates the pull towards equilibrium, and the more so the weaker it is, so a bootstrap at the
estimate alone covers too rarely. Here each trial value is tested against simulations in which that value is true.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from birddash.analysis.core.lines import Contrast, Line, Numbers
from birddash.analysis.results import Interval
from birddash.analysis.variability.models import Regression
from birddash.data.arrays import Floats

NODES = 9  # trial values that are simulated; the critical values between them are interpolated
_STEPS = 60  # trial values from one node to the next


@dataclass(frozen=True)
class Damping:
    """How the strength of regulation damps noise: stationary variance = noise variance / damping."""

    of: Callable[[Numbers], Numbers]
    derivative: Callable[[Numbers], Numbers]
    strength: Callable[[Floats, float], Floats]  # the inverse, on the side of the given estimate
    most: float


DIFFUSION = Damping(lambda r: 2 * r, lambda _: 2, lambda damping, _: damping / 2, np.inf)
ANNUAL = Damping(
    lambda r: r * (2 - r),
    lambda r: 2 - 2 * r,
    lambda damping, near: 1 + np.copysign(np.sqrt(np.maximum(1 - damping, 0)), near - 1),
    1.0,
)


@dataclass(frozen=True)
class _Inverted:
    low: float | None
    high: float | None
    median_unbiased: float


def _invert(
    fit: Regression,
    noise: Floats,
    nodes: Floats,
    null: Callable[[Floats], Line],
    statistic: Callable[[Line, Floats], Floats],
    tails: tuple[float, float] = (0.025, 0.025),
) -> _Inverted:
    """The span of the trial values that a 5% test accepts. It is open where it reaches an end node."""
    column = nodes[:, None]
    simulated = np.sort(statistic(fit.refits(null(column), noise), column), axis=1)
    ranks = np.round(np.array([tails[0], 0.5, 1 - tails[1]]) * (noise.shape[1] + 1)).astype(int) - 1
    trials = np.interp(np.arange((len(nodes) - 1) * _STEPS + 1) / _STEPS, np.arange(len(nodes)), nodes)
    lower, median, upper = (np.interp(trials, nodes, simulated[:, rank]) if rank >= 0 else -np.inf for rank in ranks)
    observed = statistic(fit.line, trials)
    centre = int(np.argmin(np.abs(observed - median)))
    accepted = np.append(np.flatnonzero((lower <= observed) & (observed <= upper)), centre)
    margin = np.minimum(observed - lower, upper - observed)

    def edge(inside: int, outside: int) -> float | None:
        if not 0 <= outside < len(trials):
            return None
        return float(np.interp(0, margin[[outside, inside]], trials[[outside, inside]]))

    first, last = accepted.min(), accepted.max()
    return _Inverted(edge(first, first - 1), edge(last, last + 1), float(trials[centre]))


def strength_interval(fit: Regression, noise: Floats) -> tuple[Interval, float]:
    """The interval of r or of 1 − b, and the value at which the fit is as likely to be too high as too low."""
    contrast, line = fit.model.strength, fit.line
    reach = _t_reach(line)
    nodes = line.value(contrast) + line.error(contrast) * np.array([-reach, -4, -3.2, -2.4, -1.6, -0.7, 0.5, 2, reach])
    found = _invert(fit, noise, nodes, lambda at: line.restricted(contrast, at), lambda each, at: each.t(contrast, at))
    return (found.low, found.high), found.median_unbiased


def equilibrium_interval(fit: Regression, noise: Floats) -> Interval:
    """The sizes at which growth may be zero. Trial sizes are tangents of angles, so that they reach infinity."""
    line = fit.line
    spread = np.sqrt(line.x_squares / line.rows)

    def growth_at(angle: Floats) -> Contrast:
        return np.cos(angle), line.x_mean * np.cos(angle) + spread * np.sin(angle)

    def null(angle: Floats) -> Line:
        best = line.restricted(growth_at(angle), 0.0)
        attracts = best.slope < 0
        return replace(best, slope=best.slope * attracts, y_mean=best.y_mean * attracts)

    nodes = np.linspace(np.arctan((fit.model.smallest_size - line.x_mean) / spread), np.pi / 2, NODES)
    # With |t|, the interval closes about when the test for density dependence rejects; with two tails, far later.
    found = _invert(fit, noise, nodes, null, lambda each, angle: np.abs(each.t(growth_at(angle))), tails=(0, 0.05))
    low, high = (None if end is None else float(line.x_mean + spread * np.tan(end)) for end in (found.low, found.high))
    return low, high


def stationary_variance_interval(fit: Regression, noise: Floats, damping: Damping) -> Interval:
    """Of noise variance / damping. Its inverse is what is tested, since that passes smoothly through zero."""
    contrast, line = fit.model.strength, fit.line
    estimate, freedom = line.value(contrast), line.rows - 2

    def statistic(each: Line, precision: Floats) -> Floats:
        strength, implied = each.value(contrast), precision * each.variance
        error = np.hypot(damping.derivative(strength) * each.error(contrast), implied * np.sqrt(2 / freedom))
        return (damping.of(strength) - implied) / error

    def null(precision: Floats) -> Line:
        variances = line.variance * np.exp(np.linspace(-6, 4, 81) * np.sqrt(2 / freedom))
        variances = np.minimum(variances, damping.most / np.maximum(precision, 1e-12))
        strengths = damping.strength(precision * variances, estimate)
        deviance = np.log(variances) + line.restricted(contrast, strengths).variance / variances
        best = np.argmin(deviance, axis=1, keepdims=True)
        strength, variance = (np.take_along_axis(each, best, axis=1) for each in (strengths, variances))
        return replace(line.restricted(contrast, strength), variance=variance)

    # The nodes run from no regulation at all to well past the most that the data allow.
    dampings = damping.of(estimate + _t_reach(line) * line.error(contrast) * np.linspace(-1, 1, 21))
    least_variance = line.variance * freedom / scipy.special.chdtri(freedom, 0.001)
    most_variance = line.variance * freedom / scipy.special.chdtri(freedom, 0.999)
    low, high = np.sqrt([max(dampings.min(), 0) / most_variance, dampings.max() / least_variance])
    found = _invert(fit, noise, np.linspace(low, high, NODES) ** 2, null, statistic)
    return 1 / (found.high or float(high) ** 2), 1 / found.low if found.low else None


def _t_reach(line: Line) -> float:
    """A number of standard errors beyond any critical value."""
    return float(2.5 + scipy.special.stdtrit(line.rows - 2, 0.995))
