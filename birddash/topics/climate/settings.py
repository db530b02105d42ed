"""Which climate acts on the birds, and where its future comes from. Shared by all models on the Climate page."""

import calendar
from contextlib import suppress
from dataclasses import replace

from birddash.analysis.climate.scenarios import ScenarioOptions, Scenarios, climate_scenarios, default_source
from birddash.analysis.climate.sources import closest_variable
from birddash.cards.common import MORE
from birddash.cards.settings import Options, Settings, number, select, slider, switch, text
from birddash.data import DataError, Study
from birddash.data.climate import Climate, Ensemble, Season, climate_of, ensemble_of, variables_of
from birddash.data.years import parse_span

_MONTHS = {str(month): calendar.month_name[month] for month in range(1, 13)}
_SOURCES = {"ensemble": "The study's ensemble", "pathways": "SSP pathways (CMIP6)", "sliders": "Your own trend"}
MOST_VARIABLES = 30  # that are compared with each other


def _variables(study: Study) -> Options:
    return {name: name for name in variables_of(study["climate"])} if "climate" in study else {}


def _monthly(study: Study, _: object) -> bool:
    return "climate" in study and "month" in study["climate"].table


class ClimateSettings(Settings):
    variable: str | None = select(
        "Climate variable",
        None,
        _variables,
        group="Climate",
        initial=lambda study, _: next(iter(_variables(study)), None),
        resets=("source",),
        shown=lambda study, _: len(_variables(study)) > 1,
    )
    first_month: str = select("Winter starts in", "12", _MONTHS, group="Climate", shown=_monthly)
    last_month: str = select("Winter ends in", "2", _MONTHS, group="Climate", shown=_monthly)
    lag: int = number(
        "Lag in years",
        0,
        0,
        10,
        group="Climate",
        help="At 0, a winter acts on the change between the counts around it.",
    )
    baseline: str = text(
        "Baseline years",
        placeholder="all, or 1921-2015",
        group="Climate",
        help="The climate is measured in standard deviations from its mean in these years.",
    )

    def climate(self, study: Study, variable: str | None = None) -> Climate:
        season = Season(int(self.first_month), int(self.last_month))
        baseline = parse_span(self.baseline) if self.baseline.strip() else None
        return climate_of(study["climate"], variable or self.variable, season=season, lag=self.lag, baseline=baseline)

    def climates(self, study: Study) -> list[Climate]:
        """All the variables that can be used, the chosen one first."""
        found = [self.climate(study)]
        for name in [name for name in _variables(study) if name != found[0].name][: MOST_VARIABLES - 1]:
            with suppress(DataError):
                found.append(self.climate(study, name))
        return found


def _source(study: Study, settings: "ScenarioSettings") -> str | None:
    try:
        return settings.source or settings.scenario_inputs(study)[1].source
    except DataError:
        return None


class ScenarioSettings(ClimateSettings):
    source: str | None = select(
        "Scenarios from",
        None,
        lambda study: {name: label for name, label in _SOURCES.items() if name != "ensemble" or name in study},
        group="Future",
        initial=_source,
        flag_help="Where the scenarios come from: ensemble, pathways or sliders.",
        resets=("warming", "trend", "variance", "highlight"),
    )
    warming: float = slider(
        "Local warming per global °C",
        1.0,
        0,
        3,
        0.1,
        group="Future",
        help="An assumption. Northern winters warm faster than the globe.",
        shown=lambda study, settings: _source(study, settings) == "pathways",
    )
    trend: float = slider(
        "Trend, in sd a decade",
        0.2,
        -1,
        1,
        0.05,
        group="Future",
        shown=lambda study, settings: _source(study, settings) == "sliders",
    )
    variance: float = slider(
        "Variance by the end, × today's",
        1.0,
        0,
        4,
        0.1,
        group="Future",
        shown=lambda study, settings: _source(study, settings) == "sliders",
    )
    until: int | None = number("Project until", None, 1, 3150, group="Future", placeholder="automatic")
    reshuffle: bool = switch(
        "Reshuffle the weather",
        False,
        group="Future",
        help="Keeps each member's trend, and smooths away the bumps of a small ensemble.",
        shown=lambda study, settings: _source(study, settings) == "ensemble",
    )
    pooled: bool = switch(
        "Standardise all members alike",
        False,
        group=MORE,
        help="As in the paper, by the mean of their means and sds. It keeps the models' biases against each other.",
        shown=lambda study, settings: _source(study, settings) == "ensemble",
    )

    def scenario_inputs(self, study: Study) -> tuple[Ensemble | None, ScenarioOptions, tuple[str, ...]]:
        """The ensemble and options, with a caveat where the ensemble seems to be of another variable."""
        climates, caveats = self.climates(study), []
        ensemble = ensemble_of(study["ensemble"]) if "ensemble" in study and self.source in (None, "ensemble") else None
        if ensemble and (resembled := closest_variable(climates, ensemble)) != climates[0].name:
            outcome = "is used all the same" if self.source else "is not used"
            caveats.append(f"The ensemble resembles {resembled} more than {climates[0].name}, and {outcome}.")
            ensemble = ensemble if self.source else None
        source = self.source or default_source(climates[0], ensemble)
        options = ScenarioOptions(
            source, self.until, self.pooled, self.warming, self.trend, self.variance, self.reshuffle
        )
        return ensemble, options, tuple(caveats)

    def scenarios(self, study: Study, last_year: int) -> Scenarios:
        """The scenarios for a projection that starts from `last_year`."""
        ensemble, options, caveats = self.scenario_inputs(study)
        scenarios = climate_scenarios(self.climate(study), last_year, ensemble, options)
        return replace(scenarios, caveats=(*caveats, *scenarios.caveats))
