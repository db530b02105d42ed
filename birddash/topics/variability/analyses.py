"""The settings and analyses behind the variability cards."""

from collections.abc import Collection
from dataclasses import dataclass

from birddash.analysis.batch import for_each
from birddash.analysis.variability import Variability, fit_variability
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded, pick, population_options
from birddash.cards.settings import several, slider
from birddash.data import Study

_YEARS_A_SECOND = 900  # counted years that can be fitted, with their intervals, in about a second


class FitSettings(PopulationSettings, Seeded):
    pass


class OverlaySettings(FitSettings):
    overlay_counts: tuple[str, ...] = several(
        "Overlay other populations",
        population_options,
        most=6,
        placeholder="none",
        shown=lambda study, _: len(study.populations) > 1,
    )


class CensusSettings(FitSettings):
    census_cv: float | None = slider(
        "Census CV",
        None,
        0,
        1,
        0.01,
        help="The sd of the counting error, as a share of the count. It starts from the file's standard errors, or 0.",
        initial=lambda study, settings: reported_census_cv(study, settings.population),
    )


@dataclass(frozen=True)
class Populations:
    populations: dict[str, Variability]
    refused: dict[str, str]

    @property
    def first(self) -> Variability:
        return next(iter(self.populations.values()))


def reported_census_cv(study: Study, population: str | None) -> float:
    """The median of standard error over count, where the counts came with standard errors."""
    if "counts" not in study or "se" not in study["counts"].table:
        return 0.0
    table = study["counts"].table
    rows = table[(table["population"] == (population or next(iter(study.populations), ""))) & (table["count"] > 0)]
    shares = (rows["se"] / rows["count"]).dropna()
    return min(round(float(shares.median()), 2), 1.0) if len(shares) else 0.0


def _fit(context: Context, settings: FitSettings) -> Variability:
    return fit_variability(settings.series(context.study), seed=settings.seed)


def _test(context: Context, settings: CensusSettings) -> Variability:
    given = settings.census_cv
    census_cv = reported_census_cv(context.study, settings.population) if given is None else given
    return fit_variability(settings.series(context.study), census_cv=census_cv, seed=settings.seed)


def _overlay(context: Context, settings: OverlaySettings) -> Populations:
    first = context.result(VARIABILITY)

    def fit(name: str) -> Variability:
        if name == first.name:
            return first
        series = settings.narrowed(pick(context.study.populations, name, "population"))
        return fit_variability(series, seed=settings.seed)

    return Populations(*for_each(dict.fromkeys([first.name, *settings.overlay_counts]), fit, context.progress))


def _every(context: Context, settings: Seeded) -> Populations:
    series = context.study.populations
    return Populations(
        *for_each(series, lambda name: fit_variability(series[name], seed=settings.seed), context.progress)
    )


def _slow(study: Study, names: Collection[str]) -> bool:
    return sum(len(study.populations[name].years) + 5 for name in names if name in study.populations) > _YEARS_A_SECOND


VARIABILITY = Analysis("variability", FitSettings, Variability, _fit)
WITH_CENSUS_ERROR = Analysis("variability-with-census-error", CensusSettings, Variability, _test)
OVERLAY = Analysis(
    "variability-overlay",
    OverlaySettings,
    Populations,
    _overlay,
    uses=(VARIABILITY,),
    as_job=lambda study, settings: _slow(study, settings.overlay_counts),
)
EVERY_POPULATION = Analysis(
    "variability-of-all", Seeded, Populations, _every, as_job=lambda study, _: _slow(study, study.populations)
)
