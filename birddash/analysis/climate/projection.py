"""Fans of future counts under each climate scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.climate.least_squares import POLE_FLOOR, Fit
from birddash.analysis.climate.models import EXACT_COUNTS, Basis, basis_of, chosen_fit
from birddash.analysis.climate.scenarios import ScenarioOptions, Scenarios, climate_scenarios
from birddash.analysis.climate.simulation import (
    Parameters,
    beyond_fit,
    draw_noise,
    draw_parameters,
    estimates,
    simulate,
)
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.fans import Fan
from birddash.analysis.core.intervals import wilson
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate, Ensemble

MOST_PATHS = 200_000


@dataclass(frozen=True)
class Risk:
    """The chance of having fallen below the threshold: by the last year, and by each year."""

    chance: float
    by_year: Floats
    intervals: dict[str, Interval]  # Monte Carlo error only: the chance already averages over all else


@dataclass(frozen=True)
class ClimateFans:
    basis: Basis
    model: str
    source: str
    paths: int
    parameter_uncertainty: bool
    scenarios: dict[str, Fan]
    threshold: float
    below_threshold: dict[str, Risk]
    warming_slope: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    counted_years: Ints = bulk()
    counts: Floats = bulk()


@dataclass(frozen=True, eq=False)
class Projection:
    """A fitted model, ready to run. All scenarios meet the same draws, so they differ by their climate alone."""

    basis: Basis
    fit: Fit
    scenarios: Scenarios
    start: float
    years: Ints  # from that of the last count
    parameter_uncertainty: bool
    paths: int
    seed: int

    def draw(self, paths: int, random: np.random.Generator) -> tuple[Parameters, Floats]:
        """The parameters and the yearly noise of so many paths."""
        noise = draw_noise(paths, self.scenarios.years.size, random)
        return draw_parameters(self.fit, paths, random) if self.parameter_uncertainty else estimates(self.fit), noise


def prepare(
    series: Series,
    climate: Climate,
    ensemble: Ensemble | None,
    options: ScenarioOptions | None,
    model: str | None,
    parameter_uncertainty: bool,
    paths: int,
    seed: int,
) -> Projection:
    if not 100 <= paths <= MOST_PATHS:
        raise DataError(f"A fan takes from 100 to {MOST_PATHS:,} paths.")
    data = transitions_of(series, climate)
    fit = chosen_fit(data, model)
    last_year, start = int(series.years[-1]), float(series.counts[-1])
    if start == 0:
        raise DataError(
            f"The last count of {series.name}, in {last_year}, is zero, and this model has no immigrants to start it "
            "again. End the years to use at a count above zero."
        )
    scenarios = climate_scenarios(climate, last_year, ensemble, options)
    years = np.concatenate([[last_year], scenarios.years])
    return Projection(basis_of(series, climate, data), fit, scenarios, start, years, parameter_uncertainty, paths, seed)


def climate_fans(
    series: Series,
    climate: Climate,
    ensemble: Ensemble | None = None,
    options: ScenarioOptions | None = None,
    *,
    model: str | None = None,
    parameter_uncertainty: bool = True,
    threshold: float | None = None,
    paths: int = 4000,
    seed: int = 1,
    progress: Progress = no_progress,
) -> ClimateFans:
    """Project from the last count. By default the model is the best by AICc, and the threshold half the last count,
    to two digits.
    """
    run = prepare(series, climate, ensemble, options, model, parameter_uncertainty, paths, seed)
    threshold = float(f"{run.start / 2:.2g}") if threshold is None else threshold
    scenarios, random = run.scenarios.each, np.random.default_rng(seed)
    weather = {name: np.random.default_rng([seed, 1]) for name in scenarios}

    def simulate_chunk(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        parameters, noise = run.draw(size, random)
        found: dict[tuple[str, str], NDArray[Any]] = {("", "unregulated"): parameters.beta == 0}
        for name, scenario in scenarios.items():
            future = scenario.draw(size, weather[name])
            found[name, "size"] = sizes = simulate(parameters, run.start, future, noise).T
            found[name, "fallen"] = np.logical_or.accumulate(sizes[1:] < threshold)
            found[name, "outside"] = beyond_fit(future.T, run.fit.data.climate)
            if run.fit.model == "beverton_holt":
                found[name, "floored"] = (1 + parameters.k * future.T < POLE_FLOOR).any(axis=0)
        return found

    simulated = simulate_in_chunks(simulate_chunk, paths, run.years.size * (len(scenarios) + 4), progress)
    shares = simulated.means
    fans = {
        name: Fan.of(scenario.label, run.years, simulated.quantiles[name, "size"], shares[name, "outside"])
        for name, scenario in scenarios.items()
    }
    risks = {name: _risk(shares[name, "fallen"], paths) for name in scenarios}
    floored = max(float(shares.get((name, "floored"), 0)) for name in scenarios)
    slope, interval = run.scenarios.warming_slope, run.scenarios.warming_slope_interval
    return ClimateFans(
        run.basis,
        run.fit.model,
        run.scenarios.source,
        paths,
        parameter_uncertainty,
        fans,
        threshold,
        risks,
        slope,
        {"warming_slope": interval} if interval else {},
        {} if interval else {"warming_slope": "It is estimated only for the built-in pathways."},
        _caveats(run, fans, floored, float(shares["", "unregulated"])),
        series.years,
        series.counts,
    )


def _risk(fallen: Floats, paths: int) -> Risk:
    return Risk(float(fallen[-1]), np.pad(fallen, (1, 0)), {"chance": wilson(float(fallen[-1]), paths)})


def _caveats(run: Projection, fans: dict[str, Fan], floored: float, unregulated: float) -> tuple[str, ...]:
    caveats = []
    beyond = [f"{fan.label}, {fan.years[fan.extrapolating][0]}" for fan in fans.values() if fan.extrapolating.any()]
    if beyond and run.fit.model != "density":
        caveats.append(
            "In some years a quarter or more of the winters lie beyond any in the fit, where no count tells how "
            f"the birds respond. The first such year: {'; '.join(beyond)}."
        )
    if run.fit.best.coefficients[0, 2] <= 0:
        caveats.append("The counts show no regulation, so most paths run without any, and nothing limits their growth.")
    elif unregulated >= 0.025:
        caveats.append(f"Regulation is uncertain: {unregulated:.0%} of the paths run without any.")
    if floored:
        caveats.append(
            f"On up to {floored:.1%} of a scenario's paths a winter nears the pole of the Beverton–Holt form, where "
            f"1 + kE is held at {POLE_FLOOR}."
        )
    if not run.parameter_uncertainty:
        caveats.append("Parameter uncertainty is switched off, so the bands are too narrow.")
    assumed = f"The fans assume that the fitted model goes on holding. {EXACT_COUNTS}"
    return (*caveats, *run.fit.data.caveats, *run.scenarios.caveats, assumed)
