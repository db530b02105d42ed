"""The evidence for density dependence, and the paper's two models."""

import numpy as np

from birddash.analysis.variability import DensityDependence, Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import histogram, line, points
from birddash.figures.theme import BLUE, FAINT, GREEN, INK, MUTED, ORANGE, RED
from birddash.topics.variability.figures.stationary import count_title, density_bars


def density_dependence_figure(test: DensityDependence) -> Figure:
    return panels([("Against random walks", _against_walks(test)), ("At each counting error", _by_error(test))])


def _against_walks(test: DensityDependence) -> Figure:
    walks = histogram(test.null_statistics, 28, "Random walks", FAINT)
    traces = [walks, line([test.statistic] * 2, [0, walks["y"].max() * 1.05], "This population", ORANGE, width=3)]
    cut = Guide("5% of walks", x=float(np.quantile(test.null_statistics, LEVEL)))
    y = axis("Share of walks", tickformat=".0%", range=[0, walks["y"].max() * 1.2])
    ends = min(test.statistic, test.null_statistics.min()) - 0.3, max(test.statistic, test.null_statistics.max()) + 0.3
    return figure(traces, axis("← stronger pull back: (b − 1) / se", range=list(ends)), y, [cut])


def _by_error(test: DensityDependence) -> Figure:
    traces, guides = [line(100 * test.census_cvs, test.p_by_census_cv, "p", BLUE)], [Guide("5%", y=LEVEL)]
    if test.census_cv is None:
        guides.append(Guide("largest possible", x=100 * test.largest_cv))
    else:
        traces.append(points([100 * test.census_cv], [test.p], "This population", ORANGE, size=11, cliponaxis=False))
    if test.tipping_point is not None:
        traces.append(points([100 * test.tipping_point], [LEVEL], "Tipping point", RED, "diamond", 11))
    y = axis("p against a random walk", range=[0, min(max(float(test.p_by_census_cv.max()), LEVEL) * 1.25, 1.02)])
    return figure(traces, axis("Counting error (%)"), y, guides)


def models_figure(fit: Variability) -> Figure:
    """Growth against the count, where the logistic model is straight, and the laws that they settle into."""
    starts = np.flatnonzero((np.diff(fit.years) == 1) & (fit.counts[:-1] > 0))
    now, labels = fit.counts[starts], [f"{year} to {year + 1}" for year in fit.years[starts]]
    growth = [points(now, fit.counts[starts + 1] / now, "Years", labels=labels, opacity=0.75)]
    seen, sizes = np.linspace(now.min(), now.max(), 80), np.linspace(0, 1.25 * fit.counts.max(), 201)[1:]
    laws = [density_bars(fit.counts)]
    for model, name, colour, dash in (
        (fit.logistic, "Logistic", INK, "solid"),
        (fit.loglinear, "Loglinear", GREEN, "dot"),
    ):
        if model is not None:
            growth.append(line(seen, model.growth(seen), name, colour, dash))
            if fit.stationarity.steady and (law := model.stationary_density(sizes)) is not None:
                laws.append(line(sizes, law, name, colour, dash, hoverinfo="skip"))
    x, frequency = count_title(fit.unit), axis("Frequency", range=[0, 1.5 * laws[0]["y"].max()], showticklabels=False)
    return panels(
        [
            ("Growth", figure(growth, axis(x), axis("Next year's count / this year's"), [Guide(y=1, colour=MUTED)])),
            ("Spread of the counts", figure(laws, axis(x), frequency)),
        ]
    )
