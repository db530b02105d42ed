"""Process variance against the size of the population (Sæther et al. 2011, Fig. 1)."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from birddash.analysis.rarity import Rarity, SpeciesRarity
from birddash.analysis.rarity.survey import PlotFit
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, GREEN, INK, MUTED, ORANGE, PURPLE
from birddash.figures.ticks import log_ticks

PlotLink = Callable[[str, str], str]  # species and site → link
_MOST_POINTS = 3_000  # of all species together; beyond it every nth plot is drawn


def _pairs(plots: Iterable[PlotFit]) -> Floats:
    return np.array([(plot.mean_count, plot.sigma2_p) for plot in plots]).T


def _log_axis(title: str, values: Floats) -> Axis:
    low, high = values.min() / 1.3, values.max() * 1.3
    return axis(title, log=True, range=np.log10([low, high]), **log_ticks(low, high))


def _size_axis(size: Floats) -> Axis:
    return _log_axis("Mean count (log scale)", size)


def _variance_axis(*variances: Floats) -> Axis:
    return _log_axis("Process variance σp² (log scale)", np.concatenate(variances))


def _plots(rarity: Rarity, keys: Sequence[tuple[str, str]], link: PlotLink, colour: str, size: float) -> Trace:
    x, y = _pairs(rarity.plots[species][site] for species, site in keys)
    labels = [f"{species}, site {site}" for species, site in keys]
    return points(x, y, "Plots", colour, size=size, labels=labels, links=[link(*key) for key in keys])


def variance_figure(rarity: Rarity, species: str, link: PlotLink) -> Figure:
    summary, (size, variance) = rarity.species[species], _pairs(rarity.plots[species].values())
    at, centre = np.geomspace(size.min(), size.max(), 30), np.exp(np.log(size * variance).mean())
    noise = rarity.noise.at(at)
    traces = [_plots(rarity, [(species, site) for site in rarity.plots[species]], link, BLUE, 7) | {"opacity": 0.8}]
    if summary.slope is not None and summary.intercept is not None:
        traces += [
            line(at, np.exp(summary.intercept + summary.slope * np.log(at)), "Fitted", INK, hoverinfo="skip"),
            line(at, centre / at, "Slope −1", MUTED, "dot", 1.5, hoverinfo="skip"),
        ]
    traces.append(line(at, noise, "Counting noise alone", ORANGE, "dash", hoverinfo="skip"))
    return figure(traces, _size_axis(size), _variance_axis(variance, noise), height=360)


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


def noise_figure(rarity: Rarity, link: PlotLink) -> Figure:
    keys = [(species, site) for species, plots in rarity.plots.items() for site in plots]
    plots = _plots(rarity, keys[:: -(-len(keys) // _MOST_POINTS)], link, BLUE if len(keys) < 300 else FAINT, 4)
    noise = rarity.noise
    traces = [
        plots,
        band(noise.size, noise.low, noise.high, "95% of plots with noise alone", ORANGE, 0.2),
        line(noise.size, noise.typical, "Counting noise alone", ORANGE, "dash", hoverinfo="skip"),
    ]
    return figure(traces, _size_axis(plots["x"]), _variance_axis(plots["y"], noise.low), height=360)
