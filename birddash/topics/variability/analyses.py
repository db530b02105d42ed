"""The settings and analyses behind the variability cards."""

from collections.abc import Collection
from dataclasses import dataclass

from birddash.analysis.batch import for_each
from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.model import FEWEST_COUNTS
from birddash.analysis.variability import Variability, fit_variability
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded, pick, population_options
from birddash.cards.settings import several
from birddash.data import DataError, Study
from birddash.topics.trend.analyses import STATE_SPACE
from birddash.topics.trend.settings import FitSettings

_YEARS_A_SECOND = 900  # counted years that can be fitted, with their intervals, in about a second


class OverlaySettings(FitSettings):
    overlay_counts: tuple[str, ...] = several(
        "Overlay other populations",
        population_options,
        most=6,
        placeholder="none",
        shown=lambda study, _: len(study.populations) > 1,
    )


@dataclass(frozen=True)
class Populations:
    populations: dict[str, Variability]
    refused: dict[str, str]

    @property
    def first(self) -> Variability:
        return next(iter(self.populations.values()))


@dataclass(frozen=True)
class Fluctuations(Populations):
    allowing_for_error: StateSpace  # of the first population


@dataclass(frozen=True, kw_only=True)
class BesideTheTrend(Variability):
    """Its card also takes a plain `Variability`, which is all that a notebook has."""

    allowing_for_error: StateSpace


def _fit(context: Context, settings: FitSettings) -> Variability:
    series = settings.series(context.study)
    try:
        return fit_variability(series, census_cv=settings.given_cv(), seed=settings.seed)
    except DataError as refusal:
        if series.years.size < FEWEST_COUNTS or not series.counts.any():
            raise
        raise DataError(f"{refusal} The Trend page and its command, state-space, can use these counts.") from None


def _overlay(context: Context, settings: OverlaySettings) -> Fluctuations:
    first = context.result(VARIABILITY)

    def fit(name: str) -> Variability:
        if name == first.name:
            return first
        series = settings.narrowed(pick(context.study.populations, name, "population"))
        return fit_variability(series, seed=settings.seed)

    fits = for_each(dict.fromkeys([first.name, *settings.overlay_counts]), fit, context.progress)
    return Fluctuations(*fits, context.result(STATE_SPACE))


def _beside_the_trend(context: Context, _: FitSettings) -> BesideTheTrend:
    return BesideTheTrend(**vars(context.result(VARIABILITY)), allowing_for_error=context.result(STATE_SPACE))


def _every(context: Context, settings: Seeded) -> Populations:
    series = context.study.populations
    return Populations(
        *for_each(series, lambda name: fit_variability(series[name], seed=settings.seed), context.progress)
    )


def _slow(study: Study, names: Collection[str]) -> bool:
    return sum(len(study.populations[name].years) + 5 for name in names if name in study.populations) > _YEARS_A_SECOND


VARIABILITY = Analysis("variability", FitSettings, Variability, _fit)
# Released routes ask for the test by this name.
TEST = Analysis(
    "variability-with-census-error",
    FitSettings,
    BesideTheTrend,
    _beside_the_trend,
    uses=(VARIABILITY, STATE_SPACE),
    cached=False,
)
OVERLAY = Analysis(
    "variability-overlay",
    OverlaySettings,
    Fluctuations,
    _overlay,
    uses=(VARIABILITY, STATE_SPACE),
    as_job=lambda study, settings: _slow(study, settings.overlay_counts),
)
EVERY_POPULATION = Analysis(
    "variability-of-all", Seeded, Populations, _every, as_job=lambda study, _: _slow(study, study.populations)
)
