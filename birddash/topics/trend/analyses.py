"""The computations behind the trend cards."""

from dataclasses import dataclass
from typing import Any

from birddash.analysis.batch import for_each
from birddash.analysis.state_space import StateSpace, fit_state_space
from birddash.analysis.state_space.fit import AHEAD, FURTHEST_AHEAD
from birddash.analysis.state_space.generation import generation_time_of
from birddash.analysis.state_space.model import FEWEST_COUNTS
from birddash.analysis.state_space.sensitivity import ErrorSensitivity, error_sensitivity
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.settings import Settings, number, slider
from birddash.data import Series, Study
from birddash.data.arrays import Floats
from birddash.data.climate import Climate
from birddash.topics.trend.course import course_label
from birddash.topics.trend.settings import FitSettings, ThresholdSettings


def _known_generation_time(study: Study, settings: PopulationSettings) -> float | None:
    series = study.populations.get(settings.population or next(iter(study.populations), ""))
    known = generation_time_of(study, series) if series else None
    return None if known is None else round(known, 1)


class ChangeSettings(FitSettings):
    generation_time: float | None = number(
        "Generation time (years)",
        None,
        0.1,
        100,
        0.1,
        placeholder="unknown",
        help="The mean age of the parents of the young. It starts from the species' traits, if the study has them.",
        initial=_known_generation_time,
        of_bird=True,
    )


class ForecastSettings(ThresholdSettings, FitSettings):
    ahead: int = slider("Years ahead", AHEAD, 1, FURTHEST_AHEAD, 1)


class AllSettings(ChangeSettings, ForecastSettings):
    pass


def fit(
    study: Study, settings: FitSettings, series: Series | None = None, climate: Climate | None = None
) -> StateSpace:
    """The same seed gives the same draws whatever else is asked, so all cards agree."""
    series = series or settings.series(study)
    asked = settings.model_dump(include={"generation_time", "ahead", "threshold"})
    asked["generation_time"] = asked.get("generation_time") or generation_time_of(study, series)
    return fit_state_space(series, climate, census_cv=settings.given_cv(), seed=settings.seed, **asked)


def _run(context: Context, settings: FitSettings) -> StateSpace:
    return fit(context.study, settings)


STATE_SPACE = Analysis("state-space", FitSettings, StateSpace, _run)
CHANGE = Analysis("state-space-change", ChangeSettings, StateSpace, _run)
FORECAST = Analysis("state-space-forecast", ForecastSettings, StateSpace, _run)


@dataclass(frozen=True)
class Trend:
    fit: StateSpace
    ordinary: StateSpace | None  # without the wild counts, if there are any


def trend_of(analysis: Analysis[Any, StateSpace]) -> Analysis[Any, Trend]:
    def run(context: Context, settings: FitSettings) -> Trend:
        whole = context.result(analysis)
        rest = settings.series(context.study).within(excluding=[each.year for each in whole.stationarity.wild_counts])
        apart = FEWEST_COUNTS <= rest.years.size < whole.years.size and rest.counts.any()
        return Trend(whole, fit(context.study, settings, rest) if apart else None)

    return Analysis(f"{analysis.name}-course", analysis.settings, Trend, run, uses=(analysis,))


TREND = trend_of(STATE_SPACE)


class _AnyErrorSettings(Seeded, PopulationSettings):
    pass


@dataclass(frozen=True)
class WhatErrorChanges:
    fit: StateSpace
    sensitivity: ErrorSensitivity


_SENSITIVITY = Analysis(
    "error-sensitivity",
    _AnyErrorSettings,
    ErrorSensitivity,
    lambda context, settings: error_sensitivity(settings.series(context.study), seed=settings.seed),
)
WHAT_ERROR_CHANGES = Analysis(
    "what-error-changes",
    Settings,
    WhatErrorChanges,
    lambda context, _: WhatErrorChanges(context.result(STATE_SPACE), context.result(_SENSITIVITY)),
    uses=(STATE_SPACE, _SENSITIVITY),
    cached=False,
)


@dataclass(frozen=True)
class TrendRow:
    """Just what the table shows, so that a thousand populations stay small."""

    first: int
    last: int
    sizes: Floats
    course: str
    yearly_change: float
    underlying: float
    low: float | None
    high: float | None
    change_years: int
    change: float
    over_30: float
    probability_regulated: float | None  # None where the counts show no one level
    species: str


@dataclass(frozen=True)
class AllTrends:
    populations: dict[str, TrendRow]
    refused: dict[str, str]


def _all(context: Context, settings: Seeded) -> AllTrends:
    study = context.study

    def row(name: str) -> TrendRow:
        series = study.populations[name]
        found = fit_state_space(series, generation_time=generation_time_of(study, series), seed=settings.seed)
        overall, change = found.course.overall, found.trend.change
        return TrendRow(
            overall.first,
            overall.last,
            found.median_sizes,
            course_label(found),
            overall.yearly_change,
            found.trend.yearly_change,
            *found.trend.intervals["yearly_change"],
            change.years,
            change.change,
            change.probability["over_30"],
            found.probability_regulated if found.stationarity.steady else None,
            series.species,
        )

    return AllTrends(*for_each(study.populations, row, context.progress))


ALL_TRENDS = Analysis("all-trends", Seeded, AllTrends, _all)
