"""What the user chooses on the Rarity page."""

import contextlib

from birddash.analysis.rarity import PlotModel, Prior
from birddash.analysis.rarity.model import LONGEST_HORIZON, SHORTEST_WINDOW
from birddash.analysis.rarity.survey import SURVEY_PATHS
from birddash.cards.common import MORE, PopulationChoice, Seeded, pick, population_options
from birddash.cards.settings import Options, number, select, slider
from birddash.cards.surveys import SpeciesChoice, SurveyYears
from birddash.data import DataError, Series, Study

_MODEL = "Forecast"
_PRIOR = "The scale of a half-Normal prior on this standard deviation of log size."


def _usual_window(study: Study) -> int:
    """The paper's window or, in a survey too short for it, the longest that any plot fills."""
    paper = PlotModel().window
    for window in range(paper, SHORTEST_WINDOW - 1, -1) if "survey" in study else ():
        every = map(study.survey.counts, study.survey.species)
        if any(PlotModel(window).windows(each.years, each.counts)[0].size for each in every):
            return window
    return paper


class ModelSettings(SurveyYears, Seeded):
    window: int | None = slider(
        "Window, in years",
        None,
        SHORTEST_WINDOW,
        40,
        1,
        group=_MODEL,
        help="A plot needs this many consecutive counts above zero.",
        initial=lambda study, _: _usual_window(study),
    )
    horizon: int = slider("Horizon, in years", 10, 1, LONGEST_HORIZON, 1, group=_MODEL)
    extinction_threshold: float = number(
        "Extinction threshold",
        0.5,
        1e-6,
        1e9,
        0.5,
        group=_MODEL,
        help="A path that falls below this size has died out.",
        flag="threshold",
    )
    window_at: str = select("Fit each plot's", "first", {"first": "First window", "last": "Last window"}, group=_MODEL)
    process_prior: float = slider("Prior scale of real fluctuations", 1, 0.2, 3, 0.1, group=MORE, help=_PRIOR)
    counting_prior: float = slider("Prior scale of counting error", 1, 0.2, 3, 0.1, group=MORE, help=_PRIOR)

    def plot_model(self, study: Study) -> PlotModel:
        prior = Prior(self.process_prior, self.counting_prior)
        window = self.window or _usual_window(study)
        return PlotModel(window, self.horizon, self.extinction_threshold, self.window_at == "last", prior)


class SurveySettings(ModelSettings):
    paths_per_plot: int = number("Paths for each plot", SURVEY_PATHS, 100, 100_000, 100, group=MORE, flag="paths")


def _site_options(study: Study) -> Options:
    return {site: site for site in sorted(study["survey"].table["site"].unique(), key=lambda name: (len(name), name))}


def _opening_site(study: Study, settings: "PlotSettings") -> str | None:
    with contextlib.suppress(DataError):
        return settings.small_site(study)
    return None


class PlotSettings(PopulationChoice, ModelSettings, SpeciesChoice):
    """A site of the survey, or a count series where the study has no survey."""

    site: str | None = select(
        "Site", None, _site_options, initial=_opening_site, flag_help="Forecast only this site, with 100,000 paths."
    )
    population: str | None = select(
        "Population",
        None,
        population_options,
        initial=lambda study, _: next(iter(study.populations), None),
        shown=lambda study, _: "survey" not in study and len(study.populations) > 1,
    )

    def small_site(self, study: Study) -> str:
        """It is chosen under the default window, so that it stays the same while the user changes the settings."""
        counts = study.survey.counts(self.species_name(study))
        for model in (PlotModel(_usual_window(study)), PlotModel(SHORTEST_WINDOW)):
            if sites := model.sites_by_size(counts):
                return sites[len(sites) // 8]
        return counts.sites[0]

    def series(self, study: Study) -> Series:
        if "survey" not in study:
            return self.narrowed(pick(study.populations, self.population, "population"))
        return self.site_counts(study, self.species_name(study)).series(self.site or self.small_site(study))
