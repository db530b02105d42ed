"""The cards that run the life history forward."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.growth.presets import EVERYTHING
from birddash.analysis.growth.simulation import PATHS, Simulation, simulate_population
from birddash.analysis.results import Interval
from birddash.analysis.stationarity import assess_stationarity
from birddash.analysis.variability import Logistic, fit_variability
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import number, switch
from birddash.cards.table import Table
from birddash.cards.words import amount, figures, number_of, percent, with_unit
from birddash.data import DataError, Series
from birddash.data.arrays import Floats
from birddash.data.years import describe_years
from birddash.topics.growth.chosen import describe, provenance
from birddash.topics.growth.simulation_figures import cv_figure, paths_figure
from birddash.topics.shared.life_settings import LifeSettings

K_WITHOUT_COUNTS = 100
_INVENTED = "These rates are made up, not those of the birds that were counted. "


class SimulationSettings(Seeded, PopulationSettings, LifeSettings):
    capacity: float | None = number(
        "Carrying capacity K",
        None,
        2,
        1e9,
        placeholder="from the counts",
        help="In the unit of the counts.",
        of_bird=True,
    )
    close_gap: bool = switch("Let birds move in or out, so that numbers hold at K", False)


@dataclass(frozen=True)
class Simulated:
    simulation: Simulation
    counts: Floats | None  # by simulated year
    unit: str
    logistic: Logistic | None
    used: str
    caveats: tuple[str, ...]
    invented: bool  # counts stand beside rates that have nothing to do with them
    unsteady: str  # why the counts show no one level


def _run(context: Context, settings: SimulationSettings) -> Simulated:
    study, life = context.study, settings.life(context.study)
    series = settings.series(study) if study.populations else None
    logistic = None
    if series:
        with contextlib.suppress(DataError):  # counts too poor for a fit still have a CV
            fit = fit_variability(series, seed=settings.seed)
            logistic = fit.logistic if fit.has_equilibrium and not fit.cycles else None
    capacity, notes = _capacity(settings.capacity, series, logistic)
    result = simulate_population(life, capacity, series, close_gap=settings.close_gap, seed=settings.seed)
    used, counts = describe(study, settings, life), None
    if series:
        by_year = dict(zip(series.years, series.counts, strict=True))
        counts = np.array([by_year.get(year, np.nan) for year in result.years])
        used += f". Counts of {series.name}, {describe_years(result.years[np.isfinite(counts)].tolist())}"
    caveats = (*provenance(study, settings, life), *notes, *result.caveats)
    invented = series is not None and set(EVERYTHING) <= set(life.assumed)
    unit, unsteady = (series.unit, assess_stationarity(series).warning) if series else ("females", "")
    return Simulated(result, counts, unit, logistic, used, caveats, invented, unsteady)


def _capacity(given: float | None, series: Series | None, fit: Logistic | None) -> tuple[float, tuple[str, ...]]:
    if known := given or (fit and fit.K):
        return known, ()
    if series is None or not series.counts.any():
        return K_WITHOUT_COUNTS, (f"There are no counts, so K is assumed to be {K_WITHOUT_COUNTS} females.",)
    largest = series.counts.max()
    mean = float(np.mean(series.counts / largest) * largest)
    return mean, (
        *assess_stationarity(series).caveats,
        "The counts show no equilibrium, so their mean stands in for K. Set K to try another.",
    )


def _paths_answer(result: Simulated) -> str:
    run = result.simulation
    low, middle, high = (amount(value) for value in run.quantiles[:, -1])
    said = (
        f"{_INVENTED * result.invented}After {number_of(run.years.size - 1, 'year')} the median is "
        f"{with_unit(middle, result.unit)}, and 95% of simulations lie from {low} to {high}."
    )
    if run.extinct:
        return f"{said} By then {percent(run.extinct)} have died out."
    if result.counts is None:
        return said
    counted = np.isfinite(result.counts)
    inside = (run.quantiles[0] <= result.counts) & (result.counts <= run.quantiles[2])
    return f"{said} Their band holds {inside[1:].sum()} of the {counted[1:].sum()} later counts."


def _cv_answer(result: Simulated) -> str:
    run = result.simulation
    seen = "" if run.observed_cv is None else f" The counts have a CV of {figures(run.observed_cv)}."
    if run.cv is None:
        return run.reasons["cv"] + seen
    low, high = (end or 0 for end in run.intervals["cv"])
    said = f"These rates give a CV of {figures(run.cv)} (95% of simulations: {figures(low)} to {figures(high)}).{seen}"
    if run.observed_cv is None:
        return f"There are no counts to compare with. {said}"
    if result.unsteady:
        return f"These counts cannot tell. {result.unsteady} {said}"
    if low <= run.observed_cv <= high:
        return f"{_INVENTED * result.invented}They could. {said}"
    verdict = f"The counts fluctuate {'less' if run.observed_cv < low else 'more'} than these rates explain."
    return f"{_INVENTED * result.invented}{verdict} {said}"


def _cvs(result: Simulated) -> tuple[dict[str, tuple[float, Interval]], dict[str, tuple[float, Interval]]]:
    run, fit = result.simulation, result.logistic
    simulated, counted = dict[str, tuple[float, Interval]](), dict[str, tuple[float, Interval]]()
    if run.cv is not None:
        simulated["Simulated, same years" if result.counts is not None else "Simulated"] = run.cv, run.intervals["cv"]
    if run.cv_long_run is not None:
        simulated["Simulated, long run"] = run.cv_long_run, (run.cv_long_run, run.cv_long_run)
    if run.observed_cv is not None:
        counted["Counts"] = run.observed_cv, (run.observed_cv, run.observed_cv)
    if fit and fit.cv_discrete is not None:
        counted["Annual logistic fit"] = fit.cv_discrete, fit.intervals["cv_discrete"]
    return simulated, counted


def _cv_table(result: Simulated) -> Table:
    simulated, counted = _cvs(result)
    rows = [
        (label, value, *((None, None) if low == high else (low, high)))
        for label, (value, (low, high)) in (simulated | counted).items()
    ]
    return Table(["source", "cv", "low", "high"], rows)


def _paths_table(result: Simulated) -> Table:
    run = result.simulation
    columns = {"year": run.years, **dict(zip(("q025", "q50", "q975"), run.quantiles, strict=True))}
    return Table.of(columns if result.counts is None else columns | {"count": result.counts})


SIMULATION = Analysis("growth-simulation", SimulationSettings, Simulated, _run)
_METHOD = Method(
    f"{PATHS} populations of breeding females start at the first count. Each year the three rates get correlated "
    "normal deviations (environmental noise), recruits are Poisson and surviving adults binomial (demographic noise). "
    "Recruits join at the age of maturity. Each simulated series is read in the years that were counted, so that its "
    "CV is comparable with that of the counts; the long run is the last 100 of 160 further years.",
    ("N(t+1) = Binomial(N(t), p) + recruits fledged α − 1 years before t", "recruits ~ Poisson(N·f·q)"),
    (SAETHER_2016,),
)
_SHARED: dict[str, Any] = {
    "needs": (),
    "example": "dipper",
    "analysis": SIMULATION,
    "method": _METHOD,
    "used": lambda result: result.used,
}

SIMULATED_PATHS: Card[Simulated] = Card(
    "simulated-paths",
    "What would a population with these rates do?",
    answer=_paths_answer,
    figure=lambda result: paths_figure(result.simulation, result.counts, result.unit),
    table=_paths_table,
    **_SHARED,
)
SIMULATED_CV: Card[Simulated] = Card(
    "simulated-cv",
    "Do these rates explain how much the counts fluctuate?",
    answer=_cv_answer,
    figure=lambda result: cv_figure(*_cvs(result)),
    table=_cv_table,
    **_SHARED,
)
