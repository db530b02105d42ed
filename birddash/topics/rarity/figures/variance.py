"""Process variance against the size of the population (Sæther et al. 2011, Fig. 1)."""

from collections.abc import Callable

import numpy as np

from birddash.analysis.rarity import Rarity, SpeciesRarity
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, Figure, Guide, axis, figure
from birddash.figures.marks import band, line, points, whiskers
from birddash.figures.theme import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE
from birddash.figures.ticks import log_ticks

PlotLink = Callable[[str, str], str]  # species and site → link


def _log_axis(title: str, values: Floats) -> Axis:
    low, high = values.min() / 1.3, values.max() * 1.3
    return axis(title, log=True, range=np.log10([low, high]), **log_ticks(low, high))


def _size_axis(size: Floats) -> Axis:
    return _log_axis("Mean count (log scale)", size)


def variance_figure(rarity: Rarity, species: str, link: PlotLink) -> Figure:
    summary, plots, noise = rarity.species[species], rarity.plots[species], rarity.noise
    size, variance = np.array([(plot.mean_count, plot.sigma2_p) for plot in plots.values()]).T
    at, centre = np.geomspace(size.min(), size.max(), 30), np.exp(np.log(size * variance).mean())
    labels, links = [f"Site {site}" for site in plots], [link(species, site) for site in plots]
    traces = [
        band(noise.size, noise.low, noise.high, "", ORANGE, 0.15),
        line(noise.size, noise.typical, "Counting noise alone, 95% of plots", ORANGE, "dash", hoverinfo="skip"),
        points(size, variance, "Plots", BLUE, size=7, labels=labels, links=links, opacity=0.8),
    ]
    if summary.slope is not None and summary.intercept is not None:
        traces += [
            line(at, np.exp(summary.intercept + summary.slope * np.log(at)), "Fitted", INK, hoverinfo="skip"),
            line(at, centre / at, "Slope −1", MUTED, "dot", 1.5, hoverinfo="skip"),
        ]
    y = _log_axis("Process variance σp² (log scale)", np.concatenate([variance, noise.at(at)]))
    return figure(traces, _size_axis(size), y, height=360)


def split_figure(summary: SpeciesRarity) -> Figure:
    size, variance, margin, plots = summary.classes
    at = np.geomspace(size.min() / 1.25, size.max() * 1.25, 60)
    traces = []
    if summary.sigma2_e is not None and summary.sigma2_d is not None:
        weather = np.full(at.size, summary.sigma2_e)
        total = weather + summary.sigma2_d / at
        traces = [
            band(at, 0 * at, weather, "Environmental, σe²", GREEN, 0.3),
            band(at, weather, total, "Demographic, σd²/N", PURPLE, 0.25),
            line(at, weather, "", GREEN, "dash", 1.2, hoverinfo="skip"),
            line(at, total, "", PURPLE, hoverinfo="skip"),
        ]
    labels, error = [f"{count:,.0f} plots" for count in plots], whiskers(variance, variance - margin, variance + margin)
    traces.append(points(size, variance, "Plots of like size, 95%", INK, labels=labels, error_y=error))
    return figure(traces, _size_axis(size), axis("Process variance σp², unbiased"), [Guide(y=0)], height=360)
