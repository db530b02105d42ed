"""The triangle of windows, the searches of noise, and growth against the best window's weather."""

import calendar

import numpy as np

from birddash.analysis.weather_windows import WeatherWindows, WindowFit
from birddash.data.window import FARTHEST_MONTH, Window
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, histogram, line, points
from birddash.figures.theme import FAINT, ORANGE

_MOST_TRIANGLES = 4
# Blue of rising opacity, which works on light and dark paper alike.
_SHADES = [[0, "rgba(63,155,209,0.08)"], [0.5, "rgba(47,135,200,0.55)"], [1, "rgba(20,90,170,1)"]]


def triangles(result: WeatherWindows) -> Figure:
    """One for each of the best variables, on one scale, whose darkest shade is never less than chance can reach."""
    shown = result.by_variable[:_MOST_TRIANGLES]
    top = -min(result.best.delta_aicc, 1.5 * result.delta_aicc_by_chance, -2)
    plots = [(fit.variable, _triangle(result, fit, top)) for fit in shown]
    if len(plots) > 1:
        return panels(plots)
    only = plots[0][1]
    return only | {"layout": only["layout"] | {"height": 400}}


def _triangle(result: WeatherWindows, fit: WindowFit, top: float) -> Figure:
    months = np.arange(1, FARTHEST_MONTH + 1)
    gain = np.full((months.size, months.size), np.nan)
    gain[result.opens - 1, result.closes - 1] = -result.delta_aicc[fit.variable]
    month = result.census_month
    words = [
        [Window(row, col, month).words if col <= row else "" for col in months.tolist()] for row in months.tolist()
    ]
    cells: Trace = {"type": "heatmap", "x": months, "y": months, "z": gain.T.round(1).copy(), "xgap": 1, "ygap": 1}
    cells |= {"zmin": 0, "zmax": top, "colorscale": _SHADES, "hoverongaps": False, "showscale": fit == result.best}
    cells |= {"text": list(zip(*words, strict=True)), "hovertemplate": "%{text}<br>AICc better by %{z}<extra></extra>"}
    cells["colorbar"] = {"title": {"text": "AICc gained", "side": "right"}, "thickness": 10, "outlinewidth": 0}
    best = points([fit.opens], [fit.closes], "Best window", ORANGE, "circle", 11, hoverinfo="skip")
    ticks = [*range(FARTHEST_MONTH, 0, -6), 1]
    labels = [f"{calendar.month_abbr[(month - 1 - back) % 12 + 1]}<br>−{back}" for back in ticks]
    along: Axis = {"tickvals": ticks, "range": [FARTHEST_MONTH + 0.5, 0.5], "showgrid": False}
    return figure(
        [cells, best] if fit == result.best else [cells],
        axis("First month (0 is the count)", ticktext=labels, tickangle=0, **along),
        axis("Last month", ticktext=labels, **along),
    )


def effect_figure(result: WeatherWindows, weather_title: str) -> Figure:
    return panels([("The effect", _response(result, weather_title)), ("Against chance", _noise(result))])


def _noise(result: WeatherWindows) -> Figure:
    found, by_chance = -result.best.delta_aicc, -result.null_delta_aicc
    low, high = min(by_chance.min(), found), max(by_chance.max(), found)
    x = axis("AICc gained by the best window", range=[low - 1, high + 0.4 * (high - low)])
    searches = histogram(by_chance, 30, "Counts simulated without weather", FAINT)
    own = Guide("Your counts", x=found, colour=ORANGE, dash="solid")
    return figure([searches], x, axis("Share of searches", tickformat=".0%"), [own])


def _response(result: WeatherWindows, weather_title: str) -> Figure:
    weather = np.linspace(result.weather.min(), result.weather.max(), 30)
    fitted = np.exp(result.growth.mean() + result.best.effect * (weather - result.weather.mean()))
    years = [str(year) for year in result.end_years]
    return figure(
        [points(result.weather, np.exp(result.growth), labels=years), line(weather, fitted, colour=ORANGE)],
        axis(weather_title),
        axis("Growth at the mean density"),
        [Guide("no change", y=1)],
    )
