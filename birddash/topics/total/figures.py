"""The total over the years, its parts, and how much of it was counted."""

import numpy as np

from birddash.analysis.total.results import Part, Total
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, bars, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, RED

MOST_BARS = 14
_HEADROOM = 1.8  # a band is cut off at so many times the highest median
_HOVER = "%{x}: %{y:,.3~r}<br>95%: %{customdata[0]:,.3~r} to %{customdata[1]:,.3~r}<extra></extra>"


def total_figure(total: Total) -> Figure:
    years, last = list(total.size), total.size[max(total.size)]
    low, median, high = np.array([tuple(vars(each).values()) for each in total.size.values()]).T
    ahead, start = [years[-1], *total.forecast], (last.q025, last.q50, last.q50, last.q50, last.q975)
    fan = np.array([start, *(tuple(vars(each).values()) for each in total.forecast.values())]).T
    past: Trace = {"customdata": np.column_stack([low, high]), "hovertemplate": _HOVER}
    future: Trace = {"customdata": fan[[0, 4]].T, "hovertemplate": _HOVER}
    labels = [f"{year}: {birds:,.0f} counted" for year, birds in total.counted.items()]
    counted = list(total.counted), list(total.counted.values())
    traces = [
        band(years, low, high, "95% band"),
        band(ahead, fan[0], fan[4], "", ORANGE, 0.13),
        band(ahead, fan[1], fan[3], "", ORANGE, 0.24),
        line(years, median, "Total", BLUE, **past),
        line(ahead, fan[2], "Forecast", ORANGE, "dash", **future),
        points(*counted, "Sum of the counts made", INK, size=5, labels=labels, hoverinfo="text", cliponaxis=False),
    ]
    top = max(min(max(high.max(), fan[4].max()), _HEADROOM * max(median.max(), fan[2].max())), *counted[1])
    y = axis(total.unit.capitalize() or "Total", range=[0, 1.05 * top])
    return figure(traces, axis("Year", tickformat="d"), y, height=360, legend={"traceorder": "normal"})


def parts_figure(parts: dict[str, Part]) -> Figure:
    largest = set(sorted(parts, key=lambda name: -abs(parts[name].part))[:MOST_BARS])
    names = [name for name in parts if name in largest]
    size, low, high = 100 * np.transpose([(parts[name].part, *parts[name].intervals["part"]) for name in names])
    marks = bars(size, names, orientation="h", marker={"color": [BLUE if each > 0 else RED for each in size]})
    marks["error_x"] = whiskers(size, low, high)
    x = axis("Change of the total", ticksuffix="%", hoverformat=".1f")
    y = axis(type="category", dtick=1, showgrid=False, autorange="reversed")
    return figure([marks], x, y, [Guide(x=0, colour=MUTED, dash="solid")])


def counted_figure(total: Total) -> Figure:
    years, shares = list(total.counted_share), 100 * np.array(list(total.counted_share.values()))
    traces = [bars(years, shares, "Counted"), bars(years, 100 - shares, "Inferred", FAINT, opacity=0.45)]
    y = axis("Share of the total", range=[0, 100], ticksuffix="%", hoverformat=".0f")
    return figure(traces, axis("Year", tickformat="d"), y, barmode="stack", legend={"traceorder": "normal"})
