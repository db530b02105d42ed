"""The cards that run the life history forward."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.growth.simulation import PATHS, Simulation, explains, simulate_population
from birddash.analysis.results import Interval
from birddash.analysis.state_space import Course, Equilibrium, course_of
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import Seeded
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import number, switch
from birddash.cards.table import Table
from birddash.cards.words import amount, estimate, figures, number_of, percent, with_unit
from birddash.data import DataError, LifeHistory, Series
from birddash.data.arrays import Floats
from birddash.data.years import describe_years
from birddash.topics.growth.chosen import describe, provenance
from birddash.topics.growth.simulation_figures import cv_figure, paths_figure
from birddash.topics.shared import birds
from birddash.topics.shared.counting import CountingSettings
from birddash.topics.shared.life_settings import LifeSettings

K_WITHOUT_COUNTS = 100


class SimulationSettings(Seeded, CountingSettings, LifeSettings):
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
    equilibrium: Equilibrium | None
    used: str
    caveats: tuple[str, ...]
    unsteady: str  # why the counts show no one level


def _run(context: Context, settings: SimulationSettings) -> Simulated:
    study, life = context.study, settings.life(context.study)
    series = settings.series(study) if study.populations else None
    if series and not (settings.from_fit or birds.describes(study, settings.choice(study), series)):
        series = None
    course = None
    if series:
        with suppress(DataError):  # counts too few for a fit still have a CV
            course = course_of(series, settings.given_cv(), seed=settings.seed)
    capacity, notes = _capacity(settings.capacity, series, course)
    # Counts that hold a level show that birds make up any gap in their own rates, but not one that a slider opens.
    held = course and course.equilibrium and settings.rescale == "none"
    close_gap: bool | LifeHistory = settings.close_gap
    if held and not close_gap:
        close_gap = True if settings.from_fit else birds.life_history(study, settings.choice(study))
    result = simulate_population(life, capacity, series, close_gap=close_gap, seed=settings.seed)
    used, counts = describe(study, settings, life), None
    if series:
        by_year = dict(zip(series.years, series.counts, strict=True))
        counts = np.array([by_year.get(year, np.nan) for year in result.years])
        used += f". Counts of {series.name}, {describe_years(result.years[np.isfinite(counts)].tolist())}"
    caveats = (*provenance(settings, life), *notes, *result.caveats)
    equilibrium, unsteady = (course.equilibrium, course.stationarity.warning) if course else (None, "")
    return Simulated(result, counts, series.unit if series else "females", equilibrium, used, caveats, unsteady)


def _capacity(given: float | None, series: Series | None, course: Course | None) -> tuple[float, tuple[str, ...]]:
    if known := given or (course and course.equilibrium and course.equilibrium.level):
        return known, ()
    if series is None or not series.counts.any():
        return K_WITHOUT_COUNTS, (
            f"There are no counts of this bird, so K is assumed to be {K_WITHOUT_COUNTS} females.",
        )
    largest = series.counts.max()
    mean = float(np.mean(series.counts / largest) * largest)
    return mean, ("The counts show no equilibrium, so their mean stands in for K. Set K to try another.",)


def _paths_answer(result: Simulated) -> str:
    run = result.simulation
    low, middle, high = (amount(value) for value in run.quantiles[:, -1])
    said = (
        f"After {number_of(run.years.size - 1, 'year')} the median is "
        f"{with_unit(middle, result.unit)}, and 95% of simulations lie from {low} to {high}."
    )
    if run.immigration:
        way = "in" if run.immigration > 0 else "out"
        said += f" Each year {figures(abs(run.immigration))} birds per female move {way}."
    if run.extinct:
        return f"{said} By then {percent(run.extinct)} have died out."
    if result.counts is None:
        return said
    counted = np.isfinite(result.counts)
    inside = (run.quantiles[0] <= result.counts) & (result.counts <= run.quantiles[2])
    return f"{said} Their band holds {inside[1:].sum()} of the {counted[1:].sum()} later counts."


def _cv_answer(result: Simulated) -> str:
    run, counted = result.simulation, result.equilibrium
    if run.cv is None:
        return run.reasons["cv"]
    low, high = (end or 0 for end in run.intervals["cv"])
    said = f"These rates give a CV of {figures(run.cv)} (95% of simulations: {figures(low)} to {figures(high)})."
    if result.counts is None:
        return f"There are no counts of this bird to compare with. {said}"
    if counted is None:
        return f"These counts cannot tell. {result.unsteady or 'They are too few.'} {said}"
    said += f" Free of counting error, the counts have a CV of {estimate(counted.cv, counted.intervals['cv'])}."
    if explains(run, counted):
        return f"{'They could' if low <= counted.cv <= high else 'These counts cannot tell'}. {said}"
    return f"The counts fluctuate {'less' if counted.cv < run.cv else 'more'} than these rates explain. {said}"


def _cvs(result: Simulated) -> tuple[dict[str, tuple[float, Interval]], dict[str, tuple[float, Interval]]]:
    run, level = result.simulation, result.equilibrium
    simulated = dict[str, tuple[float, Interval]]()
    if run.cv is not None:
        simulated["Simulated, same years" if result.counts is not None else "Simulated"] = run.cv, run.intervals["cv"]
    if run.cv_long_run is not None:
        simulated["Simulated, long run"] = run.cv_long_run, (run.cv_long_run, run.cv_long_run)
    return simulated, {"From the counts": (level.cv, level.intervals["cv"])} if level else {}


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
    "CV is comparable with that of the true numbers behind the counts. "
    "The long run is the last 100 of 160 further years.",
    ("N(t+1) = Binomial(N(t), p) + recruits fledged α − 1 years before t", "recruits ~ Poisson(N·f·q)"),
    (SAETHER_2016,),
)
_SHARED: dict[str, Any] = {
    "needs": (),
    "example": "dipper",
    "analysis": SIMULATION,
    "method": _METHOD,
    "lacks_bird": LifeSettings.lacks_bird,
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
