"""Fans of future counts under each climate scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.climate.choice import choose_model
from birddash.analysis.climate.least_squares import POLE_FLOOR
from birddash.analysis.climate.models import Basis, basis_of
from birddash.analysis.climate.projectors import STATE_SPACE, Paths, Projector, projector_of
from birddash.analysis.climate.scenarios import ScenarioOptions, Scenarios, climate_scenarios
from birddash.analysis.climate.simulation import beyond_fit, draw_noise
from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.fans import Fan, default_threshold
from birddash.analysis.core.intervals import percentile_interval, wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.analysis.state_space.course import change_of_course
from birddash.analysis.stationarity import Stationarity, assess_stationarity
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate, Ensemble
from birddash.data.series import in_whole_birds

MOST_PATHS = 200_000
_WHY_NONE = {
    "warming_slope": "It is estimated only for the built-in pathways.",
    "climate_effect": "It is given for the state-space model. The regressions have theirs in `climate_models`.",
}


@dataclass(frozen=True)
class Risk:
    """The chance that the population has fallen below the threshold.

    Attributes
    ----------
    chance, by_year
        By the last year, and by each year of the fan.
    intervals
        The simulation's error alone: the chance already averages over all else.
    """

    chance: float
    by_year: Floats
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class ClimateFans(Result):
    """Future counts under each climate scenario.

    Attributes
    ----------
    basis
        The population, years and weather behind the fit.
    model, model_reason
        The model's name and, unless the user named it, why it was used.
    stationarity
        Whether the counts stay around one level, and any step or wild count.
    source, paths, parameter_uncertainty
        Where the scenarios came from, the paths in each, and whether each path drew its own parameters.
    scenarios
        The fan of each scenario. "no_change" is always among them.
    threshold, below_threshold
        A population size, and each scenario's chance of falling below it.
    warming_slope
        The observed local warming for each global degree, with the built-in pathways.
    climate_effect
        In the state-space model, the change of ln growth for one sd of the weather.
    intervals, reasons, caveats
        95% intervals, why a value is None, and sentences on what limits the result.
    counted_years, counts
        The counts that were used.
    change_of_course
        A late jump or a turn of the counts, in words. The fans do not single out the years since.

    Examples
    --------
    >>> from birddash.analysis import climate_fans
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> found = climate_fans(study.populations["Dipper"], climate_of(study["climate"]), model="additive", paths=500)
    >>> found.below_threshold.keys() == found.scenarios.keys()
    True
    """

    basis: Basis
    model: str
    model_reason: str
    stationarity: Stationarity
    source: str
    paths: int
    parameter_uncertainty: bool
    scenarios: dict[str, Fan]
    threshold: float
    below_threshold: dict[str, Risk]
    warming_slope: float | None
    climate_effect: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    counted_years: Ints = bulk()
    counts: Floats = bulk()
    change_of_course: str = ""


@dataclass(frozen=True, eq=False)
class Projection:
    """A fitted model, ready to run. All scenarios meet the same draws, so they differ by their climate alone."""

    basis: Basis
    fit: Projector
    scenarios: Scenarios
    years: Ints  # from that of the last count
    parameter_uncertainty: bool
    paths: int
    seed: int

    def draw(self, paths: int, random: np.random.Generator) -> tuple[Paths, Floats]:
        """The parameters and the yearly noise of so many paths."""
        noise = draw_noise(paths, self.scenarios.years.size, random)
        return self.fit.draw(paths, random) if self.parameter_uncertainty else self.fit.typical(), noise


def prepare(
    series: Series,
    climate: Climate,
    ensemble: Ensemble | None,
    options: ScenarioOptions | None,
    model: str,
    parameter_uncertainty: bool,
    paths: int,
    seed: int,
    census_cv: float | None = None,
) -> Projection:
    if not 100 <= paths <= MOST_PATHS:
        raise DataError(f"A fan takes from 100 to {MOST_PATHS:,} paths.")
    fit, last_year = projector_of(series, climate, model, census_cv, seed), int(series.years[-1])
    scenarios = climate_scenarios(climate, last_year, ensemble, options)
    years = np.concatenate([[last_year], scenarios.years])
    return Projection(basis_of(series, climate, fit.years), fit, scenarios, years, parameter_uncertainty, paths, seed)


def climate_fans(
    series: Series,
    climate: Climate,
    ensemble: Ensemble | None = None,
    options: ScenarioOptions | None = None,
    *,
    model: str | None = None,
    census_cv: float | None = None,
    parameter_uncertainty: bool = True,
    threshold: float | None = None,
    paths: int = 4000,
    seed: int = 1,
    progress: Progress = no_progress,
) -> ClimateFans:
    """Project a population from its last count under each climate scenario.

    Parameters
    ----------
    series, climate
        The counts, and the observed weather that acts on their changes.
    ensemble, options
        Climate models' runs of the same variable, and how to make scenarios with or without them.
    model
        "state_space", one of the regressions "density", "additive", "ricker" and "beverton_holt", or "best" for the
        regression with the lowest AICc. By default the state-space model where the counts trend, have gaps, zeros or
        a known error, or where it wins a backtest on them, and otherwise "best".
    census_cv
        The counting error, as in `fit_state_space`. The regressions take counts as exact.
    parameter_uncertainty
        Whether each path draws its own parameters.
    threshold
        The size below which a fall is counted. By default half the last size, to two digits.
    paths, seed
        The number of simulated paths in each scenario, and the seed that repeats them.
    progress
        Called with the stage and the share of the work that is done.

    Returns
    -------
    ClimateFans
        A fan and a chance of falling below the threshold for each scenario, and which model was used and why.

    Raises
    ------
    DataError
        If the counts and the weather share fewer than five changes, or a regression is to start from zero.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> fans = climate_fans(series, climate, census_cv=0.1)
    >>> fans.model_reason
    'The state-space model is used because the counts have a known error.'
    >>> fans.scenarios["ssp585"].final.q50 > fans.scenarios["no_change"].final.q50
    True
    """
    choice = choose_model(series, climate, model, census_cv)
    run = prepare(series, climate, ensemble, options, choice.model, parameter_uncertainty, paths, seed, census_cv)
    if threshold is None:
        threshold = default_threshold(run.fit.last_size, in_whole_birds(series.counts, series.unit))
    scenarios, random = run.scenarios.each, np.random.default_rng(seed)
    weather, errors = ({name: np.random.default_rng([seed, part]) for name in scenarios} for part in (1, 2))

    def simulate_chunk(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        drawn, noise = run.draw(size, random)
        found: dict[tuple[str, str], NDArray[Any]] = {("", "unregulated"): drawn.unregulated}
        for name, scenario in scenarios.items():
            future = scenario.draw(size, weather[name])
            sizes = drawn.sizes(future, noise)
            found[name, "size"] = drawn.counts(sizes, errors[name]).T
            found[name, "fallen"] = np.logical_or.accumulate(sizes.T[1:] < threshold)
            found[name, "outside"] = beyond_fit(future.T, run.fit.weather)
            if drawn.floored:
                found[name, "floored"] = drawn.floored(future)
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
    intervals, effects = {"warming_slope": interval} if interval else {}, run.fit.effects
    if effects is not None:
        intervals["climate_effect"] = percentile_interval(effects)
    stationarity = assess_stationarity(series)
    misled = stationarity.abrupt or choice.model != STATE_SPACE
    return ClimateFans(
        run.basis,
        run.fit.model,
        choice.reason,
        stationarity,
        run.scenarios.source,
        paths,
        parameter_uncertainty,
        fans,
        threshold,
        risks,
        slope,
        None if effects is None else float(np.median(effects)),
        intervals,
        {key: reason for key, reason in _WHY_NONE.items() if key not in intervals},
        (*(stationarity.caveats if misled else ()), *_caveats(run, fans, floored, float(shares["", "unregulated"]))),
        series.years,
        series.counts,
        change_of_course(series, stationarity),
    )


def _risk(fallen: Floats, paths: int) -> Risk:
    return Risk(float(fallen[-1]), np.pad(fallen, (1, 0)), {"chance": wilson(float(fallen[-1]), paths)})


def _caveats(run: Projection, fans: dict[str, Fan], floored: float, unregulated: float) -> tuple[str, ...]:
    caveats = []
    beyond = [f"{fan.label}, {fan.years[fan.extrapolating][0]}" for fan in fans.values() if fan.extrapolating.any()]
    if beyond and run.fit.model != "density":
        caveats.append(
            "In some years a quarter or more of the paths meet weather beyond any in the fit, where no count tells how "
            f"the birds respond. The first such year: {'; '.join(beyond)}."
        )
    if unregulated >= 0.5:
        caveats.append("The counts show little or no regulation, so most paths run without any limit to rise or fall.")
    elif unregulated >= 0.025:
        caveats.append(f"Regulation may not hold: {unregulated:.0%} of the paths run without any.")
    if floored:
        caveats.append(
            f"On up to {max(floored, 0.001):.1%} of a scenario's paths the weather is so extreme that the "
            f"Beverton–Holt model breaks down, and crowding is capped at {1 / POLE_FLOOR:g} times its usual effect."
        )
    if not run.parameter_uncertainty:
        caveats.append("Parameter uncertainty is switched off, so the bands are too narrow.")
    return (
        *caveats,
        *run.fit.caveats,
        *run.scenarios.caveats,
        "The projection assumes that the birds go on responding to the weather as they have.",
    )
