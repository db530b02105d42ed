"""Growth against density in cold to mild winters, and the equilibrium that each kind of winter would hold."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.least_squares import crowding
from birddash.analysis.climate.models import Basis, basis_of, chosen_fit
from birddash.analysis.climate.simulation import Parameters, draw_parameters, estimates
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.core.fans import quantiles
from birddash.analysis.core.intervals import TAILS, percentile_interval
from birddash.analysis.results import Interval, bulk
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

WINTERS = (-2.0, -1.0, 0.0, 1.0, 2.0)
_DRAWS = 2000


@dataclass(frozen=True)
class WinterResponse:
    E: float
    value: float  # E in the variable's own units
    observed: bool  # whether E lies within the range in the fit
    K: float | None
    gamma: float | None  # −∂ln λ/∂ln N at K
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    growth: Floats = bulk()
    growth_low: Floats = bulk()
    growth_high: Floats = bulk()


@dataclass(frozen=True)
class ClimateResponse:
    basis: Basis
    model: str
    winters: tuple[WinterResponse, ...]
    caveats: tuple[str, ...]
    sizes: Floats = bulk()
    observed_years: Ints = bulk()
    observed_sizes: Floats = bulk()
    observed_growth: Floats = bulk()
    observed_climate: Floats = bulk()


def climate_response(series: Series, climate: Climate, *, model: str | None = None, seed: int = 1) -> ClimateResponse:
    """Expected Δln N against N at E = −2 … 2, with K(E) = (r + cE) / (β·g(E))."""
    data = transitions_of(series, climate)
    fit = chosen_fit(data, model)
    best, draws = estimates(fit), draw_parameters(fit, _DRAWS, np.random.default_rng(seed))
    sizes = np.linspace(0, 1.05 * data.start.max(), 25)
    winters = []
    for effect in WINTERS:
        low, high = quantiles(draws.growth(sizes[:, None], effect), TAILS)
        equilibrium, gamma, intervals, reasons = _equilibrium(best, draws, effect)
        observed = bool(data.climate.min() <= effect <= data.climate.max())
        value, growth = climate.mean + effect * climate.sd, best.growth(sizes, effect)
        winters.append(
            WinterResponse(effect, value, observed, equilibrium, gamma, intervals, reasons, growth, low, high)
        )
    return ClimateResponse(
        basis_of(series, climate, data.years),
        fit.model,
        tuple(winters),
        _extrapolated(winters),
        sizes,
        data.years,
        data.start,
        data.growth,
        data.climate,
    )


def _equilibrium(
    best: Parameters, draws: Parameters, effect: float
) -> tuple[float | None, float | None, dict[str, Interval], dict[str, str]]:
    size, gamma = float(_equilibria(best, effect)[0]), float((best.r + best.c * effect)[0])
    if not 0 < size < np.inf:
        why = "Growth does not slow as numbers rise." if size else "In such years even a small population shrinks."
        return None, None, {}, dict.fromkeys(("K", "gamma"), why)
    ordered = np.sort(_equilibria(draws, effect))
    low, high = ordered[[_DRAWS // 40, -1 - _DRAWS // 40]].tolist()
    size_interval = (low if np.isfinite(low) else None, high if np.isfinite(high) else None)
    return size, gamma, {"K": size_interval, "gamma": percentile_interval(draws.r + draws.c * effect)}, {}


def _equilibria(parameters: Parameters, effect: float) -> Floats:
    """Zero where the population always shrinks, and infinite where nothing stops its growth."""
    growth = parameters.r + parameters.c * effect
    slope = parameters.beta * crowding(parameters.model, parameters.k, effect)
    return np.where(growth > 0, np.divide(growth, slope, out=np.full(growth.shape, np.inf), where=slope > 0), 0.0)


def _extrapolated(winters: list[WinterResponse]) -> tuple[str, ...]:
    unseen = " or ".join(f"{winter.E:+g}".replace("-", "−") for winter in winters if not winter.observed)
    return (f"No counted year had weather at E = {unseen}, so the model guesses there.",) if unseen else ()
