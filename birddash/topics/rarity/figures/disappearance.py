"""What became of the plots, and where those at risk lie."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.rarity.disappearance import Bin, Disappearance, ReportCard
from birddash.analysis.rarity.today import PlotRisk, RiskMap
from birddash.cards.words import chance
from birddash.figures.frame import Figure, axis, figure
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, GOLD, INK, MUTED, ORANGE, RED
from birddash.figures.ticks import log_ticks
from birddash.topics.rarity.figures.variance import PlotLink

_RISK_EDGES = (0.05, 0.2, 0.5)
_RISK_MARKS = (
    ("No forecast", FAINT, "circle-open", 5),
    ("Gone", MUTED, "x", 7),
    ("Under 5%", BLUE, "circle", 8),
    ("5–20%", GOLD, "square", 9),
    ("20–50%", ORANGE, "diamond", 11),
    ("50% or more", RED, "triangle-up", 14),
)


def _observed(bins: Sequence[Bin], colour: str) -> Trace:
    shares, (low, high) = [each.observed for each in bins], zip(*(each.interval for each in bins), strict=True)
    labels, error = [f"{each.plots:,} plots" for each in bins], whiskers(shares, low, high, colour)
    return points([each.centre for each in bins], shares, "Observed, 95%", colour, size=8, labels=labels, error_y=error)


def report_card_figure(card: ReportCard) -> Figure:
    top = max(each.centre for each in card.bins) * 1.05
    traces = [line([0, top], [0, top], "A perfect forecast", MUTED, "dot", 1.5), _observed(card.bins, BLUE)]
    x_axis, y_axis = (axis(title, tickformat=".2~%") for title in ("Predicted risk", "Plots with a zero count"))
    return figure(traces, x_axis, y_axis, height=360)


def disappearance_figure(result: Disappearance) -> Figure:
    """Sæther et al. (2011), Fig. 3."""
    counts = result.counts
    traces = [
        line(counts, curve, name, FAINT, width=1, showlegend=False, hoverinfo="name")
        for name, curve in result.by_species.items()
    ]
    if traces:
        traces.append(line([None], [None], "Single species", FAINT, width=1))
    if result.curve.size:
        estimate, low, high = result.curve
        traces += [band(counts, low, high, colour=RED), line(counts, estimate, "All species", RED)]
    x_axis = axis("Last count of the window (log scale)", log=True, **log_ticks(counts[0], counts[-1]))
    y_axis = axis("Plots with a later zero count", tickformat=".0%", range=[-0.03, 1.03])
    return figure([*traces, _observed(result.bins, INK)], x_axis, y_axis, height=360)


def _risk_class(plot: PlotRisk) -> int:
    return (
        int(bool(plot.gone_since)) if plot.risk is None else 2 + int(np.searchsorted(_RISK_EDGES, plot.risk, "right"))
    )


def map_figure(result: RiskMap, link: PlotLink) -> Figure:
    plots, traces = result.risks.plots, []
    classes = np.array([_risk_class(plot) for plot in plots])
    for index, mark in enumerate(_RISK_MARKS):
        if own := np.flatnonzero(classes == index).tolist():
            labels = [f"Site {plots[at].site}: {plots[at].reason or chance(plots[at].risk or 0)}" for at in own]
            links = [link(plots[at].species, plots[at].site) for at in own]
            traces.append(points(result.east[own], result.north[own], *mark, labels, links))
    titles = ("Longitude (°)", "Latitude (°)") if result.geographic else ("East (km)", "North (km)")
    # A degree of longitude is shorter than one of latitude.
    stretch = 1 / max(np.cos(np.radians(result.north.mean())), 0.1) if result.geographic else 1
    y_axis = axis(titles[1], scaleanchor="x", scaleratio=float(stretch))
    traces = [trace | {"hoverinfo": "text"} for trace in traces]
    return figure(traces, axis(titles[0], showgrid=True), y_axis, height=460)
