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
WINDOWS = "The paper's windows"
_PRIOR = "The scale of a half-Normal prior on this standard deviation of log size."


def _usual_window(study: Study) -> int:
    """The paper's window or, in a survey too short for it, the longest that a plot of the commonest species fills."""
    paper = PlotModel().window
    if "survey" not in study:
        return paper
    best = study.survey.counts(study.survey.best_recorded)
    windows = range(paper, SHORTEST_WINDOW - 1, -1)
    return next((each for each in windows if PlotModel(each).windows(best.years, best.counts)[0].size), paper)


class HorizonSettings(SurveyYears, Seeded):
    horizon: int = slider("Horizon, in years", 10, 1, LONGEST_HORIZON, 1, group=_MODEL)
    extinction_threshold: float | None = number(
        "Extinction threshold",
        None,
        1e-6,
        1e9,
        0.5,
        group=_MODEL,
        placeholder="half a bird",
        help="A path that falls below this size has died out. By default half a bird. The risk today takes less for "
        "a plot with few birds.",
        flag="threshold",
    )


class ModelSettings(HorizonSettings):
    window: int | None = slider(
        "Window, in years",
        None,
        SHORTEST_WINDOW,
        40,
        1,
        group=WINDOWS,
        help="A plot needs this many consecutive counts above zero.",
        initial=lambda study, _: _usual_window(study),
    )
    window_at: str = select("Fit each plot's", "first", {"first": "First window", "last": "Last window"}, group=WINDOWS)
    process_prior: float = slider("Prior scale of real fluctuations", 1, 0.2, 3, 0.1, group=MORE, help=_PRIOR)
    counting_prior: float = slider("Prior scale of counting error", 1, 0.2, 3, 0.1, group=MORE, help=_PRIOR)

    def plot_model(self, study: Study) -> PlotModel:
        prior = Prior(self.process_prior, self.counting_prior)
        window = self.window or _usual_window(study)
        threshold = self.extinction_threshold or PlotModel.threshold
        return PlotModel(window, self.horizon, threshold, self.window_at == "last", prior)


class SurveySettings(ModelSettings):
    paths_per_plot: int = number("Paths for each plot", SURVEY_PATHS, 100, 100_000, 100, group=MORE, flag="paths")


def _site_options(study: Study) -> Options:
    return {site: site for site in sorted(study["survey"].distinct("site"), key=lambda name: (len(name), name))}


def _opening_site(study: Study, settings: "SiteSettings") -> str | None:
    with contextlib.suppress(DataError):
        return settings.small_site(study)
    return None


class SpeciesSettings(PopulationChoice, HorizonSettings, SpeciesChoice):
    """A species of the survey, or a count series where the study has no survey."""

    population: str | None = select(
        "Population",
        None,
        population_options,
        initial=lambda study, _: next(iter(study.populations), None),
        shown=lambda study, _: "survey" not in study and len(study.populations) > 1,
    )


class SiteSettings(SpeciesSettings):
    site: str | None = select("Site", None, _site_options, initial=_opening_site, flag_help="Forecast only this site.")

    def small_site(self, study: Study) -> str:
        """One that still has birds, if any has. It stays the same while the user changes the settings."""
        counts = study.survey.counts(self.species_name(study))
        for model in (PlotModel(_usual_window(study)), PlotModel(SHORTEST_WINDOW)):
            if sites := model.sites_by_size(counts):
                sites = [site for site in sites if counts.counts[counts.sites.index(site), -1] > 0] or sites
                return sites[len(sites) // 8]
        return counts.sites[0]

    def series(self, study: Study) -> Series:
        if "survey" not in study:
            return self.narrowed(pick(study.populations, self.population, "population"))
        return self.site_counts(study, self.species_name(study)).series(self.site or self.small_site(study))


class PlotSettings(SiteSettings, ModelSettings):
    pass
