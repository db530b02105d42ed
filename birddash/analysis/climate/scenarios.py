"""Future climate, standardised as the observed one is, for any population model to run under."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.climate.sources import Runs, ensemble_runs, local_warming, matching_years, pathway_runs
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import STANDARD_SCENARIO, Climate, Ensemble, is_temperature
from birddash.data.errors import DataError
from birddash.data.pathways import global_warming
from birddash.data.years import describe_years

NO_CHANGE = "no_change"
SOURCES = ("ensemble", "pathways", "sliders")
NORMAL_YEARS = 30  # the length of a climate normal
LONGEST_HORIZON = 150


@dataclass(frozen=True)
class ScenarioOptions:
    """Where the future climate comes from, and how far it runs.

    Attributes
    ----------
    source
        "ensemble" (the study's own), "pathways" (the built-in SSP pathways) or "sliders" (a trend that you set). None
        is the first that the data allow.
    until
        The last year, at most 150 years on. None is 2050, or about 50 years on where 2050 is near or very far.
    pooled
        With an ensemble, whether to standardise all members alike, by the mean of their means and of their sds.
    warming_factor
        With pathways, the local warming for each global °C. None is that of the place's ensemble, or else 1.
    trend, variance_ratio
        With "sliders", the trend in baseline sds a decade, and the variance in the last year over that of recent years.
    reshuffle
        With an ensemble, whether to keep each member's trend and draw its weather afresh. None does so where a
        scenario has under 30 members, whose own years would make the fans bumpy.

    Examples
    --------
    >>> from birddash.analysis import ScenarioOptions, climate_scenarios
    >>> from birddash.data import climate_of
    >>> options = ScenarioOptions("sliders", until=2040, trend=0.5)
    >>> list(climate_scenarios(climate_of(example("dipper")["climate"]), 2024, options=options).each)
    ['trend', 'no_change']
    """

    source: str | None = None
    until: int | None = None
    pooled: bool = False
    warming_factor: float | None = None
    trend: float = 0.2
    variance_ratio: float = 1.0
    reshuffle: bool | None = None


@dataclass(frozen=True, eq=False)
class Scenario:
    """One future climate.

    Attributes
    ----------
    label
        Its name in words.
    runs
        E, as members × years.
    weather, weather_scale
        Deviations to resample and add to a run, and their scale in each year, which is 0 where the run has its own
        weather.
    """

    label: str
    runs: Floats
    weather: Floats
    weather_scale: Floats

    def draw(self, paths: int, random: np.random.Generator) -> Floats:
        """E as paths × years. The members take turns, so they weigh alike."""
        members, years = self.runs.shape
        drawn = self.runs.T[:, random.permutation(members)[np.arange(paths) % members]]
        if self.weather_scale.any():
            drawn += random.choice(self.weather, (years, paths)) * self.weather_scale[:, None]
        return drawn.T


@dataclass(frozen=True, eq=False)
class Scenarios(Result):
    """Future climates, from `climate_scenarios`. Their values are E, in sds from the mean of the observed baseline.

    Attributes
    ----------
    source
        "ensemble", "pathways" or "sliders".
    years
        Column j of a scenario acts on the change into `years[j]`.
    each
        The scenarios by name. "no_change" comes last.
    caveats
        What to keep in mind when reading the result, as sentences.
    warming_slope, warming_slope_interval
        With pathways, the observed local warming for each modelled global °C, and its 95% interval.

    Examples
    --------
    >>> from birddash.analysis import ScenarioOptions, climate_scenarios
    >>> from birddash.data import climate_of
    >>> climate = climate_of(example("dipper")["climate"])
    >>> scenarios = climate_scenarios(climate, 2024, options=ScenarioOptions(until=2050))
    >>> scenarios.draw(paths=100, seed=1)["ssp245"].shape
    (100, 26)
    """

    source: str
    years: Ints
    each: dict[str, Scenario]
    caveats: tuple[str, ...]
    warming_slope: float | None = None
    warming_slope_interval: Interval | None = None

    def draw(self, paths: int, seed: int) -> dict[str, Floats]:
        """For each scenario, `paths` draws of E as paths × years, which `seed` repeats.

        Parameters
        ----------
        seed
            Seeds the simulations, so that the result repeats.
        """
        return {name: scenario.draw(paths, np.random.default_rng(seed)) for name, scenario in self.each.items()}


def climate_scenarios(
    climate: Climate, last_year: int, ensemble: Ensemble | None = None, options: ScenarioOptions | None = None
) -> Scenarios:
    """Make the future climates under which a population is projected, on the scale of the observed one.

    Parameters
    ----------
    climate
        The observed record.
    last_year
        The year that the projection starts from.
    ensemble
        The runs of climate models, from `ensemble_of`, if the study has any.
    options
        The source and the horizon. The default is `ScenarioOptions()`.

    Returns
    -------
    Scenarios
        The scenarios for the years after `last_year`, which `age_forecast` takes.

    Raises
    ------
    DataError
        If the horizon is out of range, or the chosen source does not exist or ends too soon.

    Examples
    --------
    >>> from birddash.analysis import ScenarioOptions, climate_scenarios
    >>> from birddash.data import climate_of
    >>> climate = climate_of(example("dipper")["climate"])
    >>> scenarios = climate_scenarios(climate, 2024, options=ScenarioOptions(until=2050))
    >>> list(scenarios.each)
    ['ssp126', 'ssp245', 'ssp370', 'ssp585', 'no_change']
    """
    options = options or ScenarioOptions()
    source = options.source or default_source(climate, ensemble, options.until)
    winters = np.arange(last_year + 1, horizon(last_year, options.until) + 1) - climate.lag
    recent_years = _recent_years(climate, last_year)
    recent = climate.in_winters(recent_years)
    steady = Scenario(
        "No change", np.full((1, winters.size), recent.mean()), recent - recent.mean(), np.ones(winters.size)
    )
    caveats = []
    runs = None
    if source == "sliders":
        each = {"trend": _trending(steady, options)}
        caveats.append(
            f"The trend is your assumption: {options.trend:+g} sd a decade, which is "
            f"{options.trend * climate.sd:+.2g} in the units of {climate.name}."
        )
    else:
        runs = _modelled(source, climate, ensemble, options)
        each, winters, notes = _over(runs, winters, climate, steady)
        caveats += [*runs.caveats, *notes]
    caveats.append(f"“No change” draws from the weather of {describe_years(recent_years.tolist())}.")
    each[NO_CHANGE] = replace(steady, runs=steady.runs[:, : winters.size], weather_scale=np.ones(winters.size))
    # With a lag, the first changes follow weather that had passed by the last count.
    passed = np.where(winters <= last_year, climate.in_winters(winters), np.nan)
    each = {name: _with_known(scenario, passed) for name, scenario in each.items()}
    slope, interval = (runs.slope, runs.slope_interval) if runs else (None, None)
    return Scenarios(source, winters + climate.lag, each, tuple(caveats), slope, interval)


def default_source(climate: Climate, ensemble: Ensemble | None, until: int | None = None) -> str:
    """The ensemble, unless it is a place's and ends too soon: then the pathways go on with its warming factor."""
    if ensemble is not None:
        beyond = until is not None and until - climate.lag > ensemble.years[-1]
        return "pathways" if beyond and local_warming(ensemble) is not None else "ensemble"
    return "pathways" if is_temperature(climate.name) and matching_years(climate, global_warming()).size else "sliders"


def horizon(last_year: int, until: int | None) -> int:
    if until is None:
        return 2050 if 35 <= 2050 - last_year <= 80 else (last_year + 54) // 10 * 10
    if not last_year < until <= last_year + LONGEST_HORIZON:
        raise DataError(
            f"The projection starts in {last_year}, so it can end from {last_year + 1} to "
            f"{last_year + LONGEST_HORIZON}, not in {until}."
        )
    return until


def scenario_label(name: str) -> str:
    """rcp45 is RCP4.5, and ssp245 is SSP2-4.5. Other names stay as they are."""
    if match := STANDARD_SCENARIO.fullmatch(name):
        family = f"SSP{match['story']}-" if match["story"] else "RCP"
        return f"{family}{match['watts']}.{match['tenths']}"
    return name


def _recent_years(climate: Climate, last_year: int) -> Ints:
    passed = int(np.searchsorted(climate.years, last_year, side="right"))
    return climate.years[: max(passed, 5)][-NORMAL_YEARS:]


def _trending(steady: Scenario, options: ScenarioOptions) -> Scenario:
    ahead = np.arange(1, steady.weather_scale.size + 1)
    variance = 1 + (options.variance_ratio - 1) * ahead / ahead[-1]
    return Scenario("Your trend", steady.runs + options.trend * ahead / 10, steady.weather, np.sqrt(variance.clip(0)))


def _modelled(source: str, climate: Climate, ensemble: Ensemble | None, options: ScenarioOptions) -> Runs:
    if source == "pathways":
        return pathway_runs(climate, options.warming_factor, ensemble)
    if source != "ensemble":
        raise DataError(f"Scenarios come from one of: {', '.join(SOURCES)}.")
    if ensemble is None:
        raise DataError("This study has no climate ensemble. Add one, or take the pathways or your own trend.")
    return ensemble_runs(climate, ensemble, options.pooled, options.reshuffle)


def _over(runs: Runs, winters: Ints, climate: Climate, steady: Scenario) -> tuple[dict[str, Scenario], Ints, list[str]]:
    """The runs over the projected winters, cut short where they end and filled in where they lack a value."""
    caveats = []
    last = {
        name: int(runs.ensemble.years[np.isfinite(values).any(axis=0)][-1])
        for name, values in runs.ensemble.scenarios.items()
    }
    ahead = [name for name in last if last[name] >= winters[0]]
    if not ahead:
        raise DataError(f"The scenarios end in {max(last.values())}, before the projection starts.")
    # One that stops far short of the rest, such as a historical run, should not cut them all short.
    reach = min(max(last.values()), winters[-1])
    kept = [name for name in ahead if last[name] - winters[0] >= (reach - winters[0]) / 2]
    caveats += [f"The scenario {name} is left out: it ends in {last[name]}." for name in last if name not in kept]
    if (end := min(last[name] for name in kept)) < winters[-1]:
        winters = winters[winters <= end]
        caveats.append(f"The scenarios end in {end}, so the fans stop there.")
    each, unmodelled = {}, np.zeros(winters.size, bool)
    for name in kept:
        values = runs.ensemble.in_winters(name, winters)
        lacking = np.isnan(values).all(axis=0)
        whole = np.isfinite(values[:, ~lacking]).all(axis=1)
        if not whole.any():
            raise DataError(f"No member of the scenario {name} has a value in every year up to {winters[-1]}.")
        if not whole.all():
            caveats.append(
                f"{scenario_label(name)}: {(~whole).sum()} of {whole.size} members have gaps and are left out."
            )
        weather = steady.weather if runs.weather is None else runs.weather
        scale = np.where(lacking, 1.0, float(runs.weather is not None))
        scenario = Scenario(scenario_label(name), np.where(lacking, steady.runs[0, 0], values[whole]), weather, scale)
        key = f"{name} (ensemble)" if name == NO_CHANGE else name
        each[key] = _with_known(scenario, np.where(lacking, climate.in_winters(winters), np.nan))
        unmodelled |= lacking
    if unmodelled.any():
        caveats.append(
            f"The scenarios lack {describe_years(winters[unmodelled].tolist())}: those years are as observed, or "
            "else drawn from recent ones."
        )
    return each, winters, caveats


def _with_known(scenario: Scenario, observed: Floats) -> Scenario:
    known = np.isfinite(observed)
    return replace(
        scenario, runs=np.where(known, observed, scenario.runs), weather_scale=scenario.weather_scale * ~known
    )
