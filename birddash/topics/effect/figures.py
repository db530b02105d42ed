"""What happened and what would have, and what chance alone gives."""

import numpy as np

from birddash.analysis.effect import Effect
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE
from birddash.figures.ticks import log_ticks

_HEADROOM, _WIDEST = 2, 50  # a band is cut off at so many times the highest line, and a ratio at this factor
_MOST_DOTS = 300


def effect_figure(effect: Effect) -> Figure:
    start = min(effect.managed.values())
    shown = slice(max(int(np.searchsorted(effect.years, start)) - 1, 0), None)
    years, expected = effect.years[shown], effect.expected[shown]
    factors = [
        np.divide(each.ratio, each.intervals["ratio"]) if (each := effect.by_year.get(year)) else (1, 1)
        for year in years.tolist()
    ]
    high, low = expected * np.array(factors).T
    marker = {"color": BLUE, "size": 6}
    traces = [
        band(years, low, high, "", ORANGE),
        line(effect.years, effect.happened, "What happened", mode="lines+markers", marker=marker),
        line(years, expected, "What would have, with 95% band", ORANGE, "dash"),
    ]
    if effect.others:
        traces.append(line(effect.years, effect.elsewhere, "Other sites, to scale", MUTED, "dot", 1.5))
    tallest = np.concatenate([effect.happened, expected, effect.elsewhere]).max()
    top = max(min(high.max(), _HEADROOM * tallest), tallest)
    y = axis(effect.unit.capitalize() or "Count", range=[0, 1.05 * top], hoverformat=",.3~r")
    guide = Guide(f"{effect.label} from {start}", x=start - 0.5)
    return figure(traces, axis("Year", tickformat="d"), y, [guide], height=380, legend={"traceorder": "normal"})


def checks_figure(effect: Effect) -> Figure:
    rows = {"The real start": effect, **{f"As if from {year}": each for year, each in effect.pretended_starts.items()}}
    ratio, low, high = np.clip(
        [(each.ratio, *each.intervals["ratio"]) for each in rows.values()], 1 / _WIDEST, _WIDEST
    ).T
    marks = points(ratio, np.arange(len(rows)), size=10, marker={"color": [BLUE, *[MUTED] * len(rows)], "size": 10})
    traces, labels, ends = [marks | {"error_x": whiskers(ratio, low, high, INK)}], list(rows), [*low, *high, 1]
    groups = ("Each managed site", list(effect.managed), BLUE), ("Each other site", effect.others[:_MOST_DOTS], FAINT)
    for label, sites, colour in groups if effect.others else ():
        ratios = np.clip([effect.by_site[site] for site in sites], 1 / _WIDEST, _WIDEST)
        heights = len(labels) + 0.15 * np.sin(2.4 * np.arange(len(sites)))  # spread, so that the dots hide no others
        traces.append(points(ratios, heights, "", colour, labels=sites, hoverinfo="text+x"))
        labels.append(label)
        ends += ratios.tolist()
    least, most = min(ends) / 1.1, max(ends) * 1.1
    x = axis("Times as many as expected", log=True, range=np.log10([least, most]).tolist(), hoverformat=".2f")
    y = axis(tickvals=list(range(len(labels))), ticktext=labels, range=[len(labels) - 0.5, -0.8], showgrid=False)
    return figure(traces, x | log_ticks(least, most), y, [Guide("no effect", x=1)])
