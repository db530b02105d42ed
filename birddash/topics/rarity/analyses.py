"""The computations behind the rarity cards."""

from dataclasses import dataclass

from birddash.analysis.rarity import PlotForecast, Rarity, forecast_plot, survey_rarity
from birddash.analysis.rarity.across_species import AcrossSpecies, across_species
from birddash.analysis.regression.relatives import lineage_of
from birddash.cards.card import Analysis, Context
from birddash.cards.settings import Settings
from birddash.cards.surveys import SpeciesChoice
from birddash.data import DataError
from birddash.data.tree import Tree
from birddash.topics.rarity.settings import PlotSettings, SurveySettings


def _one_plot(context: Context, settings: PlotSettings) -> PlotForecast:
    study, model = context.study, settings.plot_model(context.study)
    series = settings.series(study)
    if series.unit == "index":  # no other site would do better
        model.check_index(series.name, series.counts)
    try:
        return forecast_plot(series, model, seed=settings.seed)
    except DataError as refusal:
        sites = model.sites_by_size(settings.site_counts(study, series.species)) if "survey" in study else []
        some = ", ".join(sites[:6]) + (", …" if len(sites) > 6 else ".")
        raise DataError(f"{refusal} Sites that can be fitted: {some}" if sites else str(refusal)) from None


def _survey(context: Context, settings: SurveySettings) -> Rarity:
    study = context.study
    traits = {name: found for name in study.survey.species if (found := study.traits_for(name))}
    inputs = settings.all_site_counts(study), traits, settings.plot_model(study)
    return survey_rarity(*inputs, paths=settings.paths_per_plot, seed=settings.seed, progress=context.progress)


@dataclass(frozen=True)
class Focus:
    """The whole survey, and the species that a card shows."""

    rarity: Rarity
    species: str


def _focus(context: Context, settings: SpeciesChoice) -> Focus:
    rarity, species = context.result(SURVEY), settings.species_name(context.study)
    if species in rarity.refused:
        raise DataError(f"{species}: {rarity.refused[species]} Choose another species, or a shorter window.")
    return Focus(rarity, species)


def _across(context: Context, _: Settings) -> AcrossSpecies:
    study = context.study
    lineages = {name: lineage_of(name, study.traits_for(name)) for name in study.survey.species}
    return across_species(context.result(SURVEY), lineages, Tree.of(study["tree"]) if "tree" in study else None)


ONE_PLOT = Analysis("plot-forecast", PlotSettings, PlotForecast, _one_plot)
SURVEY = Analysis("survey-rarity", SurveySettings, Rarity, _survey)
FOCUS = Analysis("species-rarity", SpeciesChoice, Focus, _focus, uses=(SURVEY,), cached=False)
ACROSS = Analysis("rarity-across-species", Settings, AcrossSpecies, _across, uses=(SURVEY,))
