"""A population simulated from its life history, beside the counts."""

from collections.abc import Mapping

import numpy as np

from birddash.analysis.growth.simulation import Simulation
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, line, points, whiskers
from birddash.figures.theme import BLUE, INK, SKY


def paths_figure(result: Simulation, counts: Floats | None, unit: str) -> Figure:
    """`counts` are by the simulated years, with NaN where there is none."""
    low, middle, high = result.quantiles
    traces = [band(result.years, low, high, "95% of simulations")]
    traces += [
        line(result.years, path, "Three of them" if index == 0 else "", SKY, width=1, hoverinfo="skip")
        for index, path in enumerate(result.paths)
    ]
    traces.append(line(result.years, middle, "Median", BLUE, "dash"))
    if counts is not None:
        traces.append(line(result.years, counts, "Counts", INK, width=1.4, mode="lines+markers", marker={"size": 5}))
    y = axis(unit.capitalize() or "Count", rangemode="tozero")
    return figure(traces, axis("Year"), y, [Guide("K", y=result.capacity)])


def cv_figure(simulated: Mapping[str, tuple[float, Interval]], counted: Mapping[str, tuple[float, Interval]]) -> Figure:
    """CVs by label. An open interval runs to the edge."""
    rows = [*simulated.values(), *counted.values()]
    edge = 1.15 * max([0.05, *(max(value, min(high or 0, 3 * value)) for value, (_, high) in rows)])
    traces = []
    for name, found, colour, symbol in (("Simulated", simulated, BLUE, "circle"), ("Counts", counted, INK, "square")):
        if found:
            values = np.array([value for value, _ in found.values()])
            low = [low or 0 for _, (low, _) in found.values()]
            high = [2 * edge if high is None else high for _, (_, high) in found.values()]
            error = whiskers(values, low, high, colour)
            traces.append(points(values, list(found), name, colour, symbol, 10, error_x=error))
    return figure(traces, axis("CV, sd over mean", range=[0, edge]), axis(autorange="reversed", type="category"))
