"""The steps of the model by age: the integrated model, its annual rates, and the rate models."""

from collections.abc import Callable
from typing import Any, TypeVar

from birddash.analysis.age_structured.demography import AnnualRates, Demography
from birddash.analysis.age_structured.forms import FORMS, IMMIGRANT_FORMS
from birddash.analysis.age_structured.integrated.fit import check_ringing_data, fit_integrated_model
from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.analysis.age_structured.population import Choice
from birddash.analysis.age_structured.rate_models import RateModels, rate_models
from birddash.analysis.climate.scenarios import Scenarios
from birddash.cards.card import Analysis, Context
from birddash.cards.common import MORE, PopulationSettings, Seeded, YearSettings
from birddash.cards.settings import Settings, number, select
from birddash.data import DataError, Study
from birddash.data.ringing import FEWEST_CLASSES, KINDS_NEEDED, MOST_CLASSES, USUAL_CLASSES, RingingData
from birddash.data.years import describe_years, parse_years
from birddash.examples.ringing_fit import shipped_fit
from birddash.topics.shared.climate_settings import ClimateSettings, HighlightSettings, ScenarioSettings
from birddash.topics.shared.fan_figures import highlighted

R = TypeVar("R")
S = TypeVar("S", bound=Settings)

EXAMPLE = "ringing-study"
NEEDS = ("counts|numbers", "captures|annual_rates", "recruitment|annual_rates", "climate")
BEST = "best"


def has_records(study: Study, _: object = None) -> bool:
    """Whether the rates come from the integrated model. Otherwise they are taken as given."""
    return all(kind in study for kind in KINDS_NEEDED)


class FitSettings(PopulationSettings):
    age_classes: int = number(
        "Age classes",
        USUAL_CLASSES,
        FEWEST_CLASSES,
        MOST_CLASSES,
        help="The last holds all older females. A change needs a new fit.",
        flag="classes",
        shown=has_records,
    )
    fit_seed: int = number("Seed of the integrated model", 1, 0, 2**31 - 1, group=MORE, flag="seed", shown=has_records)

    def records(self, study: Study) -> RingingData:
        return RingingData.of(self.series(study), study["captures"], study["recruitment"], self.age_classes)


def _checked_records(study: Study, settings: FitSettings) -> RingingData:
    check_ringing_data(records := settings.records(study))
    return records


FIT = Analysis(
    "integrated-model",
    FitSettings,
    IntegratedFit,
    lambda context, settings: fit_integrated_model(
        settings.records(context.study), seed=settings.fit_seed, progress=context.progress
    ),
    start_label="Fit the integrated model",
    inputs=_checked_records,
    shipped=lambda study, settings: shipped_fit(study) if _as_shipped(study, settings) else None,
)


def _as_shipped(study: Study, settings: FitSettings) -> bool:
    return settings.model_dump(exclude={"population"}) == FitSettings().model_dump(exclude={"population"}) and (
        settings.population in (None, *study.populations)
    )


def narrowed(demography: Demography, settings: YearSettings) -> Demography:
    kept, years = demography.within(*settings.span(), excluding=parse_years(settings.exclude)), demography.rates.years
    if set(years.tolist()) <= set(kept.omitted):
        raise DataError(f"There are no rates in the chosen years. They are from {describe_years(years.tolist())}.")
    return kept


def _demography(context: Context, settings: YearSettings) -> Demography:
    study = context.study
    if has_records(study):
        return narrowed(Demography.of(context.result(FIT)), settings)
    return narrowed(Demography(study.name, AnnualRates.of(study["annual_rates"], study["numbers"])), settings)


DEMOGRAPHY = Analysis("annual-rates", YearSettings, Demography, _demography, uses=(FIT,), cached=False)

MODELS = Analysis(
    "rate-models",
    ClimateSettings,
    RateModels,
    lambda context, settings: rate_models(
        context.result(DEMOGRAPHY), settings.climates(context.study), context.progress
    ),
    uses=(DEMOGRAPHY,),
)


def _form(label: str, forms: dict[str, str]) -> Any:
    return select(label, BEST, {BEST: "Best by AICc", **forms}, group="Models", flag=label.lower())


class ChoiceSettings(Settings):
    survival_model: str = _form("Survival", {name: form.label for name, form in FORMS.items()})
    recruitment_model: str = _form("Recruitment", {name: form.label for name, form in FORMS.items()})
    immigrants_model: str = _form("Immigrants", IMMIGRANT_FORMS)

    def choice(self) -> Choice:
        forms = self.survival_model, self.recruitment_model, self.immigrants_model
        return Choice(*(None if form == BEST else form for form in forms))


class ModelSettings(Seeded, ChoiceSettings):
    pass


class FutureSettings(ModelSettings, HighlightSettings, ScenarioSettings):
    def future(self, study: Study, models: RateModels) -> tuple[Scenarios, str]:
        """The scenarios, and the name of the one in focus."""
        scenarios = self.scenarios(study, models.last_year)
        return scenarios, highlighted(scenarios.each, self.highlight)


def from_models(
    name: str, settings: type[S], result_type: type[R], run: Callable[[Context, RateModels, S], R], **rest: Any
) -> Analysis[S, R]:
    """An analysis that follows from the rate models."""
    return Analysis(
        name,
        settings,
        result_type,
        lambda context, chosen: run(context, context.result(MODELS), chosen),
        (MODELS,),
        **rest,
    )
