"""Fans of future counts under each climate scenario."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.fan import Fan, fan_of, share_outside
from birddash.analysis.climate.least_squares import POLE_FLOOR, Fit
from birddash.analysis.climate.models import EXACT_COUNTS, Basis, basis_of, chosen_fit
from birddash.analysis.climate.scenarios import ScenarioOptions, Scenarios, climate_scenarios
from birddash.analysis.climate.simulation import Parameters, draw_noise, draw_parameters, estimates, simulate
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.analysis.shares import wilson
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
    parameters: Parameters
    noise: Floats
    seed: int

    def climate(self, scenario: str) -> Floats:
        return self.scenarios.each[scenario].draw(len(self.noise), np.random.default_rng([self.seed, 1]))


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
    random = np.random.default_rng(seed)
    noise = draw_noise(paths, scenarios.years.size, random)
    parameters = draw_parameters(fit, paths, random) if parameter_uncertainty else estimates(fit)
    years = np.concatenate([[last_year], scenarios.years])
    return Projection(basis_of(series, climate, data), fit, scenarios, start, years, parameters, noise, seed)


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
    fans: dict[str, Fan] = {}
    risks, floored = {}, 0.0
    for name, scenario in run.scenarios.each.items():
        progress(f"Projecting {scenario.label}", len(fans) / len(run.scenarios.each))
        future = run.climate(name)
        sizes = simulate(run.parameters, run.start, future, run.noise)
        fans[name] = fan_of(scenario.label, run.years, sizes, share_outside(future, run.fit.data.climate))
        risks[name] = _risk(sizes, threshold)
        if run.fit.model == "beverton_holt":
            floored = max(floored, float((1 + run.parameters.k[:, None] * future < POLE_FLOOR).any(axis=1).mean()))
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
        _caveats(run, fans, floored, parameter_uncertainty),
        series.years,
        series.counts,
    )


def _risk(sizes: Floats, threshold: float) -> Risk:
    fallen = np.logical_or.accumulate(sizes.T[1:] < threshold).mean(axis=1)
    return Risk(float(fallen[-1]), np.pad(fallen, (1, 0)), {"chance": wilson(float(fallen[-1]), len(sizes))})


def _caveats(run: Projection, fans: dict[str, Fan], floored: float, parameter_uncertainty: bool) -> tuple[str, ...]:
    caveats = []
    beyond = [f"{fan.label}, {fan.years[fan.extrapolating][0]}" for fan in fans.values() if fan.extrapolating.any()]
    if beyond and run.fit.model != "density":
        caveats.append(
            "In some years a quarter or more of the winters lie beyond any in the fit, where no count tells how "
            f"the birds respond. The first such year: {'; '.join(beyond)}."
        )
    if run.fit.best.coefficients[0, 2] <= 0:
        caveats.append("The counts show no regulation, so most paths run without any, and nothing limits their growth.")
    elif (unregulated := float(np.mean(run.parameters.beta == 0))) >= 0.025:
        caveats.append(f"Regulation is uncertain: {unregulated:.0%} of the paths run without any.")
    if floored:
        caveats.append(
            f"On up to {floored:.1%} of a scenario's paths a winter nears the pole of the Beverton–Holt form, where "
            f"1 + kE is held at {POLE_FLOOR}."
        )
    if not parameter_uncertainty:
        caveats.append("Parameter uncertainty is switched off, so the bands are too narrow.")
    assumed = f"The fans assume that the fitted model goes on holding. {EXACT_COUNTS}"
    return (*caveats, *run.fit.data.caveats, *run.scenarios.caveats, assumed)
