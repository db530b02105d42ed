"""The settings and analyses behind the variability cards."""

from contextlib import suppress
from dataclasses import dataclass

from birddash.analysis.batch import for_each
from birddash.analysis.state_space import Course, course_of
from birddash.analysis.variability import Variability, fit_variability
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded, pick, population_options
from birddash.cards.settings import several
from birddash.data import DataError
from birddash.topics.shared.counting import FitSettings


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
    populations: dict[str, Course]
    refused: dict[str, str]

    @property
    def first(self) -> Course:
        return next(iter(self.populations.values()))


def _fit(context: Context, settings: FitSettings) -> Variability:
    return fit_variability(settings.series(context.study), census_cv=settings.given_cv(), seed=settings.seed)


def _chosen(context: Context, settings: FitSettings) -> Course:
    return course_of(settings.series(context.study), settings.given_cv(), seed=settings.seed)


def _overlay(context: Context, settings: OverlaySettings) -> Populations:
    """The years and the counting error that were typed belong to the chosen population alone."""
    first = _chosen(context, settings)

    def fit(name: str) -> Course:
        series = pick(context.study.populations, name, "population")
        return first if name == first.name else course_of(series, seed=settings.seed)

    return Populations(*for_each(dict.fromkeys([first.name, *settings.overlay_counts]), fit, context.progress))


def _every(context: Context, settings: Seeded) -> Populations:
    series = context.study.populations
    return Populations(*for_each(series, lambda name: course_of(series[name], seed=settings.seed), context.progress))


def _every_as_typed(context: Context, settings: FitSettings) -> Populations:
    every = context.result(_EVERY)
    with suppress(DataError):  # its own card gives the refusal
        chosen = _chosen(context, settings)
        return Populations(every.populations | {chosen.name: chosen}, every.refused)
    return every


VARIABILITY = Analysis("variability", FitSettings, Variability, _fit)
OVERLAY = Analysis("variability-overlay", OverlaySettings, Populations, _overlay)
_EVERY = Analysis("variability-of-all", Seeded, Populations, _every)
EVERY_POPULATION = Analysis("variability-as-typed", FitSettings, Populations, _every_as_typed, uses=(_EVERY,))
