"""The evidence for density dependence, and the CVs of many populations."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.variability import DensityDependence, Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.data.arrays import Flags
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, bars, line, plain, points, whiskers
from birddash.figures.theme import BLUE, FAINT, MUTED, ORANGE, RED
from birddash.topics.variability.figures.stationary import short_name

PUBLISHED_CVS = (0.077, 0.479)  # the least and greatest sd/K in Sæther et al. (2016)


def density_dependence_figure(test: DensityDependence) -> Figure:
    return panels([("Against random walks", _against_walks(test)), ("If the counts have error", _by_error(test))])


def _against_walks(test: DensityDependence) -> Figure:
    counts, edges = np.histogram(test.null_statistics, 28)
    shares = 100 * counts / counts.sum()
    traces = [
        bars((edges[:-1] + edges[1:]) / 2, shares, "Random walks", FAINT, width=float(edges[1] - edges[0]) * 0.9),
        line([test.statistic] * 2, [0, shares.max() * 1.05], "This population", ORANGE, width=3),
    ]
    cut = Guide("5% of walks", x=float(np.quantile(test.null_statistics, LEVEL)))
    y = axis("Share of walks (%)", range=[0, shares.max() * 1.2])
    return figure(traces, axis("← stronger pull back: (b − 1) / se"), y, [cut])


def _by_error(test: DensityDependence) -> Figure:
    traces = [
        line(100 * test.census_cvs, test.p_by_census_cv, "p", BLUE),
        points([100 * test.census_cv], [test.p], "This population", ORANGE, size=11, cliponaxis=False),
    ]
    if test.tipping_point is not None:
        traces.append(points([100 * test.tipping_point], [LEVEL], "Tipping point", RED, "diamond", 11))
    y = axis("p against a random walk", range=[0, min(max(float(test.p_by_census_cv.max()), LEVEL) * 1.25, 1.02)])
    return figure(traces, axis("Counting error (%)"), y, [Guide("5%", y=LEVEL)])


def side_by_side_figure(fits: Sequence[Variability], links: Sequence[str], key: str, title: str) -> Figure:
    """One row for each population, from the top. One without a stationary CV shows that of its counts, hollow."""
    rows = np.arange(len(fits))
    has = np.array([fit.stationary_cv(key) is not None for fit in fits])
    cvs = np.array([fit.stationary_cv(key) or fit.observed_cv for fit in fits])
    edge = 1.1 * max(float(cvs.max()) * 1.25, 0.5)
    intervals = [
        fit.logistic.intervals[key] if fit.stationary_cv(key) else (cv, cv) for fit, cv in zip(fits, cvs, strict=True)
    ]
    low = np.array([low or 0 for low, _ in intervals])
    high = np.array([min(high or edge, edge) for _, high in intervals])

    def marked(chosen: Flags, name: str, colour: str, symbol: str) -> Trace:
        which = np.flatnonzero(chosen).tolist()
        names, opens = [fits[row].name for row in which], [links[row] for row in which]
        hover = "%{hovertext}: %{x:.3f}<extra></extra>"
        return points(cvs[which], which, name, colour, symbol, 9, names, opens, hovertemplate=hover)

    traces = [
        marked(has, "Stationary CV", BLUE, "circle") | {"error_x": whiskers(cvs[has], low[has], high[has])},
        marked(~has, "None: CV of the counts", ORANGE, "square-open"),
        points(high[high == edge], rows[high == edge], "", MUTED, "triangle-right", 8, hoverinfo="skip"),
    ]
    names = {"tickvals": rows, "ticktext": [plain(short_name(fit.name)) for fit in fits], "tickfont": {"size": 11}}
    y = axis(range=[len(fits) - 0.4, -1.3], showgrid=False) | names
    guides = [Guide(label, x=cv) for label, cv in zip(("published range", ""), PUBLISHED_CVS, strict=True)]
    x = axis(title, range=[0, edge * 1.03], showgrid=True)
    shown = [trace for trace in traces if len(trace["x"])]
    return figure(shown, x, y, guides if key == "cv_k" else (), height=max(130 + 21 * len(fits), 320))
