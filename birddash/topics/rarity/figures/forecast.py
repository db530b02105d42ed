"""One plot's counts, true size and prediction fan."""

import numpy as np

from birddash.analysis.rarity import PlotForecast
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, line, points
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, RED
from birddash.figures.ticks import log_ticks

_FAN = (("95%", 0, 6), ("80%", 1, 5), ("50%", 2, 4))  # columns of `PlotForecast.sizes`
_MEDIAN = 3
_MOST_HEADROOM = 30  # times the largest count: the fan's upper edge may run off the plot


def forecast_figure(result: PlotForecast) -> Figure:
    window, threshold = result.model.window, result.model.threshold
    years = result.first_year + np.arange(len(result.sizes))
    fitted, ahead = slice(window), slice(window - 1, None)
    sizes, counts = result.sizes, result.counts
    used = (result.years >= result.first_year) & (result.years <= result.last_year)
    others, zero = ~used & (counts > 0), counts == 0
    lowest = min(threshold, counts[counts > 0].min()) / 2.5
    highest = max(min(sizes.max(), counts.max() * _MOST_HEADROOM), counts.max(), threshold) * 1.2
    traces = [
        *(
            band(years[ahead], sizes[ahead, low], sizes[ahead, high], "", ORANGE, 0.16) | {"name": f"{share} of paths"}
            for share, low, high in _FAN
        ),
        line(years[ahead], sizes[ahead, _MEDIAN], "Forecast: 50, 80, 95%", ORANGE, "dash"),
        band(years[fitted], sizes[fitted, 0], sizes[fitted, -1]),
        line(years[fitted], sizes[fitted, _MEDIAN], "True size, 95%", BLUE),
        points(result.years[used], counts[used], "Counts fitted", INK),
    ]
    if others.any():
        traces.append(points(result.years[others], counts[others], "Other counts", MUTED, "circle-open", 6))
    if zero.any():
        floor = np.full(zero.sum(), lowest * 1.3)
        traces.append(points(result.years[zero], floor, "Zero", RED, "x", hovertemplate="%{x}: 0<extra></extra>"))
    unit = result.unit.capitalize() or "Birds"
    y_axis = axis(f"{unit} (log scale)", log=True, range=np.log10([lowest, highest]), **log_ticks(lowest, highest))
    threshold_line = Guide("extinction threshold", y=threshold, colour=RED)
    return figure(traces, axis("Year", tickformat="d"), y_axis, [threshold_line], height=380)
