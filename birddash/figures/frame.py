"""Axes, guide lines and panels around the traces."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from birddash.figures.marks import Trace, plain
from birddash.figures.theme import INK, MUTED

Figure = dict[str, Any]
Axis = dict[str, Any]

PANEL_HEIGHT = 230  # px, for each row of panels
_PANEL_GAP = 85  # px between rows, for an axis title and a panel title


@dataclass(frozen=True)
class Guide:
    """A labelled reference line across the plot, at `x` or at `y`."""

    label: str = ""
    x: float | None = None
    y: float | None = None
    colour: str = MUTED
    dash: str = "dot"


def axis(title: str = "", log: bool = False, **rest: Any) -> Axis:
    return {"title": {"text": plain(title)}, **({"type": "log"} if log else {}), **rest}


def figure(traces: Iterable[Trace], x: Axis, y: Axis, guides: Iterable[Guide] = (), **layout: Any) -> Figure:
    """One plot. It is 320 px high unless `height` says otherwise."""
    shapes, notes = list(layout.pop("shapes", ())), list(layout.pop("annotations", ()))
    for guide in guides:
        along, across, at, scale = ("x", "y", guide.x, x) if guide.x is not None else ("y", "x", guide.y, y)
        assert at is not None, "a guide needs x or y"
        references = {f"{along}ref": along, f"{across}ref": f"{across} domain"}
        ends = {f"{along}0": at, f"{along}1": at, f"{across}0": 0, f"{across}1": 1}
        style = {"color": guide.colour, "dash": guide.dash, "width": 1.2}
        shapes.append({"type": "line", "line": style, **references, **ends})
        if guide.label:
            # Plotly places annotations, unlike shapes, by the logarithm on a log axis.
            position = {along: math.log10(at) if scale.get("type") == "log" else at, across: 1}
            anchors = (
                {"xanchor": "left", "yanchor": "top"} if along == "x" else {"xanchor": "right", "yanchor": "bottom"}
            )
            low, high = (None, None) if scale.get("range") is None else scale["range"]
            if along == "x" and low is not None and high is not None and position["x"] > (low + 2 * high) / 3:
                anchors["xanchor"] = "right"  # or a phone would cut the label off
            notes.append({"text": plain(guide.label), **references, **position, **anchors})
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, "shapes": shapes, "annotations": notes, **layout}}


def panels(plots: Sequence[tuple[str, Figure]], columns: int = 2, **layout: Any) -> Figure:
    """Titled plots in a grid, with one legend. On a phone the browser stacks them, guided by `meta.panels`."""
    columns = min(columns, len(plots))
    rows = math.ceil(len(plots) / columns)
    inner_height = rows * PANEL_HEIGHT + (rows - 1) * _PANEL_GAP
    gap = 0.2 / columns
    width = (1 - gap * (columns - 1)) / columns
    data, shapes, notes, axes, in_legend = [], [], [], {}, set()
    for index, (title, plot) in enumerate(plots):
        suffix = str(index + 1) if index else ""
        row, column = divmod(index, columns)
        left, top = column * (width + gap), 1 - row * (PANEL_HEIGHT + _PANEL_GAP) / inner_height
        own = plot["layout"]
        axes[f"xaxis{suffix}"] = own["xaxis"] | {"anchor": f"y{suffix}", "domain": [left, min(left + width, 1)]}
        bottom = max(top - PANEL_HEIGHT / inner_height, 0)
        axes[f"yaxis{suffix}"] = own["yaxis"] | {"anchor": f"x{suffix}", "domain": [bottom, top]}
        for trace in plot["data"]:
            name = trace.get("name", "")
            shown = trace.get("showlegend", False) and name not in in_legend
            if shown:
                in_legend.add(name)
            data.append(
                trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": name, "showlegend": shown}
            )
        heading = {"text": plain(title), "xref": "x domain", "yref": "y domain", "x": 0, "y": 1}
        heading |= {"xanchor": "left", "yanchor": "bottom", "font": {"color": INK, "weight": 600}}
        shapes += [_on_axes(shape, suffix) for shape in own["shapes"]]
        notes += [_on_axes(note, suffix) for note in (*own["annotations"], heading)]
    frame = {
        "height": inner_height + 110,
        "margin": {"t": 28},
        "legend": {"y": 1 + 26 / inner_height, "tracegroupgap": 0},
        "meta": {"panels": len(plots)},
    }
    return {"data": data, "layout": axes | frame | {"shapes": shapes, "annotations": notes} | layout}


def _on_axes(item: dict[str, Any], suffix: str) -> dict[str, Any]:
    return item | {
        f"{letter}ref": item.get(f"{letter}ref", letter).replace(letter, letter + suffix, 1) for letter in "xy"
    }
