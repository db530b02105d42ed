"""The fans, and what makes them wide."""

from birddash.analysis.climate.projection import ClimateFans, Projection, fans_of
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.analysis.climate.uncertainty import UncertaintyShares, uncertainty_shares
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import amount, chance, percent, with_unit
from birddash.data import Study
from birddash.data.pathways import CREDIT
from birddash.figures.frame import Figure, axis, figure
from birddash.figures.marks import line
from birddash.figures.theme import BLUE, ORANGE, PURPLE
from birddash.topics.climate.common import EXAMPLE, NEEDS, ModelSettings, count_title, fan_table, path_range, used
from birddash.topics.shared.climate_settings import HighlightSettings, PathSettings, ScenarioSettings
from birddash.topics.shared.counting import AxisDisplay, ThresholdSettings
from birddash.topics.shared.fan_figures import fan_figure, highlighted

# Each source of uncertainty: in a sentence, and as a line with its name, colour and dash.
_SOURCES = {
    "climate": ("the unknown future weather", "Future climate", ORANGE, "solid"),
    "process": ("other good and bad years, with the rare crash or jump", "Yearly noise", BLUE, "dash"),
    "parameters": ("what the counts leave unknown about the birds", "Parameters", PURPLE, "dot"),
}


class ProjectionSettings(PathSettings, ScenarioSettings, ModelSettings):
    def projection(self, study: Study) -> Projection:
        series = self.series(study)
        fit = projector_of(series, self.climate(study), self.model, self.given_cv(), self.seed)
        scenarios = self.scenarios(study, int(series.years[-1]))
        return Projection(fit, scenarios, self.parameter_uncertainty, self.paths, self.seed)


class FanSettings(ThresholdSettings, ProjectionSettings):
    pass


class FanDisplay(HighlightSettings, AxisDisplay):
    pass


def _project(context: Context, settings: FanSettings) -> ClimateFans:
    return fans_of(settings.projection(context.study), settings.threshold, context.progress)


def _in_focus(result: ClimateFans, display: FanDisplay) -> str:
    """Unless the user asks for a scenario, one is singled out only where the weather clearly matters."""
    return highlighted(result.scenarios, display.highlight or (None if result.weather_matters else NO_CHANGE))


def _answer(result: ClimateFans, display: FanDisplay) -> str:
    name, basis = _in_focus(result, display), result.basis
    fan, steady = result.scenarios[name], result.scenarios[NO_CHANGE]
    outcome = (
        f"the median for {fan.years[-1]} is {with_unit(amount(fan.final.q50), basis.unit)} "
        f"({path_range(fan, result.counts.max())})"
    )
    chances = {key: chance(risk.chance) for key, risk in result.below_threshold.items()}
    risk = f"The chance of a year below {amount(result.threshold)} by then is {chances[name]}"
    why = "This model has no" if result.model == "density" else "The counts show no clear"
    opening = "" if result.weather_matters else f"{why} effect of {basis.variable}. "
    if name == NO_CHANGE:
        return f"{opening}With no change in climate {outcome}. {risk}."
    return (
        f"{opening}Under {'your trend' if result.source == 'sliders' else fan.label} {outcome}, against "
        f"{amount(steady.final.q50)} with no change in climate. {risk}, against {chances[NO_CHANGE]}."
    )


def _figure(result: ClimateFans, display: FanDisplay) -> Figure:
    observed, title = (result.counted_years, result.counts), count_title(result.basis)
    focus, extrapolates = _in_focus(result, display), result.model != "density"
    return fan_figure(result.scenarios, observed, title, focus, display.log_counts, extrapolates)


def _risk_table(result: ClimateFans) -> Table:
    chances = {fan.label: result.below_threshold[name].by_year for name, fan in result.scenarios.items()}
    return Table.of({"Year": result.scenarios[NO_CHANGE].years, **chances})


FAN: Card[ClimateFans] = Card(
    "climate-fan",
    "What will the climate do to this population?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-fans", FanSettings, ClimateFans, _project),
    _answer,
    _figure,
    lambda result: fan_table(["Scenario"], {(fan.label,): fan for fan in result.scenarios.values()}),
    Method(
        "The model of the Trend page, with the weather added to each year's growth, runs on from the last true size. "
        "Each path draws its own parameters, yearly noise and future climate E. Lines are medians of the counts to "
        "come; the shading holds 50% and 95% of the paths, as do the thick and thin bars at the last year. The chance "
        "of a fall is the share of paths whose true size is ever below the threshold. A strip along the top marks the "
        "years in which a quarter or more of a scenario's years lie beyond any in the fit. Each member of an ensemble "
        "is standardised on its own baseline. A pathway is a CMIP6 model's global warming times a local factor, plus "
        "resampled observed weather.",
        papers=(GAMELON_2017, CREDIT),
    ),
    used=lambda result: used(result.basis, result.model),
    downloads={"Chance of a fall by each year": _risk_table},
    display=FanDisplay,
    replaces=("climate-scenarios", "climate-threshold"),
)


class ShareSettings(HighlightSettings, ProjectionSettings):
    pass


def _shares(context: Context, settings: ShareSettings) -> UncertaintyShares:
    run = settings.projection(context.study)
    return uncertainty_shares(run, highlighted(run.scenarios.each, settings.highlight), context.progress)


def _shares_answer(result: UncertaintyShares) -> str:
    first, *rest = sorted(result.final, key=lambda source: -result.final[source])
    others = " and ".join(f"{_SOURCES[source][0]} ({percent(result.final[source])})" for source in rest)
    return (
        f"The largest cause is {_SOURCES[first][0]}, with {percent(result.final[first])} of the spread in "
        f"{result.years[-1]} ({result.scenario}). Then come {others}."
    )


def _shares_figure(result: UncertaintyShares) -> Figure:
    lone = {"mode": "markers"} if result.years.size == 1 else {}
    traces = [line(result.years, share, *_SOURCES[source][1:]) | lone for source, share in result.shares.items()]
    y = axis("Share of the fan's spread", range=[-0.02, 1.02], tickformat=".0%")
    return figure(traces, axis("Year", tickformat="d"), y)


SHARES = Card(
    "fan-uncertainty",
    "Why is the forecast so uncertain?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-uncertainty", ShareSettings, UncertaintyShares, _shares),
    _shares_answer,
    _shares_figure,
    lambda result: Table.of({"Year": result.years} | {_SOURCES[key][1]: each for key, each in result.shares.items()}),
    Method(
        "The fan is run with every combination of its three sources switched on. A source's share is what it adds to "
        "the spread, averaged over all orders of switching on (its Shapley value), so the shares sum to 100%. Future "
        "climate covers both the weather of single years and the differences between climate models. More years of "
        "counts shrink only the share of the parameters. The choice of model and of scenario has no share.",
        ("spread = variance of ln N, with paths outside the 95% band moved to its edge",),
    ),
    used=lambda result: used(result.basis, result.model),
)
