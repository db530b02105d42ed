"""The climate of the scenarios, beside the observed record."""

from birddash.analysis.climate.future_climate import FutureClimate, future_climate
from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.papers import GAMELON_2017
from birddash.cards.words import figures, percent
from birddash.data.pathways import CREDIT
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import record
from birddash.topics.climate.common import EXAMPLE, NEEDS, fan_table
from birddash.topics.shared.climate_page import measured, weather_title
from birddash.topics.shared.climate_settings import HighlightSettings, ScenarioSettings
from birddash.topics.shared.fan_figures import fan_bands, fan_median, highlighted, scenario_styles


class FutureSettings(ScenarioSettings, Seeded, PopulationSettings):
    pass


def _run(context: Context, settings: FutureSettings) -> FutureClimate:
    scenarios = settings.scenarios(context.study, int(settings.series(context.study).years[-1]))
    return future_climate(settings.climate(context.study), scenarios, settings.seed)


def _answer(result: FutureClimate, display: HighlightSettings) -> str:
    name = highlighted(result.fans, display.highlight)
    end, years = result.ends[name], "–".join(map(str, dict.fromkeys(result.span)))
    # Differences, since two levels such as 1012.4 and 1012.9 would round to the same.
    change, low, high = ((each or 0) - result.recent_mean for each in (end.mean, *end.interval))
    recent = f"its recent average of {measured(figures(result.recent_mean, 3), result.variable)}"
    spread = measured(f"{_signed(low)} to {_signed(high)}", result.variable)
    size = f"{measured(figures(abs(change)), result.variable)} {'above' if change > 0 else 'below'}"
    if name == NO_CHANGE:
        return f"With no change, {result.variable} keeps {recent}. By chance, {years} may differ by {spread}."
    label = "your trend" if result.source == "sliders" else result.fans[name].label
    beyond = f"{percent(end.unprecedented)} of those years lie" if end.unprecedented else "None of those years lies"
    return (
        f"Under {label}, {result.variable} in {years} is {size} "
        f"{recent} (95% of paths {spread}). {beyond} beyond anything on record."
    )


def _signed(change: float) -> str:
    return "+" * (change > 0) + figures(change)


def _figure(result: FutureClimate, display: HighlightSettings) -> Figure:
    styles, front = scenario_styles(list(result.fans)), highlighted(result.fans, display.highlight)
    medians = [
        fan_median(result.fans[name], result.fans[name].label, *style, width=2.8 if name == front else 1.7)
        for name, style in styles.items()
    ]
    extremes = [Guide(y=float(result.observed.max())), Guide(y=float(result.observed.min()))]
    traces = [
        *fan_bands(result.fans[front], styles[front][0]),
        record(result.observed_years, result.observed, "Observed"),
    ]
    y = axis(weather_title(result.variable, result.variable))
    return figure([*traces, *medians], axis("Year", tickformat="d"), y, extremes)


FUTURE: Card[FutureClimate] = Card(
    "future-climate",
    "What climate do the scenarios bring?",
    NEEDS,
    EXAMPLE,
    Analysis("future-climate", FutureSettings, FutureClimate, _run),
    _answer,
    _figure,
    lambda result: fan_table(["Scenario"], {(fan.label,): fan for fan in result.fans.values()}),
    Method(
        "This is the climate under which the population is projected, in the variable's own units, once each climate "
        "model's bias against the record is removed. Lines are medians of 2,000 paths, and the shading holds 50% and "
        "95% of the paths of the scenario in focus. The dotted lines mark the highest and lowest year on record.",
        papers=(GAMELON_2017, CREDIT),
    ),
    used=lambda result: f"Observed from {result.observed_years[0]} to {result.observed_years[-1]}.",
    display=HighlightSettings,
)
