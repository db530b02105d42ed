"""Traces. Names and hover labels pass through `plain`, since they may come from a user's file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from birddash.data.arrays import Ints
from birddash.figures.theme import BLUE, INK, MUTED

Trace = dict[str, Any]
Values = ArrayLike | Sequence[float | None]


def plain(text: str) -> str:
    """Text that Plotly shows as it is: no tags, entities, TeX or %{templates}."""
    for special, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("$", "&#36;"), ("%{", "%&#123;")):
        text = text.replace(special, entity)
    return text


def shortened(name: str, most: int = 26) -> str:
    """For a tick or a legend. The end is kept, since that is where the names of populations differ."""
    return name if len(name) <= most else f"{name[: most - 9]}…{name[-8:]}"


def values(data: Values | Sequence[str] | Sequence[tuple[float | None, float | None]]) -> Any:
    """Numbers as an array in which None is NaN, or category names as plain text."""
    array = np.asarray(data)
    if array.dtype.kind == "U":
        return [plain(name) for name in array.tolist()]
    return np.ascontiguousarray(array, dtype=float)


def _trace(x: Any, y: Any, name: str, **rest: Any) -> Trace:
    return {"type": "scatter", "x": values(x), "y": values(y), "name": plain(name), "showlegend": bool(name), **rest}


def line(
    x: Values, y: Values, name: str = "", colour: str = BLUE, dash: str = "solid", width: float = 2.2, **rest: Any
) -> Trace:
    """A curve. Without a name it stays out of the legend. `rest` are further Plotly attributes."""
    return _trace(x, y, name, mode="lines", line={"color": colour, "dash": dash, "width": width}) | rest


def record(
    years: Ints, numbers: Values, name: str = "Counted", colour: str = INK, symbol: str = "circle", width: float = 1
) -> Trace:
    """Yearly numbers as points, joined only between consecutive years."""
    gaps = np.flatnonzero(np.diff(years) > 1) + 1
    x, y = np.insert(years, gaps, years[gaps] - 1), np.insert(values(numbers), gaps, np.nan)
    marker = {"color": colour, "symbol": symbol, "size": 5 if len(years) < 80 else 3}
    return line(x, y, name, colour, width=width, mode="lines+markers", marker=marker)


def band(x: Values, low: Values, high: Values, name: str = "", colour: str = BLUE, opacity: float = 0.18) -> Trace:
    """The area between two curves, where both are known."""
    x, low, high = values(x), values(low), values(high)
    known = np.isfinite(low) & np.isfinite(high)
    x, low, high = x[known], low[known], high[known]
    outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
    return _trace(*outline, name, mode="none", fill="toself", fillcolor=colour, opacity=opacity, hoverinfo="skip")


def points(
    x: Values | Sequence[str],
    y: Values | Sequence[str],
    name: str = "",
    colour: str = BLUE,
    symbol: str = "circle",
    size: float = 7,
    labels: Sequence[str] | None = None,
    links: Sequence[str] | None = None,
    **rest: Any,
) -> Trace:
    """Markers, with `labels` shown on hover. A click opens the point's entry in `links` (see `cards.address`)."""
    trace = _trace(x, y, name, mode="markers", marker={"color": colour, "symbol": symbol, "size": size})
    if labels is not None:
        trace["hovertext"] = [plain(label) for label in labels]
    if links is not None:
        trace |= {"customdata": list(links), "meta": "links"}
    return trace | rest


def bars(
    x: Values | Sequence[str], y: Values | Sequence[str], name: str = "", colour: str = BLUE, **rest: Any
) -> Trace:
    return _trace(x, y, name, type="bar", marker={"color": colour}) | rest


def histogram(draws: Values, bins: int = 30, name: str = "", colour: str = BLUE, span: Any = None) -> Trace:
    """Bars of the share of the draws in each bin."""
    counts, edges = np.histogram(values(draws), bins, span)
    return bars((edges[1:] + edges[:-1]) / 2, counts / counts.sum(), name, colour, width=0.92 * np.ptp(edges) / bins)


def whiskers(centre: Values, low: Values, high: Values, colour: str = MUTED) -> dict[str, Any]:
    """The `error_x` or `error_y` of a trace."""
    above, below = values(high) - values(centre), values(centre) - values(low)
    return {"array": above, "arrayminus": below, "symmetric": False, "color": colour, "thickness": 1.2, "width": 0}
