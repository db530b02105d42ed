"""Local dynamics against total abundance (Sæther et al. 2011, Fig. 2)."""

from collections.abc import Callable

import numpy as np

from birddash.analysis.rarity.across_species import AcrossSpecies
from birddash.figures.frame import Figure, axis, figure, panels
from birddash.figures.marks import band, line, points, values, whiskers
from birddash.figures.theme import BLUE, FAINT, INK
from birddash.figures.ticks import log_ticks

_PANELS = {
    "mean_size": ("Local size", "Mean count in a plot"),
    "mean_sigma2_p": ("Process variance", "Mean σp²"),
    "mean_extinction_risk": ("Risk of local extinction", "Mean risk"),
}


def across_species_figure(result: AcrossSpecies, link: Callable[[str], str]) -> Figure:
    drawn = (key for key in _PANELS if any(getattr(each, key) for each in result.species.values()))
    return panels([_panel(result, key, link) for key in drawn], columns=3)


def _panel(result: AcrossSpecies, key: str, link: Callable[[str], str]) -> tuple[str, Figure]:
    title, y_title = _PANELS[key]
    species = {name: each for name, each in result.species.items() if getattr(each, key)}
    x, y = (values([getattr(each, name) for each in species.values()]) for name in ("total_abundance", key))
    low, high = values([each.intervals.get(key, (None, None)) for each in species.values()]).T
    names, error = list(species), whiskers(y, low, high, FAINT)
    traces = [points(x, y, "Species, 95%", INK, labels=names, links=[link(name) for name in names], error_y=error)]
    if regression := result.regressions.get(key):
        fit = regression.line
        name = "Line allowing for relatives" if regression.phylogenetic else "Fitted line"
        traces = [band(10**fit.x, 10**fit.low, 10**fit.high), line(10**fit.x, 10**fit.y, name, BLUE), *traces]
    x_title = "Total abundance" if result.total_abundance_given else "The survey's own total"
    bottom, top = y.min() / 2, y.max() * 2
    y_axis = axis(y_title, log=True, range=np.log10([bottom, top]), **log_ticks(bottom, top))
    return title, figure(traces, axis(x_title, log=True, **log_ticks(x.min(), x.max(), most=5)), y_axis)
