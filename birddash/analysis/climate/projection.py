"""Fans of future counts under each climate scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.climate.effect import effect_in
from birddash.analysis.climate.least_squares import POLE_FLOOR
from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projectors import STATE_SPACE, Projector, projector_of
from birddash.analysis.climate.scenarios import ScenarioOptions, Scenarios, climate_scenarios
from birddash.analysis.climate.simulation import RegressionState, beyond_fit
from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.fans import Fan, default_threshold
from birddash.analysis.core.intervals import wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.analysis.state_space import State
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate, Ensemble
from birddash.data.series import in_whole_birds

MOST_PATHS = 200_000
WITHOUT_PARAMETER_UNCERTAINTY = "The bands leave out the uncertainty of the parameters, as in Gamelon et al. (2017)."
AT_POLE = (
    "In some years the weather is so extreme that the Beverton–Holt model breaks down, and crowding is capped at "
    f"{1 / POLE_FLOOR:g} times its usual effect."
)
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
    model
        The model's name.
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
    weather_matters
        Whether that effect is clear, also against the weather of the wrong years. For a regression, whether it has one.
    intervals, reasons, caveats
        95% intervals, why a value is None, and sentences on what limits the result.
    counted_years, counts
        The counts that were used.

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
    source: str
    paths: int
    parameter_uncertainty: bool
    scenarios: dict[str, Fan]
    threshold: float
    below_threshold: dict[str, Risk]
    warming_slope: float | None
    climate_effect: float | None
    weather_matters: bool
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    counted_years: Ints = bulk()
    counts: Floats = bulk()


@dataclass(frozen=True, eq=False)
class Projection:
    """A fitted model, ready to run. All scenarios meet the same draws, so they differ by their climate alone."""

    fit: Projector
    scenarios: Scenarios
    parameter_uncertainty: bool
    paths: int
    seed: int

    def __post_init__(self) -> None:
        if not 100 <= self.paths <= MOST_PATHS:
            raise DataError(f"A fan takes from 100 to {MOST_PATHS:,} paths.")
        if not self.fit.last_size:
            raise DataError(
                f"{self.fit.series.name} is down to zero in {self.years[0]}, and this model has no immigrants to start "
                "it again. End the years to use at a count above zero."
            )

    @property
    def years(self) -> Ints:
        """From that of the last count."""
        return np.append(self.fit.series.years[-1], self.scenarios.years)

    def draw(self, paths: int, random: np.random.Generator) -> State | RegressionState:
        return self.fit.draw(paths, random) if self.parameter_uncertainty else self.fit.typical()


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
        By default "state_space": the population's course, as in `fit_state_space`, with the weather in it. Or one of
        the regressions "density", "additive", "ricker" and "beverton_holt", or "best" for that with the lowest AICc.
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
        A fan and a chance of falling below the threshold for each scenario.

    Raises
    ------
    DataError
        If the counts and the weather share fewer than five changes, or the population is gone.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> fans = climate_fans(series, climate, census_cv=0.1)
    >>> fans.climate_effect > 0
    True
    >>> fans.scenarios["ssp585"].final.q50 > fans.scenarios["no_change"].final.q50
    True
    """
    fit = projector_of(series, climate, model, census_cv, seed)
    scenarios = climate_scenarios(climate, int(series.years[-1]), ensemble, options)
    return fans_of(Projection(fit, scenarios, parameter_uncertainty, paths, seed), threshold, progress)


def fans_of(run: Projection, threshold: float | None, progress: Progress) -> ClimateFans:
    series, paths = run.fit.series, run.paths
    if threshold is None:
        threshold = default_threshold(run.fit.last_size, in_whole_birds(series.counts, series.unit))
    scenarios, random = run.scenarios.each, np.random.default_rng(run.seed)

    def simulate_chunk(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        state, (weather_seed, noise_seed) = run.draw(size, random), random.integers(2**63, size=2)
        found: dict[tuple[str, str], NDArray[Any]] = {}
        for name, scenario in scenarios.items():
            weather = scenario.draw(size, np.random.default_rng(weather_seed)).T
            noise = np.random.default_rng(noise_seed)
            sizes = state.ahead(len(weather), noise, weather)
            found[name, "size"] = np.vstack([sizes[:1], state.counted(sizes[1:], noise)])
            found[name, "fallen"] = np.logical_or.accumulate(sizes[1:] < threshold)
            found[name, "outside"] = beyond_fit(weather, run.fit.weather)
            if isinstance(state, RegressionState) and run.fit.model == "beverton_holt":
                found[name, "pole"] = (state.parameters.k * weather).min(axis=0) + 1 < POLE_FLOOR
        return found

    simulated = simulate_in_chunks(simulate_chunk, paths, run.years.size * (len(scenarios) + 6), progress)
    shares = simulated.means
    fans = {
        name: Fan.of(scenario.label, run.years, simulated.quantiles[name, "size"], shares[name, "outside"])
        for name, scenario in scenarios.items()
    }
    interval, effect, matters = run.scenarios.warming_slope_interval, None, run.fit.model != "density"
    intervals = {"warming_slope": interval} if interval else {}
    if run.fit.model == STATE_SPACE:
        found = effect_in(run.fit)
        effect, intervals["climate_effect"], matters = found.effect, found.intervals["effect"], found.clear
    return ClimateFans(
        run.fit.basis,
        run.fit.model,
        run.scenarios.source,
        paths,
        run.parameter_uncertainty,
        fans,
        threshold,
        {name: _risk(shares[name, "fallen"], paths) for name in scenarios},
        run.scenarios.warming_slope,
        effect,
        matters,
        intervals,
        {key: reason for key, reason in _WHY_NONE.items() if key not in intervals},
        _caveats(run, fans, any(shares.get((name, "pole"), 0) for name in scenarios)),
        series.years,
        series.counts,
    )


def _risk(fallen: Floats, paths: int) -> Risk:
    return Risk(float(fallen[-1]), np.pad(fallen, (1, 0)), {"chance": wilson(float(fallen[-1]), paths)})


def _caveats(run: Projection, fans: dict[str, Fan], at_pole: bool) -> tuple[str, ...]:
    caveats = [] if run.parameter_uncertainty else [WITHOUT_PARAMETER_UNCERTAINTY]
    beyond = [
        f"{fan.years[fan.extrapolating][0]} under {fan.label}" for fan in fans.values() if fan.extrapolating.any()
    ]
    if beyond and run.fit.model != "density":
        caveats.append(
            f"A quarter or more of the years have weather beyond any in the fit, from {' and from '.join(beyond)}. No "
            "count tells how the birds respond to that."
        )
    assumed = "The projection assumes that the birds go on as they have, and respond to the weather as they have."
    return (*caveats, assumed, *[AT_POLE] * at_pole, *run.fit.caveats, *run.scenarios.caveats)
