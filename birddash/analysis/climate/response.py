"""Growth against density in cold to mild winters, and the equilibrium that each kind of winter would hold."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.climate.least_squares import Fit, crowding
from birddash.analysis.climate.simulation import Parameters, draw_parameters, estimates
from birddash.analysis.core.fans import quantiles
from birddash.analysis.core.intervals import TAILS, percentile_interval
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats
from birddash.data.climate import Climate

WINTERS = (-2.0, -1.0, 0.0, 1.0, 2.0)
_DRAWS = 2000


@dataclass(frozen=True)
class WinterResponse:
    """One regression in one kind of year.

    Attributes
    ----------
    E, value
        The weather, in sds and in the variable's own units.
    K, gamma, intervals
        The size that a run of such years would hold, if any, −∂ln λ/∂ln N there, and their 95% intervals.
    curve
        Four rows: sizes, the expected Δln N at each, and the ends of its 95% band.
    """

    E: float
    value: float
    K: float | None
    gamma: float | None
    intervals: dict[str, Interval]
    curve: Floats = bulk()


def winter_responses(fit: Fit, climate: Climate, seed: int) -> tuple[WinterResponse, ...]:
    """At E = −2 … 2, with K(E) = (r + cE) / (β·g(E))."""
    best, draws = estimates(fit), draw_parameters(fit, _DRAWS, np.random.default_rng(seed))
    sizes, winters = np.linspace(0, 1.05 * fit.data.start.max(), 25), []
    for effect in WINTERS:
        curve = np.vstack([sizes, best.growth(sizes, effect), quantiles(draws.growth(sizes[:, None], effect), TAILS)])
        size, gamma = float(_equilibria(best, effect)[0]), float((best.r + best.c * effect)[0])
        ends = np.sort(_equilibria(draws, effect))[[_DRAWS // 40, -1 - _DRAWS // 40]].tolist()
        low, high = (end if np.isfinite(end) else None for end in ends)
        intervals: dict[str, Interval] = {"K": (low, high), "gamma": percentile_interval(draws.r + draws.c * effect)}
        winter = WinterResponse(effect, climate.mean + effect * climate.sd, size, gamma, intervals, curve)
        winters.append(winter if 0 < size < np.inf else replace(winter, K=None, gamma=None, intervals={}))
    return tuple(winters)


def _equilibria(parameters: Parameters, effect: float) -> Floats:
    """Zero where the population always shrinks, and infinite where nothing stops its growth."""
    growth = parameters.r + parameters.c * effect
    slope = parameters.beta * crowding(parameters.model, parameters.k, effect)
    return np.where(growth > 0, np.divide(growth, slope, out=np.full(growth.shape, np.inf), where=slope > 0), 0.0)
