"""Local dynamics against each species' total abundance (Sæther et al. 2011, Fig. 2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from birddash.analysis.rarity.linear import robust_line
from birddash.analysis.rarity.species import SpeciesRarity
from birddash.analysis.rarity.survey import Rarity
from birddash.analysis.regression import FEWEST_POINTS, Regression, regress
from birddash.analysis.regression.relatives import Lineage
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.tree import Tree

PUBLISHED_R = {"mean_size": 0.78, "mean_sigma2_p": -0.54, "mean_extinction_risk": -0.70}


@dataclass(frozen=True)
class AcrossSpecies:
    species: dict[str, SpeciesRarity]  # those with a total abundance
    regressions: dict[str, Regression]  # on base-10 log axes; `reasons` says why one is absent
    real_slope: float | None  # of the variance that is free of counting error, on log10 of total abundance
    total_abundance_given: bool
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]


def real_slope(totals: Floats, variances: Floats, plots: Floats) -> tuple[float, Interval]:
    slope, margin = (float(each[1]) for each in robust_line(np.log10(totals), variances, plots))
    return slope, (slope - margin, slope + margin)


def across_species(rarity: Rarity, lineages: Mapping[str, Lineage], tree: Tree | None = None) -> AcrossSpecies:
    species = {name: each for name, each in rarity.species.items() if each.total_abundance}
    regressions, reasons = {}, {}
    for key in PUBLISHED_R:
        points = {
            name: (each.total_abundance, getattr(each, key)) for name, each in species.items() if getattr(each, key)
        }
        x, y = np.log10(np.array(list(points.values()))).reshape(-1, 2).T
        try:
            regressions[key] = regress(x, y, list(points), tree=tree, lineages=lineages)
        except DataError as reason:
            reasons[key] = str(reason)
    slope, intervals = None, dict[str, Interval]()
    totals, real, plots = (
        np.array([(e.total_abundance, e.real_variance, e.plots) for e in species.values()]).reshape(-1, 3).T
    )
    if totals.size >= FEWEST_POINTS and np.ptp(totals):
        slope, intervals["real_slope"] = real_slope(totals, real, plots)
    caveats = [caveat for each in regressions.values() for caveat in each.caveats]
    if not rarity.total_abundance_given:
        caveats.append(
            "Total abundance is the survey's own: the sum of the sites' mean counts. It contains the local sizes, so "
            "the first panel rises partly by arithmetic. Give total_abundance with the traits for a real test."
        )
    if unknown := len(rarity.species) - len(species):
        caveats.append(f"Species left out for want of a total abundance: {unknown}.")
    if safe := sum(each.mean_extinction_risk == 0 for each in species.values()):
        caveats.append(f"Species left out of the last panel because no simulated path died out: {safe}.")
    given = rarity.total_abundance_given
    return AcrossSpecies(species, regressions, slope, given, intervals, reasons, tuple(dict.fromkeys(caveats)))
