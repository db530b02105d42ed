"""The counts about their level, and the CVs of many populations."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.compare.published import CV_RANGE
from birddash.analysis.state_space import Course
from birddash.data.arrays import Floats
from birddash.figures import theme
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, histogram, line, plain, points, record, shortened, whiskers
from birddash.figures.theme import BLUE, INK, ORANGE

_BESIDE = {"xaxis": "x2", "hoverinfo": "skip"}


def count_title(unit: str) -> str:
    return f"Population size ({unit or 'count'})"


def density_bars(counts: Floats) -> Trace:
    trace = histogram(counts, int(np.clip(np.sqrt(len(counts)) + 2, 5, 20)))
    return trace | {"y": trace["y"] / (trace["x"][1] - trace["x"][0]), "opacity": 0.3, "hoverinfo": "skip"}


def level_figure(populations: Sequence[Course]) -> Figure:
    """The counts through time, and beside them the spread of the true size.

    Several populations are each drawn over their own level, or their mean count where they have none.
    """
    own, alone = populations[0], len(populations) == 1
    scales = [
        1 if alone else each.equilibrium.level if each.equilibrium else each.counts.mean() for each in populations
    ]
    shown = np.concatenate([each.counts / scale for each, scale in zip(populations, scales, strict=True)])
    margin = min(0.6 * np.ptp(shown) or np.inf, 0.25 * shown.max())
    sizes, traces = np.linspace(max(shown.min() - margin, 0), shown.max() + margin, 201), []
    for index, (each, scale) in enumerate(zip(populations, scales, strict=True)):
        colour, group = theme.colour(index), {} if alone else {"legendgroup": str(index)}
        name = "Counts" if alone else shortened(each.name)
        traces.append(record(each.years, each.counts / scale, name, colour, theme.symbol(index), 1.6) | group)
        if steady := each.equilibrium:
            variance, at = max(np.log1p(steady.cv**2), 1e-4), sizes[1:]
            law = (
                np.exp(-(np.log(at * scale / steady.level) ** 2) / (2 * variance)) / at / np.sqrt(2 * np.pi * variance)
            )
            style = ("Spread of the true size", INK, "solid") if alone else ("", colour, theme.dash(index))
            traces.append(line(law, at, *style, 1.8) | _BESIDE | group)
    if alone:
        counted = density_bars(own.counts)
        traces.append(counted | {"x": counted["y"], "y": counted["x"], "orientation": "h"} | _BESIDE)
    if alone and (steady := own.equilibrium):
        ends, (low, high) = own.years[[0, -1]], steady.intervals["level"]
        traces.append(band(ends, [low] * 2, [high] * 2, "", ORANGE, 0.13))
        traces.append(line(ends, [steady.level] * 2, "Level, 95% interval", ORANGE, "dash", 1.8))
    beside = axis(domain=[0.78, 1], anchor="y", rangemode="tozero", showticklabels=False, ticks="")
    beside["title"] = {"text": "Frequency", "standoff": 30}  # level with "Year", clear of the last year's label
    y = axis(count_title(own.unit) if alone else "Count / usual size", range=sizes[[0, -1]].tolist())
    layout = {"xaxis2": beside, "height": 302 + 18 * len(populations), "legend": {"tracegroupgap": 0}}
    return figure(traces, axis("Year", domain=[0, 0.76], tickformat="d"), y, (), **layout)


def side_by_side_figure(populations: Sequence[Course], links: Sequence[str]) -> Figure:
    """One row for each population, from the top. All must have an equilibrium."""
    found = [(each.equilibrium.cv, *each.equilibrium.intervals["cv"]) for each in populations if each.equilibrium]
    (cvs, low, high), rows = np.array(found, dtype=float).T, np.arange(len(found))
    names, hover = [each.name for each in populations], "%{hovertext}: %{x:.1%}<extra></extra>"
    error = whiskers(cvs, low, high)
    trace = points(cvs, rows, "CV, 95% interval", BLUE, "circle", 9, names, links, hovertemplate=hover, error_x=error)
    ticks = {"tickvals": rows, "ticktext": [plain(shortened(name)) for name in names], "tickfont": {"size": 11}}
    y = axis(range=[len(found) - 0.4, -1.3], showgrid=False) | ticks
    guides = [Guide(label, x=cv) for label, cv in zip(("published range", ""), CV_RANGE, strict=True)]
    x = axis("CV of the true size", range=[0, max(1.5 * float(cvs.max()), 0.55)], showgrid=True, tickformat=".0%")
    return figure([trace], x, y, guides, height=max(130 + 21 * len(found), 320))
