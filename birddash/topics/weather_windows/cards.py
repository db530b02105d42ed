"""The window search's cards."""

import calendar

from birddash.analysis.core.intervals import transformed
from birddash.analysis.weather_windows import WeatherWindows, WindowFit, search_weather_windows
from birddash.analysis.weather_windows.search import FEWEST_SEARCHES, MOST_SEARCHES, NULL_SEARCHES
from birddash.cards.address import link
from birddash.cards.card import MONTHLY_CLIMATE, Analysis, Card, Context, Method
from birddash.cards.common import MORE, PopulationSettings, Seeded
from birddash.cards.papers import VAN_DE_POL_2016
from birddash.cards.settings import number, select
from birddash.cards.table import Table
from birddash.cards.words import figures, p_value, percent
from birddash.data.climate import is_amount, is_temperature
from birddash.data.window import Window
from birddash.topics.shared.climate_page import effect_on_numbers, measured, weather_title
from birddash.topics.shared.climate_settings import CensusMonth, monthly_options
from birddash.topics.weather_windows.figures import effect_figure, triangles

NEEDS = ("counts", MONTHLY_CLIMATE)
EXAMPLE = "wren"


class SearchSettings(Seeded, CensusMonth, PopulationSettings):
    searched: str = select(
        "Weather to search",
        "",
        lambda study: {"": "All variables", **monthly_options(study)},
        group="Climate",
        help="Choose before you look: the test allows only for the variables that are searched together.",
        flag="variable",
        flag_help="Search only this variable. The default is all.",
        shown=lambda study, _: len(monthly_options(study)) > 1,
    )
    null_searches: int = number(
        "Searches of counts without weather", NULL_SEARCHES, FEWEST_SEARCHES, MOST_SEARCHES, group=MORE
    )


def _search(context: Context, settings: SearchSettings) -> WeatherWindows:
    return search_weather_windows(
        settings.series(context.study),
        context.study["climate"],
        settings.counted_in(),
        [settings.searched] if settings.searched else None,
        null_searches=settings.null_searches,
        seed=settings.seed,
    )


SEARCH = Analysis("weather-windows", SearchSettings, WeatherWindows, _search)


def _named(fit: WindowFit) -> str:
    return f"{fit.variable} {'in' if fit.opens == fit.closes else 'from'} {fit.words}"


def _direction(fit: WindowFit) -> str:
    if is_temperature(fit.variable):
        return "warmer" if fit.effect > 0 else "colder"
    return "higher" if fit.effect > 0 else "lower"


def _answer(result: WeatherWindows) -> str:
    best, p = result.best, p_value(result.p)
    if not result.found:
        return (
            f"No weather stands out. The best window is {_named(best)}, but a search of counts that owe nothing to "
            f"the weather does as well {percent(result.p)} of the time ({p})."
        )
    if not result.believable:
        return (
            f"Unclear. The best window is {_named(best)} ({p}), but it may only share a trend with the counts: without "
            "that trend, no window stands out."
        )
    return (
        f"It is {_named(best)}: the population does better in years when that is {_direction(best)}. Chance "
        f"alone seldom gives so good a window ({p})."
    )


def _used(result: WeatherWindows) -> str:
    searched = ", ".join(result.delta_aicc)
    return (
        f"{result.population}, taken as counted in {calendar.month_name[result.census_month]}. {result.windows} "
        f"windows of {searched}, on the {result.transitions} changes into {result.years}."
    )


def _links(result: WeatherWindows) -> dict[str, str]:
    """A window that chance could have given is not offered, since the fans would take its effect for real."""
    best = result.best
    chosen = {
        "variable": best.variable,
        "weather_window": f"{best.opens}-{best.closes}",
        "census_month": result.census_month,
    }
    return {"Use this window for the forecast": link("", tab="fans", source="", **chosen)} if result.believable else {}


def _windows_table(result: WeatherWindows) -> Table:
    rows = [
        (variable, Window(opens, closes, result.census_month).words, opens, closes, delta)
        for variable, deltas in result.delta_aicc.items()
        for opens, closes, delta in zip(result.opens.tolist(), result.closes.tolist(), deltas.tolist(), strict=True)
    ]
    headings = ("Variable", "Window", "Opens, months before", "Closes, months before", "ΔAICc")
    return Table(headings, sorted(rows, key=lambda row: row[-1]))


WINDOWS = Card(
    "weather-windows",
    "Which weather matters, and in which months?",
    NEEDS,
    EXAMPLE,
    SEARCH,
    _answer,
    triangles,
    _windows_table,
    Method(
        "Each cell is a window that opens and closes 1 to 24 months before the count. Its weather E is the mean of "
        "those months, or their sum for rain and snow. All windows are fitted to the same changes by least squares, "
        "and shaded by how much they improve on the AICc of density alone. Neighbouring windows share months, so even "
        "noise makes patches.",
        ("Δln N = r + effect·E − β·N + Normal(0, σ²)",),
        (VAN_DE_POL_2016,),
    ),
    used=_used,
    links=_links,
    wide=True,
)


def _effect_answer(result: WeatherWindows) -> str:
    best, as_good = result.best, round(result.p * (result.null_searches + 1)) - 1
    if result.found and not result.believable:
        return (
            f"It could be chance. The counts share a trend with {best.variable}, and without that trend chance gives "
            f"as good a window {percent(result.p_detrended or 0)} of the time."
        )
    change = effect_on_numbers(best.effect * best.sd, transformed(lambda end: end * best.sd, best.intervals["effect"]))
    skill = (
        f"cuts the squared error of a forecast by {percent(result.skill)}"
        if result.skill > 0
        else "forecasts no better than density alone"
    )
    return (
        f"With {best.variable} one standard deviation ({measured(figures(best.sd), best.variable)}) higher in these "
        f"months, the next count changes by {change}. Of {result.null_searches:,} searches of counts made without "
        f"weather, {as_good or 'none'} found as good a window. In years held out of the search, its window {skill}."
    )


def _weather_title(result: WeatherWindows) -> str:
    variable = result.best.variable
    return weather_title(f"{'Total' if is_amount(variable) else 'Mean'} {variable}, {result.window}", variable)


WINDOW_EFFECT: Card[WeatherWindows] = Card(
    "window-response",
    "How strong is the best window's effect, and could it be chance?",
    NEEDS,
    EXAMPLE,
    SEARCH,
    _effect_answer,
    lambda result: effect_figure(result, _weather_title(result)),
    lambda result: Table.of(
        {"Year": result.end_years, _weather_title(result): result.weather, "Δln N at the mean density": result.growth}
    ),
    Method(
        "The points are each year's growth, with the fitted effect of its density taken out. Counts are simulated from "
        "the fitted model of density alone, with its own residuals in shuffled order, and the whole search of the real "
        "weather is repeated on each, over every variable. p is the share of searches, the real one included, whose "
        "best window is as good. The interval reaches as many standard errors as one such search in twenty, so it "
        "allows for the search. For the forecasts the years are cut into ten runs, and each is predicted from a search "
        "of the other nine.",
        papers=(VAN_DE_POL_2016,),
    ),
    caveats=lambda _: (),
    used=_used,
    downloads={"Searches of noise": lambda result: Table.of({"Best ΔAICc": sorted(result.null_delta_aicc)})},
    wide=True,
    replaces=("window-noise",),
)
