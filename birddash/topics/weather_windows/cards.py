"""The window search's cards."""

import calendar
import math

from birddash.analysis.weather_windows import WeatherWindows, WindowFit, search_weather_windows
from birddash.analysis.weather_windows.result import LEVEL
from birddash.analysis.weather_windows.search import FEWEST_SEARCHES, MOST_SEARCHES, NULL_SEARCHES
from birddash.cards.address import link
from birddash.cards.card import MONTHLY_CLIMATE, Analysis, Card, Context, Method
from birddash.cards.common import MORE, PopulationSettings, Seeded
from birddash.cards.papers import VAN_DE_POL_2016
from birddash.cards.settings import number, select
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.data.climate import is_amount, is_temperature
from birddash.data.window import Window
from birddash.topics.shared.climate_settings import CensusMonth, monthly_options
from birddash.topics.weather_windows.figures import noise_figure, response_figure, triangles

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
        int(settings.census_month),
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
    best, p = result.best, f"p = {result.p:.2g}"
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
    best = result.best
    label = "Use this window for the forecast" if result.believable else "Use it for the forecast all the same"
    chosen = {
        "variable": best.variable,
        "weather_window": f"{best.opens}-{best.closes}",
        "census_month": result.census_month,
    }
    return {label: link("", tab="fans", source="", **chosen)}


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


def _noise_answer(result: WeatherWindows) -> str:
    as_good = round(result.p * (result.null_searches + 1)) - 1
    verdict = "Seldom" if result.p <= LEVEL else "Too often to rule chance out"
    skill = (
        f"cuts the squared error of a forecast by {percent(result.skill)}"
        if result.skill > 0
        else "forecasts no better than density alone"
    )
    return (
        f"{verdict}: {as_good or 'none'} of {result.null_searches:,} searches of counts made without weather found as "
        f"good a window (p = {result.p:.2g}). In years held out of the search, its best window {skill}."
    )


WINDOW_NOISE = Card(
    "window-noise",
    "Could so good a window turn up by chance?",
    NEEDS,
    EXAMPLE,
    SEARCH,
    _noise_answer,
    noise_figure,
    lambda result: Table.of({"Best ΔAICc of a search of noise": sorted(result.null_delta_aicc)}),
    Method(
        "Counts are simulated from the fitted model of density alone, with its own residuals in shuffled order, and "
        "the whole search of the real weather is repeated on each, over every variable. p is the share of searches, "
        "the real one included, whose best window is as good. For the forecasts the years are cut into ten runs, and "
        "each is predicted from a search of the other nine.",
        papers=(VAN_DE_POL_2016,),
    ),
    caveats=lambda _: (),
    used=_used,
)


def _response_answer(result: WeatherWindows) -> str:
    best = result.best
    low, high = (math.expm1(min(best.sd * (end or 0), 50)) for end in best.intervals["effect"])
    change = estimate(math.expm1(best.effect * best.sd), (low, high), lambda share: f"{share:+.0%}".replace("-", "−"))
    effect = (
        f"{best.variable} over these months is one standard deviation ({figures(best.sd)}) higher, the next count "
        f"changes by {change}."
    )
    return f"When {effect}" if result.believable else f"This may well be chance. As fitted, when {effect}"


def _weather_title(result: WeatherWindows) -> str:
    return f"{'Total' if is_amount(result.best.variable) else 'Mean'} {result.best.variable}, {result.window}"


WINDOW_RESPONSE = Card(
    "window-response",
    "How strong is the best window's effect?",
    NEEDS,
    EXAMPLE,
    SEARCH,
    _response_answer,
    lambda result: response_figure(result, _weather_title(result)),
    lambda result: Table.of(
        {"Year": result.end_years, _weather_title(result): result.weather, "Δln N at the mean density": result.growth}
    ),
    Method("Each year's growth, with the fitted effect of its density taken out, against the best window's weather."),
    caveats=lambda _: ("The interval does not allow for the search, so the true effect is likely to be smaller.",),
    used=_used,
)
