"""Which climate acts on the birds, and where its future comes from. Shared by all models on the Climate page."""

import calendar
import re
from contextlib import suppress
from dataclasses import replace

from birddash.analysis.climate.projection import MOST_PATHS
from birddash.analysis.climate.scenarios import (
    NO_CHANGE,
    ScenarioOptions,
    Scenarios,
    climate_scenarios,
    default_source,
    scenario_label,
)
from birddash.analysis.climate.sources import ensemble_for, has_few_members, local_warming
from birddash.cards.address import State
from birddash.cards.common import MORE
from birddash.cards.settings import Options, Settings, number, select, slider, switch, text
from birddash.data import DataError, Study, Window
from birddash.data.climate import Climate, Ensemble, Season, climate_of, monthly_variables, variables_of
from birddash.data.years import parse_span

_MONTHS = {str(month): calendar.month_name[month] for month in range(1, 13)}
_SOURCES = {"ensemble": "The study's ensemble", "pathways": "SSP pathways (CMIP6)", "sliders": "Your own trend"}
_PATHWAYS = ("ssp126", "ssp245", "ssp370", "ssp585")
MOST_VARIABLES = 30  # that are compared with each other


def variable_options(study: Study) -> Options:
    return {name: name for name in variables_of(study["climate"])} if "climate" in study else {}


def monthly_options(study: Study) -> Options:
    return {name: name for name in monthly_variables(study["climate"])} if "climate" in study else {}


def _monthly(study: Study, settings: "ClimateSettings") -> bool:
    return (settings.variable or next(iter(variable_options(study)), None)) in monthly_options(study)


def _by_calendar(study: Study, settings: "ClimateSettings") -> bool:
    return _monthly(study, settings) and not settings.weather_window


class CensusMonth(Settings):
    census_month: str | None = select(
        "Month of the count",
        None,
        _MONTHS,
        group="Climate",
        of_bird=True,
        initial=lambda _, settings: str(settings.counted_in()),
        flag_help="The month in which the birds are counted, from 1 to 12. --window needs it.",
        # Beside the calendar's months it matters only once a window is set.
        shown=lambda study, settings: bool(monthly_options(study) and getattr(settings, "weather_window", True)),
    )

    def counted_in(self) -> int:
        """A page starts at May, and shows that. The commands ask."""
        return int(self.census_month or 5)


class ClimateSettings(CensusMonth):
    variable: str | None = select(
        "Climate variable",
        None,
        variable_options,
        group="Climate",
        initial=lambda study, _: next(iter(variable_options(study)), None),
        resets=("source",),
        shown=lambda study, _: len(variable_options(study)) > 1,
    )
    first_month: str = select("Weather from", "12", _MONTHS, group="Climate", shown=_by_calendar)
    last_month: str = select("Weather to", "2", _MONTHS, group="Climate", shown=_by_calendar)
    weather_window: str = text(
        "Window, in months before the count",
        placeholder="such as 7-3",
        flag="window",
        group="Climate",
        help="Clear it to choose months of the calendar instead.",
        flag_help="In place of --months: the first and last month, counted back from --census-month, such as 7-3.",
        of_bird=True,
        resets=("source",),
        shown=lambda _, settings: bool(settings.weather_window),
    )
    lag: int = number(
        "Lag in years",
        0,
        0,
        10,
        group="Climate",
        help="At 0, the weather acts on the change between the counts around it.",
        shown=lambda _, settings: not settings.weather_window,
    )
    baseline: str = text(
        "Baseline years",
        placeholder="all, or 1921-2015",
        group="Climate",
        help="The climate is measured in standard deviations from its mean in these years.",
    )

    def climate(self, study: Study, variable: str | None = None) -> Climate:
        baseline = parse_span(self.baseline) if self.baseline.strip() else None
        return climate_of(
            study["climate"], variable or self.variable, season=self._season(), lag=self.lag, baseline=baseline
        )

    def _season(self) -> Season | Window:
        if not self.weather_window.strip():
            return Season(int(self.first_month), int(self.last_month))
        ends = re.fullmatch(r"\s*(\d{1,2})\s*(?:[-–]\s*(\d{1,2})\s*)?", self.weather_window)
        if ends is None:
            raise DataError("Write the window as its first and last month before the count, such as 7-3.")
        closes, opens = sorted((int(ends[1]), int(ends[2] or ends[1])))
        return Window(opens, closes, self.counted_in())

    def climates(self, study: Study) -> list[Climate]:
        """All the variables that can be used, the chosen one first."""
        found = [self.climate(study)]
        for name in [name for name in variable_options(study) if name != found[0].name][: MOST_VARIABLES - 1]:
            with suppress(DataError):
                found.append(self.climate(study, name))
        return found


def scenario_source(study: Study, settings: "ScenarioSettings") -> str | None:
    try:
        return settings.source or settings.scenario_inputs(study)[1].source
    except DataError:
        return None


def _warming(study: Study, settings: "ScenarioSettings") -> float:
    own = local_warming(settings.scenario_inputs(study)[0])
    return 1.0 if own is None else own


def _few_runs(study: Study, settings: "ScenarioSettings") -> bool:
    ensemble = settings.scenario_inputs(study)[0]
    return ensemble is not None and has_few_members(ensemble)


class ScenarioSettings(ClimateSettings):
    source: str | None = select(
        "Scenarios from",
        None,
        lambda study: {name: label for name, label in _SOURCES.items() if name != "ensemble" or name in study},
        group="Future",
        initial=scenario_source,
        flag_help="Where the scenarios come from: ensemble, pathways or sliders.",
        resets=("warming", "trend", "variance", "highlight"),
    )
    warming: float | None = slider(
        "Local warming per global °C",
        None,
        0,
        3,
        0.1,
        group="Future",
        help="It starts at that of the climate models fetched for this place, or else at 1.",
        initial=_warming,
        shown=lambda study, settings: scenario_source(study, settings) == "pathways",
    )
    trend: float = slider(
        "Trend, in standard deviations a decade",
        0.2,
        -1,
        1,
        0.05,
        group="Future",
        shown=lambda study, settings: scenario_source(study, settings) == "sliders",
    )
    variance: float = slider(
        "Variance by the end, × today's",
        1.0,
        0,
        4,
        0.1,
        group="Future",
        shown=lambda study, settings: scenario_source(study, settings) == "sliders",
    )
    until: int | None = number(
        "Project until", None, 1, 3150, group="Future", placeholder="automatic", resets=("highlight",)
    )
    reshuffle: bool | None = switch(
        "Reshuffle the weather",
        None,
        group="Future",
        help="Keeps each climate model's trend and draws its weather afresh. It starts on for under 30 runs.",
        initial=_few_runs,
        shown=lambda study, settings: scenario_source(study, settings) == "ensemble",
    )
    pooled: bool = switch(
        "Put all climate models on one scale",
        False,
        group=MORE,
        help="As in Gamelon et al. (2017). It keeps the climate models' biases against each other.",
        shown=lambda study, settings: scenario_source(study, settings) == "ensemble",
    )

    def scenario_inputs(self, study: Study) -> tuple[Ensemble | None, ScenarioOptions, tuple[str, ...]]:
        """The ensemble and options, with a caveat where the ensemble seems to be of another variable."""
        climates, ensemble, caveats = self.climates(study), None, tuple[str, ...]()
        if "ensemble" in study:
            ensemble, caveats = ensemble_for(climates, study["ensemble"], self.source)
        source = self.source or default_source(climates[0], ensemble, self.until)
        options = ScenarioOptions(
            source, self.until, self.pooled, self.warming, self.trend, self.variance, self.reshuffle
        )
        return ensemble, options, caveats

    def scenarios(self, study: Study, last_year: int) -> Scenarios:
        """The scenarios for a projection that starts from `last_year`."""
        ensemble, options, caveats = self.scenario_inputs(study)
        scenarios = climate_scenarios(self.climate(study), last_year, ensemble, options)
        return replace(scenarios, caveats=(*caveats, *scenarios.caveats))


class PathSettings(Settings):
    parameter_uncertainty: bool = switch("Include parameter uncertainty", True, group=MORE)
    paths: int = number("Simulated paths", 4000, 100, MOST_PATHS, 100, group=MORE)


def _scenario_names(study: Study) -> Options:
    own = study["ensemble"].table["scenario"].unique()[:8].tolist() if "ensemble" in study else []
    names = [*own, *_PATHWAYS]
    return {name: scenario_label(name) for name in names} | {"trend": "Your trend", NO_CHANGE: "No change"}


def _drawn(study: Study, state: State) -> list[str]:
    source, names = scenario_source(study, ScenarioSettings.read(state)), _scenario_names(study)
    own = set(study["ensemble"].table["scenario"]) if "ensemble" in study else set()
    drawn = {"ensemble": own, "pathways": set(_PATHWAYS), "sliders": {"trend"}}.get(source or "", set())
    return [name for name in names if name in drawn or name == NO_CHANGE]


class HighlightSettings(Settings):
    highlight: str | None = select(
        "Scenario in focus", None, _scenario_names, offered=_drawn, placeholder="the middle one", group="Future"
    )
