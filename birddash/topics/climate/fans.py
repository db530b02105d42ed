"""The fans, together and side by side."""

from dataclasses import replace

from birddash.analysis.climate.projection import ClimateFans, climate_fans
from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.analysis.core.fans import Fan
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import amount
from birddash.data.pathways import CREDIT
from birddash.figures.frame import Figure
from birddash.topics.climate.common import (
    CHOICE,
    EXAMPLE,
    GROWTH_EQUATION,
    NEEDS,
    ModelSettings,
    in_units,
    is_clear,
    used,
)
from birddash.topics.climate.figures.labels import count_title
from birddash.topics.shared.climate_settings import HighlightSettings, PathSettings, ScenarioSettings
from birddash.topics.shared.fan_figures import fan_figure, fan_panels, highlighted
from birddash.topics.trend.settings import AxisDisplay
from birddash.topics.trend.wording import mending_links, warned

_FAR = 100
_UNINFORMATIVE = 1000  # the top of a 95% range over its bottom


class ProjectionSettings(PathSettings, ScenarioSettings, ModelSettings):
    pass


class PanelDisplay(AxisDisplay, YearSettings):
    pass


class FanDisplay(HighlightSettings, PanelDisplay):
    pass


def project(context: Context, settings: ProjectionSettings, threshold: float | None = None) -> ClimateFans:
    ensemble, options, caveats = settings.scenario_inputs(context.study)
    choice = context.result(CHOICE)
    fans = climate_fans(
        settings.series(context.study),
        settings.climate(context.study),
        ensemble,
        options,
        model=choice.model,
        census_cv=settings.given_cv(),
        parameter_uncertainty=settings.parameter_uncertainty,
        threshold=threshold,
        paths=settings.paths,
        seed=settings.seed,
        progress=context.progress,
    )
    return replace(fans, model_reason=choice.reason, caveats=(*caveats, *fans.caveats))


FANS = Analysis("climate-fans", ProjectionSettings, ClimateFans, project, uses=(CHOICE,))


def _range(fan: Fan, result: ClimateFans) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    low, high, most = fan.final.q025, fan.final.q975, result.counts.max()
    bottom = "next to none" if 0 < low < most / _FAR <= high else amount(low)
    top = f"over {_FAR:,} times the highest count" if high > most * _FAR else amount(high)
    return f"95% of paths {bottom} to {top}"


def qualified(result: ClimateFans, answer: str) -> str:
    """After what a comparison of scenarios must not be read without."""
    if "climate_effect" in result.intervals and not is_clear(result.intervals["climate_effect"]):
        doubt = f"The counts show no clear effect of {result.basis.variable}, so the scenarios may differ by chance."
        answer = f"{doubt} {answer}"
    few = result.counts.max() / _FAR
    if all(fan.final.q975 > _UNINFORMATIVE * max(fan.final.q025, few) for fan in result.scenarios.values()):
        answer = f"These counts say almost nothing about numbers so far ahead. {answer}"
    if result.change_of_course:
        answer = f"{result.change_of_course} What follows weighs all years alike, and may be far off. {answer}"
    return warned(result.stationarity, answer)


def _answer(result: ClimateFans, display: FanDisplay) -> str:
    name = highlighted(result.scenarios, display.highlight)
    fan = result.scenarios[name]
    outcome = f"the median for {fan.years[-1]} is {in_units(fan.final.q50, result.basis)} ({_range(fan, result)})"
    if result.model == "density":
        why = "The counts show no clear" if result.model_reason else "The model of density alone has no"
        return f"{why} effect of {result.basis.variable}, so in every scenario {outcome}."
    if name == NO_CHANGE:
        return f"With no change in climate {outcome}."
    steady = amount(result.scenarios[NO_CHANGE].final.q50)
    label = "your trend" if result.source == "sliders" else fan.label
    return f"Under {label} {outcome}, against {steady} with no change in climate."


def _figure(result: ClimateFans, display: FanDisplay) -> Figure:
    return fan_figure(
        result.scenarios,
        (result.counted_years, result.counts),
        count_title(result.basis),
        highlight=display.highlight,
        log=display.log_counts,
        mark_extrapolation=result.model != "density",
    )


def fan_table(fans: dict[str, Fan]) -> Table:
    rows = [
        (fan.label, *row)
        for fan in fans.values()
        for row in zip(fan.years, fan.q025, fan.q25, fan.q50, fan.q75, fan.q975, fan.outside, strict=True)
    ]
    return Table(("Scenario", "Year", "2.5%", "25%", "Median", "75%", "97.5%", "Share beyond observed climate"), rows)


_METHOD = Method(
    "The fitted model runs on from the last count. It is the state-space model of the Trend page, with the weather "
    "added to each year's growth, where the counts trend or have gaps, zeros or a known error, or where it wins trial "
    "forecasts of them. Otherwise it is the regression with the lowest AICc. "
    "Each path draws its own parameters, yearly noise and future "
    "climate E. Lines are medians; the shading holds 50% and 95% of the paths, as do the thick and thin bars at the "
    "last year. A strip along the top marks the years in which a quarter or more of a scenario's years lie beyond "
    "any in the fit. Each member of an ensemble is standardised on its own baseline. A pathway is a CMIP6 model's "
    "global warming times a local factor, plus resampled observed weather.",
    (GROWTH_EQUATION,),
    (GAMELON_2017, CREDIT),
)

FAN = Card(
    "climate-fan",
    "What will the climate do to this population?",
    NEEDS,
    EXAMPLE,
    FANS,
    lambda result, shown: qualified(result, _answer(result, shown)),
    _figure,
    lambda result: fan_table(result.scenarios),
    _METHOD,
    used=lambda result: used(result.basis, result.model, result.model_reason),
    links=lambda result, shown: mending_links(result.stationarity, shown, stretch=False),
    display=FanDisplay,
)


def _spread_answer(result: ClimateFans) -> str:
    ordered = sorted(result.scenarios.values(), key=lambda fan: fan.final.q50)
    low, high = ordered[0], ordered[-1]
    if result.model == "density":
        return f"They do not differ under the model of density alone: {_range(high, result)} in {high.years[-1]}."
    if amount(low.final.q50) == amount(high.final.q50):
        return f"They hardly differ: the median for {high.years[-1]} is about {amount(high.final.q50)} in all of them."
    return (
        f"The medians for {high.years[-1]} run from {amount(low.final.q50)} ({low.label}; {_range(low, result)}) to "
        f"{amount(high.final.q50)} ({high.label}; {_range(high, result)})."
    )


def _panels(result: ClimateFans, display: PanelDisplay) -> Figure:
    return fan_panels(
        result.scenarios,
        (result.counted_years, result.counts),
        count_title(result.basis),
        log=display.log_counts,
        mark_extrapolation=result.model != "density",
        columns=2 if len(result.scenarios) in (2, 4) else 3,
    )


SIDE_BY_SIDE: Card[ClimateFans] = Card(
    "climate-scenarios",
    "How far apart are the scenarios?",
    NEEDS,
    EXAMPLE,
    FANS,
    lambda result: qualified(result, _spread_answer(result)),
    _panels,
    lambda result: fan_table(result.scenarios),
    _METHOD,
    used=lambda result: used(result.basis, result.model),
    wide=True,
    display=PanelDisplay,
)
