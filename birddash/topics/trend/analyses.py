"""The computations behind the trend cards."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.batch import for_each
from birddash.analysis.state_space import Now, StateSpace, course_of, posterior_of
from birddash.analysis.state_space.change import change_in
from birddash.analysis.state_space.generation import generation_time_of
from birddash.analysis.state_space.sensitivity import ErrorSensitivity, error_sensitivity
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.settings import Settings
from birddash.data.arrays import Floats
from birddash.topics.shared.counting import AheadSettings, FitSettings, GenerationSettings, ThresholdSettings
from birddash.topics.shared.course import STATE_SPACE, course_label, run_fit


class ChangeSettings(GenerationSettings, FitSettings):
    pass


class ForecastSettings(AheadSettings, ThresholdSettings, FitSettings):
    pass


CHANGE = Analysis("state-space-change", ChangeSettings, StateSpace, run_fit)
FORECAST = Analysis("state-space-forecast", ForecastSettings, StateSpace, run_fit)


class _AnyErrorSettings(Seeded, PopulationSettings):
    pass


@dataclass(frozen=True)
class FitAndSensitivity:
    fit: StateSpace
    sensitivity: ErrorSensitivity


_SENSITIVITY = Analysis(
    "error-sensitivity",
    _AnyErrorSettings,
    ErrorSensitivity,
    lambda context, settings: error_sensitivity(settings.series(context.study), seed=settings.seed),
)
FIT_AND_SENSITIVITY = Analysis(
    "what-error-changes",
    Settings,
    FitAndSensitivity,
    lambda context, _: FitAndSensitivity(context.result(STATE_SPACE), context.result(_SENSITIVITY)),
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
    heading: str
    now: Now
    change_years: int
    change: float
    over_30: float
    species: str


@dataclass(frozen=True)
class AllTrends:
    populations: dict[str, TrendRow]
    refused: dict[str, str]


def _all(context: Context, settings: Seeded) -> AllTrends:
    study = context.study

    def row(name: str) -> TrendRow:
        series = study.populations[name]
        course = course_of(series, seed=settings.seed)
        change = change_in(posterior_of(series, seed=settings.seed), generation_time_of(study, series))
        return TrendRow(
            int(series.years[0]),
            int(series.years[-1]),
            np.array([each.q50 for each in course.size.values()]),
            course_label(course),
            course.heading,
            course.now,
            change.years,
            change.change,
            change.probability["over_30"],
            series.species,
        )

    return AllTrends(*for_each(study.populations, row, context.progress))


ALL_TRENDS = Analysis("all-trends", Seeded, AllTrends, _all)
