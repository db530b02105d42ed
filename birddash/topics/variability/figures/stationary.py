"""The counts through time, with their distribution on its side beside them."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.variability import Variability
from birddash.data.arrays import Floats, Ints
from birddash.figures import theme
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, bars, line, points, whiskers
from birddash.figures.theme import BLUE, GREEN, INK, MUTED, ORANGE

_BESIDE = {"xaxis": "x2"}
_LONGEST_LABEL = 28


def count_title(unit: str) -> str:
    return f"Population size ({unit or 'count'})"


def short_name(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 9]}…{name[-8:]}"


def counts_trace(years: Ints, counts: Floats, name: str, colour: str = BLUE, symbol: str = "circle") -> Trace:
    """Points joined by a line that breaks at every gap."""
    gaps = np.flatnonzero(np.diff(years) > 1) + 1
    x, y = np.insert(years, gaps, years[gaps] - 1), np.insert(counts.astype(float), gaps, np.nan)
    marker = {"size": 5 if len(years) < 80 else 3, "symbol": symbol, "color": colour}
    return line(x, y, name, colour, width=1.6, mode="lines+markers", marker=marker)


def stationary_figure(fit: Variability, has_level: bool = True) -> Figure:
    top, logistic = float(fit.counts.max()) * 1.25, fit.logistic
    bottom = max(float(fit.counts.min() - 0.6 * np.ptp(fit.counts)), 0)
    top = min(top, float(fit.counts.max() + 0.6 * np.ptp(fit.counts)))
    traces, ends = [], fit.years[[0, -1]]
    if has_level and logistic.K is not None:
        low, high = logistic.intervals.get("K", (logistic.K, logistic.K))
        shade = band(ends, [low or 0] * 2, [high or 2 * top] * 2, "", ORANGE, 0.13)
        label = "K, 95% interval" if high is not None else "K, unbounded interval"
        traces += [shade, line(ends, [logistic.K] * 2, label, ORANGE, "dash", 1.8)]
    traces.append(counts_trace(fit.years, fit.counts, "Counts") | {"legendrank": 1})
    density, edges = np.histogram(fit.counts, int(np.clip(np.sqrt(len(fit.counts)) + 2, 5, 20)), density=True)
    histogram = {"orientation": "h", "width": float(edges[1] - edges[0]) * 0.92, "opacity": 0.3, "hoverinfo": "skip"}
    traces.append(bars(density, (edges[:-1] + edges[1:]) / 2) | histogram | _BESIDE)
    sizes, widest = np.linspace(bottom, top, 161)[1:], float(density.max())
    for model, name, colour, dash in (logistic, "Logistic", INK, "solid"), (fit.loglinear, "Loglinear", GREEN, "dot"):
        if has_level and model is not None and (law := model.stationary_density(sizes)) is not None:
            traces.append(line(law, sizes, name, colour, dash, 1.8, hoverinfo="skip", **_BESIDE))
            widest = max(widest, min(float(law.max()), 2 * float(density.max())))
    return _with_distribution(traces, axis(count_title(fit.unit), range=[bottom, top]), widest)


def overlay_figure(fits: Sequence[Variability]) -> Figure:
    """Each population over its own mean, so that all share one axis."""
    top = 1.15 * max(float(fit.counts.max()) / fit.mean_count for fit in fits)
    sizes, traces, widest = np.linspace(0, top, 241)[1:], [], 0.0
    for index, fit in enumerate(fits):
        colour, group = theme.colour(index), {"legendgroup": str(index)}
        relative = fit.counts / fit.mean_count
        traces.append(counts_trace(fit.years, relative, short_name(fit.name), colour, theme.symbol(index)) | group)
        if fit.has_equilibrium and fit.logistic.K is not None:
            level = [fit.logistic.K / fit.mean_count] * 2
            traces.append(line(fit.years[[0, -1]], level, "", colour, "dash", 1.1, hovertext="K") | group)
        if fit.has_equilibrium and (law := fit.logistic.stationary_density(sizes * fit.mean_count)) is not None:
            law = law * fit.mean_count
            traces.append(line(law, sizes, "", colour, theme.dash(index), 1.8, hoverinfo="skip", **_BESIDE) | group)
            widest = max(widest, float(law[sizes > 0.1].max()))
    result = _with_distribution(traces, axis("Count / mean count (dashed: K)", range=[0, top]), widest or 1)
    result["layout"] |= {"height": 320 + 18 * len(fits), "legend": {"tracegroupgap": 0}}
    return result


def _with_distribution(traces: list[Trace], y: dict[str, object], widest: float) -> Figure:
    beside = axis(domain=[0.78, 1], anchor="y", range=[0, widest * 1.08], showticklabels=False, ticks="")
    beside["title"] = {"text": "Frequency", "standoff": 30}  # level with "Year", clear of the last year's label
    return figure(traces, axis("Year", domain=[0, 0.76], tickformat="d"), y, xaxis2=beside)


def growth_figure(fit: Variability) -> Figure:
    """Both models on the scale on which the logistic is a straight line."""
    starts = np.flatnonzero((np.diff(fit.years) == 1) & (fit.counts[:-1] > 0))
    now, growth = fit.counts[starts], fit.counts[starts + 1] / fit.counts[starts]
    sizes = np.linspace(now.min(), now.max(), 80)
    labels = [f"{year} to {year + 1}" for year in fit.years[starts]]
    traces = [points(now, growth, "Years", labels=labels, opacity=0.75)]
    traces.append(line(sizes, fit.logistic.growth(sizes), "Logistic", INK))
    if fit.loglinear is not None:
        traces.append(line(sizes, fit.loglinear.growth(sizes), "Loglinear", GREEN, "dot"))
    if fit.has_equilibrium and fit.logistic.K is not None:
        low, high = fit.logistic.intervals.get("K", (fit.logistic.K, fit.logistic.K))
        reach = whiskers([fit.logistic.K], [low or 0], [high or 2 * fit.counts.max()], ORANGE) | {"thickness": 2.5}
        traces.append(points([fit.logistic.K], [1], "K, 95% interval", ORANGE, "diamond", 11, error_x=reach))
    margin = 0.06 * float(np.ptp(fit.counts))
    x = axis(count_title(fit.unit), range=[max(fit.counts.min() - margin, 0), fit.counts.max() + margin])
    return figure(traces, x, axis("Next year's count / this year's"), [Guide(y=1, colour=MUTED)])
