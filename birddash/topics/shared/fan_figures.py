"""Fans, of any model's projection."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.analysis.core.fans import Fan
from birddash.data.arrays import Floats, Ints
from birddash.figures.frame import Axis, Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, plain, record
from birddash.figures.theme import BLUE, FAINT, GOLD, GREEN, INK, MUTED, ORANGE, PAPER, PURPLE, RED, SKY

Observed = tuple[Ints, Floats]  # years and numbers

# Scenarios usually come in order of forcing, so the colours run from cool to hot.
_RAMPS = {1: (ORANGE,), 2: (BLUE, RED), 3: (BLUE, ORANGE, RED), 4: (BLUE, GREEN, ORANGE, RED)}
_MANY = (BLUE, SKY, GREEN, GOLD, ORANGE, RED, PURPLE, INK)
_DASHES = ("solid", "9px,3px", "9px,2px,2px,2px", "16px,3px", "16px,2px,2px,2px,2px,2px", "3px,5px", "4px,2px")
_RECORD_SHOWN = 50  # years, which leaves room for the fans
_STRIP = 0.022  # of the plot's height, for each scenario's mark of extrapolation
_STRIP_LABEL = 0.085


def scenario_styles(names: list[str]) -> dict[str, tuple[str, str]]:
    """Each scenario's colour and dash, in the order to show them: no change first. The middle one is solid."""
    changing = [name for name in names if name != NO_CHANGE]
    ramp, middle = _RAMPS.get(len(changing), _MANY), (len(changing) - 1) // 2
    steady = {NO_CHANGE: (MUTED, "2px,2px")} if NO_CHANGE in names else {}
    return steady | {
        name: (ramp[at % len(ramp)], _DASHES[(at - middle) % len(_DASHES)]) for at, name in enumerate(changing)
    }


def fan_bands(fan: Fan, colour: str) -> list[Trace]:
    return [band(fan.years, fan.q025, fan.q975, "", colour, 0.13), band(fan.years, fan.q25, fan.q75, "", colour, 0.24)]


def fan_median(fan: Fan, name: str, colour: str, style: str = "solid", width: float = 2.2) -> Trace:
    hover = f"{plain(fan.label)}, %{{x}}<br>median %{{y:,.3~r}}<br>95%: %{{customdata[0]:,.3~r}} to "
    hover += "%{customdata[1]:,.3~r}<extra></extra>"
    bands = np.column_stack([fan.q025, fan.q975])
    return line(fan.years, fan.q50, name, colour, style, width, customdata=bands, hovertemplate=hover)


def fan_figure(
    fans: Mapping[str, Fan], observed: Observed, y_title: str, highlight: str, log: bool, mark_extrapolation: bool
) -> Figure:
    """All medians, the bands of one scenario, and a bar beside the last year for the bands of each."""
    styles = scenario_styles(list(fans))
    front, colour = fans[highlight], styles[highlight][0]
    first, last = int(max(observed[0][0], front.years[0] - _RECORD_SHOWN)), int(front.years[-1])
    step = max(last - first, 1) * 0.022
    traces = [*fan_bands(front, colour), record(*observed) | {"showlegend": False}]
    for place, (name, style) in enumerate(styles.items(), start=1):
        median = fan_median(fans[name], fans[name].label, *style, width=2.8 if name == highlight else 1.7)
        bar = _final_bar(fans[name], last + (place + 0.3) * step, style[0])
        traces += [part | {"legendgroup": f"fan{place}"} for part in (median, *bar)]
    y = count_axis(fans.values(), observed, y_title, log)
    notes = _band_label(front, y, colour)
    marked = [(fans[name], style[0]) for name, style in styles.items() if fans[name].extrapolating.any()]
    if mark_extrapolation and marked:
        y = _with_headroom(y, len(marked))
        traces += _extrapolation(marked, y)
        notes.append(_extrapolation_label(last))
    x = axis("Year", range=[first - step, last + (len(fans) + 1) * step], tickformat="d")
    return figure(
        traces, x, y, [Guide(x=int(front.years[0]), colour=FAINT)], annotations=notes, legend={"tracegroupgap": 0}
    )


def highlighted(fans: Collection[str], wanted: str | None = None) -> str:
    """The wanted scenario if there is one, or else the middle one of those in which the climate changes."""
    changing = [name for name in fans if name != NO_CHANGE] or list(fans)
    return wanted if wanted is not None and wanted in fans else changing[(len(changing) - 1) // 2]


def _final_bar(fan: Fan, x: float, colour: str) -> list[Trace]:
    final = fan.final
    return [
        line([x, x], [final.q025, final.q975], "", colour, width=1.3, hoverinfo="skip"),
        line([x, x], [final.q25, final.q75], "", colour, width=5, hoverinfo="skip"),
    ]


def _band_label(fan: Fan, y: Axis, colour: str) -> list[dict[str, Any]]:
    """Names the outer band in its corner, where it is deep enough to hold a word."""
    bottom, top = y["range"]
    edges = np.array([fan.final.q975, fan.final.q75])
    outer, inner = (np.log10(edges.clip(1e-300)) if y.get("type") == "log" else edges).clip(bottom, top)
    if outer - inner < 0.12 * (top - bottom):
        return []
    note = {"x": int(fan.years[-1]), "xref": "x", "yref": "y", "xanchor": "right", "font": {"color": colour}}
    return [note | {"text": "95%", "y": float(outer - 0.06 * (top - bottom))}]


def _with_headroom(y: Axis, strips: int) -> Axis:
    bottom, top = y["range"]
    return y | {"range": [bottom, bottom + (top - bottom) / (1 - _STRIP_LABEL - strips * _STRIP)]}


def _extrapolation(marked: list[tuple[Fan, str]], y: Axis) -> list[Trace]:
    """Along the top, a strip for each fan over the years in which its climate lies beyond the fit's."""
    (bottom, top), strips = y["range"], []
    for row, (fan, colour) in enumerate(reversed(marked)):
        height = top - (top - bottom) * (_STRIP_LABEL + row * _STRIP)
        years = (fan.years[:, None] + np.array([-0.5, 0.5])).ravel()
        heights = np.where(fan.extrapolating.repeat(2), 10**height if y.get("type") == "log" else height, np.nan)
        hover = f"{plain(fan.label)}: a quarter or more of the years<br>lie beyond any in the fit<extra></extra>"
        strips.append(line(years, heights, "", colour, width=3.5, hovertemplate=hover, meta="extrapolation"))
    return strips


def _extrapolation_label(last_year: int) -> dict[str, Any]:
    place = {"x": last_year, "xref": "x", "xanchor": "right", "y": 1, "yref": "y domain", "yanchor": "top"}
    return place | {"text": "Beyond observed climate", "borderpad": 0, "bgcolor": PAPER, "font": {"color": MUTED}}


def count_axis(fans: Collection[Fan], observed: Observed | None, title: str, log: bool = False) -> Axis:
    """On a linear axis a runaway upper band is cut off, or the counts would lie flat on the floor."""
    counted = observed[1] if observed else np.zeros(1)
    highest = max(float(counted.max()), *(float(fan.q975.max()) for fan in fans))
    typical = max(float(counted.max()), *(float(fan.q50.max()) for fan in fans))
    if not highest:
        return axis(title, range=[0, 1])
    if not log:
        return axis(title, range=[0, 1.04 * min(highest, 2.5 * typical or highest)])
    lows = np.concatenate([counted, *(fan.q025 for fan in fans), [highest]])
    lowest = max(float(lows[lows > 0].min()), min(typical, counted[counted > 0].min(initial=typical)) / 1e3)
    return axis(title, log=True, range=[float(np.log10(lowest)) - 0.05, float(np.log10(highest)) + 0.05])
