"""The counts about their level, and the CVs of many populations."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.compare.published import CV_RANGE
from birddash.analysis.state_space import Course
from birddash.data.arrays import Floats
from birddash.figures import theme
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, bars, line, plain, points, whiskers
from birddash.figures.theme import BLUE, INK, ORANGE

_BESIDE = {"xaxis": "x2", "hoverinfo": "skip"}
_LONGEST_LABEL = 28


def count_title(unit: str) -> str:
    return f"Population size ({unit or 'count'})"


def histogram(counts: Floats) -> tuple[Floats, Floats, Trace]:
    """The bars' centres, their densities and their style."""
    density, edges = np.histogram(counts, int(np.clip(np.sqrt(len(counts)) + 2, 5, 20)), density=True)
    style = {"width": float(edges[1] - edges[0]) * 0.92, "opacity": 0.3, "hoverinfo": "skip"}
    return (edges[:-1] + edges[1:]) / 2, density, style


def _short_name(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 9]}…{name[-8:]}"


def _counts_trace(each: Course, scale: float, name: str, colour: str = BLUE, symbol: str = "circle") -> Trace:
    """Points joined by a line that breaks at every gap."""
    gaps = np.flatnonzero(np.diff(each.years) > 1) + 1
    x, y = np.insert(each.years, gaps, each.years[gaps] - 1), np.insert(each.counts / scale, gaps, np.nan)
    marker = {"size": 5 if len(each.years) < 80 else 3, "symbol": symbol, "color": colour}
    return line(x, y, name, colour, width=1.6, mode="lines+markers", marker=marker)


def _lognormal(sizes: Floats, level: float, cv: float) -> Floats:
    variance = max(np.log1p(cv**2), 1e-4)
    return np.exp(-(np.log(sizes / level) ** 2) / (2 * variance)) / (sizes * np.sqrt(2 * np.pi * variance))


def level_figure(own: Course) -> Figure:
    """The counts through time, with their distribution on its side beside them."""
    margin = min(0.6 * float(np.ptp(own.counts)) or np.inf, 0.25 * float(own.counts.max()))
    bottom, top = max(float(own.counts.min()) - margin, 0), float(own.counts.max()) + margin
    centres, density, style = histogram(own.counts)
    traces = [_counts_trace(own, 1, "Counts"), bars(density, centres) | style | _BESIDE | {"orientation": "h"}]
    widest = float(density.max())
    if steady := own.equilibrium:
        ends, (low, high), sizes = own.years[[0, -1]], steady.intervals["level"], np.linspace(bottom, top, 161)[1:]
        law = _lognormal(sizes, steady.level, steady.cv)
        traces += [
            band(ends, [low] * 2, [high] * 2, "", ORANGE, 0.13),
            line(ends, [steady.level] * 2, "Level, 95% interval", ORANGE, "dash", 1.8),
            line(law, sizes, "Spread of the true size", INK, width=1.8, **_BESIDE),
        ]
        widest = max(widest, min(float(law.max()), 3 * widest))
    return _with_distribution(traces, axis(count_title(own.unit), range=[bottom, top]), widest)


def overlay_figure(populations: Sequence[Course]) -> Figure:
    """Each population over its own level, or its mean count where it has none, so that all share one axis."""
    scales = [each.equilibrium.level if each.equilibrium else float(each.counts.mean()) for each in populations]
    top = 1.15 * max(float(each.counts.max()) / scale for each, scale in zip(populations, scales, strict=True))
    sizes, traces, widest = np.linspace(0, top, 241)[1:], [], 1.0
    for index, (each, scale) in enumerate(zip(populations, scales, strict=True)):
        colour, group = theme.colour(index), {"legendgroup": str(index)}
        traces.append(_counts_trace(each, scale, _short_name(each.name), colour, theme.symbol(index)) | group)
        if each.equilibrium:
            law = _lognormal(sizes, 1, each.equilibrium.cv)
            traces.append(line(law, sizes, "", colour, theme.dash(index), 1.8, **_BESIDE) | group)
            widest = max(widest, float(law.max()))
    result = _with_distribution(traces, axis("Count / usual size", range=[0, top]), widest)
    result["layout"] |= {"height": 320 + 18 * len(populations), "legend": {"tracegroupgap": 0}}
    return result


def _with_distribution(traces: list[Trace], y: dict[str, object], widest: float) -> Figure:
    beside = axis(domain=[0.78, 1], anchor="y", range=[0, widest * 1.08], showticklabels=False, ticks="")
    beside["title"] = {"text": "Frequency", "standoff": 30}  # level with "Year", clear of the last year's label
    return figure(traces, axis("Year", domain=[0, 0.76], tickformat="d"), y, xaxis2=beside)


def side_by_side_figure(populations: Sequence[Course], links: Sequence[str]) -> Figure:
    """One row for each population, from the top. All must have an equilibrium."""
    found = [(each.equilibrium.cv, *each.equilibrium.intervals["cv"]) for each in populations if each.equilibrium]
    (cvs, low, high), rows = np.array(found, dtype=float).T, np.arange(len(found))
    names, hover = [each.name for each in populations], "%{hovertext}: %{x:.1%}<extra></extra>"
    error = whiskers(cvs, low, high)
    trace = points(cvs, rows, "CV, 95% interval", BLUE, "circle", 9, names, links, hovertemplate=hover, error_x=error)
    ticks = {"tickvals": rows, "ticktext": [plain(_short_name(name)) for name in names], "tickfont": {"size": 11}}
    y = axis(range=[len(found) - 0.4, -1.3], showgrid=False) | ticks
    guides = [Guide(label, x=cv) for label, cv in zip(("published range", ""), CV_RANGE, strict=True)]
    x = axis("CV of the true size", range=[0, max(1.5 * float(cvs.max()), 0.55)], showgrid=True, tickformat=".0%")
    return figure([trace], x, y, guides, height=max(130 + 21 * len(found), 320))
