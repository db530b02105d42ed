"""Fans, of any model's projection."""

from collections.abc import Collection, Mapping

import numpy as np

from birddash.analysis.climate.fan import Fan
from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.data.arrays import Floats, Ints
from birddash.figures.frame import Axis, Figure, axis, figure, panels
from birddash.figures.marks import Trace, band, line, plain, points
from birddash.figures.theme import BLUE, GOLD, GREEN, INK, MUTED, ORANGE, PURPLE, RED, SKY

Observed = tuple[Ints, Floats]  # years and numbers

# Scenarios usually come in order of forcing, so the colours run from cool to hot.
_RAMPS = {1: (ORANGE,), 2: (BLUE, RED), 3: (BLUE, ORANGE, RED), 4: (BLUE, GREEN, ORANGE, RED)}
_DASHES = ("solid", "7px,3px", "dashdot", "14px,4px", "longdashdot", "dot")
_MANY = (BLUE, SKY, GREEN, GOLD, ORANGE, RED, PURPLE, INK)


def scenario_styles(names: list[str]) -> dict[str, tuple[str, str]]:
    """Each scenario's colour and dash."""
    changing = [name for name in names if name != NO_CHANGE]
    ramp = _RAMPS.get(len(changing), _MANY)
    styles = {
        name: (ramp[at % len(ramp)], _DASHES[(len(changing) - 1 - at) % len(_DASHES)])
        for at, name in enumerate(changing)
    }
    return styles | {NO_CHANGE: (MUTED, "2px,2px")}


def fan_bands(fan: Fan, colour: str, named: bool = True) -> list[Trace]:
    return [
        band(fan.years, fan.q025, fan.q975, "95%" if named else "", colour, 0.13),
        band(fan.years, fan.q25, fan.q75, "50%" if named else "", colour, 0.24),
    ]


def fan_median(fan: Fan, name: str, colour: str, style: str = "solid") -> Trace:
    hover = f"{plain(fan.label)}, %{{x}}<br>median %{{y:,.3~r}}<br>95%: %{{customdata[0]:,.3~r}} to "
    hover += "%{customdata[1]:,.3~r}<extra></extra>"
    bands = np.column_stack([fan.q025, fan.q975])
    return line(fan.years, fan.q50, name, colour, style, customdata=bands, hovertemplate=hover)


def fan_figure(
    fans: Mapping[str, Fan],
    observed: Observed | None,
    y_title: str,
    *,
    highlight: str | None = None,
    log: bool = False,
    mark_extrapolation: bool = True,
) -> Figure:
    """All medians, the bands of one scenario, and a bar beside the last year for the bands of each."""
    styles, highlight = scenario_styles(list(fans)), highlighted(fans, highlight)
    front = fans[highlight]
    traces = [*fan_bands(front, styles[highlight][0], named=False), *observed_traces(observed)]
    first = _first_year(front, observed)
    step = max(float(front.years[-1] - first), 1) * 0.022
    for place, (name, fan) in enumerate(fans.items(), start=1):
        traces.append(fan_median(fan, fan.label, *styles[name]) | {"legendgroup": f"fan{place}"})
        bar = _final_bar(fan, fan.years[-1] + (place + 0.3) * step, styles[name][0])
        traces += [part | {"legendgroup": f"fan{place}"} for part in bar]
    if mark_extrapolation:
        traces += _extrapolation(list(fans.values()))
    x = axis("Year", range=[first - step, front.years[-1] + (len(fans) + 1) * step], tickformat="d")
    return figure(traces, x, count_axis(fans.values(), observed, y_title, log), legend={"tracegroupgap": 0})


def fan_panels(
    fans: Mapping[str, Fan],
    observed: Observed | None,
    y_title: str,
    *,
    log: bool = False,
    mark_extrapolation: bool = True,
    columns: int = 2,
) -> Figure:
    """A panel for each scenario, all on one scale."""
    styles, y = scenario_styles(list(fans)), count_axis(fans.values(), observed, y_title, log)
    plots = []
    for name, fan in fans.items():
        colour = styles[name][0]
        traces = [*fan_bands(fan, colour, named=False), *observed_traces(observed), fan_median(fan, "", colour)]
        traces += _extrapolation([fan]) if mark_extrapolation else []
        plots.append(
            (
                fan.label,
                figure(traces, axis("Year", range=[_first_year(fan, observed) - 1, fan.years[-1]], tickformat="d"), y),
            )
        )
    return panels(plots, columns)


def highlighted(fans: Collection[str], wanted: str | None = None) -> str:
    """The wanted scenario if there is one, or else the middle one of those in which the climate changes."""
    changing = [name for name in fans if name != NO_CHANGE] or list(fans)
    return wanted if wanted is not None and wanted in fans else changing[(len(changing) - 1) // 2]


def observed_traces(observed: Observed | None, name: str = "Counted") -> list[Trace]:
    """The counts, joined only between consecutive years."""
    if observed is None:
        return []
    years = np.arange(observed[0][0], observed[0][-1] + 1)
    numbers = np.full(years.size, np.nan)
    numbers[observed[0] - years[0]] = observed[1]
    return [line(years, numbers, name, INK, width=1, mode="lines+markers", marker={"color": INK, "size": 4})]


def _first_year(fan: Fan, observed: Observed | None) -> int:
    """A long record is cut to half a century, to leave room for the fans."""
    return int(max(min(fan.years[0], observed[0][0]), fan.years[0] - 50) if observed else fan.years[0])


def _final_bar(fan: Fan, x: float, colour: str) -> list[Trace]:
    final = fan.final
    return [
        line([x, x], [final.q025, final.q975], "", colour, width=1.3, hoverinfo="skip"),
        line([x, x], [final.q25, final.q75], "", colour, width=5, hoverinfo="skip"),
    ]


def _extrapolation(fans: list[Fan]) -> list[Trace]:
    years = np.concatenate([fan.years[fan.extrapolating] for fan in fans])
    if not years.size:
        return []
    medians = np.concatenate([fan.q50[fan.extrapolating] for fan in fans])
    return [points(years, medians, "Beyond observed climate", INK, "circle-open", 6, hoverinfo="skip")]


def count_axis(fans: Collection[Fan], observed: Observed | None, title: str, log: bool = False) -> Axis:
    """On a linear axis a runaway upper band is cut off, or the counts would lie flat on the floor."""
    counted = observed[1] if observed else np.zeros(1)
    highest = max(float(counted.max()), *(float(fan.q975.max()) for fan in fans))
    typical = max(float(counted.max()), *(float(fan.q50.max()) for fan in fans))
    if not highest:
        return axis(title, range=[0, 1])
    if not log:
        return axis(title, range=[0, 1.04 * min(highest, 4 * typical or highest)])
    lows = np.concatenate([counted, *(fan.q025 for fan in fans), [highest]])
    lowest = max(float(lows[lows > 0].min()), min(typical, counted[counted > 0].min(initial=typical)) / 1e3)
    return axis(title, log=True, range=[float(np.log10(lowest)) - 0.05, float(np.log10(highest)) + 0.05])
