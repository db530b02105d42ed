"""Undoing the integrated model's pull of each year's rates towards their long-term mean.

A posterior mean follows only a share of its year's true departure, its reliability, so a slope through such means is
too flat by that share. The posterior draws vary as much as the true rates did, and so tell the share.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.age_structured.rows import Rows, Yearly
from birddash.data.arrays import Floats

Link = Callable[[Floats, Floats], Floats]  # from density and climate to a rate's logit or logarithm


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """What the posterior draws say of one rate, on the logit or log scale.

    Attributes
    ----------
    reliability
        The variance of the posterior means between years, over that of the draws.
    mean, variance
        Those of the true rate over the years, by age class.
    """

    reliability: float
    mean: Floats
    variance: Floats


def shrinkage_of(means: Yearly, draws: list[Yearly]) -> Shrinkage:
    years = means.usable.all(axis=1)
    drawn = np.array([each.links[years] for each in draws])
    reliability = means.links[years].mean(axis=1).var() / drawn.mean(axis=2).var(axis=1).mean()
    return Shrinkage(min(float(reliability), 1), drawn.mean(axis=(0, 1)), drawn.var(axis=1, ddof=1).mean(axis=0))


def pooled(draws: list[Yearly]) -> Rows:
    """The years of all these draws together, to fit the immigrants to.

    A bird that is not local is an immigrant, so the errors of the two are tied, and only the draws keep that tie.
    """
    columns = zip(*((each.values, each.links, each.density, each.climate) for each in draws), strict=True)
    return replace(Yearly(*map(np.concatenate, columns)).rows, copies=len(draws))


def steepened(link: Link, fitted: Floats, shrinkage: Shrinkage, doses: Floats | float = 1) -> tuple[Link, Floats]:
    """The link with its full slopes, and the variance that those leave to chance. `fitted` is (class, year).

    Climate and density cannot explain more variance than there was, which limits the factor where records are few.
    The factor is only rough, so each draw of the parameters takes its own dose of the correction.
    """
    shared = np.minimum(np.arange(len(fitted)), shrinkage.mean.size - 1)
    centre, explained, variance = fitted.mean(axis=1, keepdims=True), fitted.var(axis=1), shrinkage.variance[shared]
    factor = max(min(1 / shrinkage.reliability, np.sqrt(variance.sum() / max(explained.sum(), 1e-12))), 1)

    def steeper(density: Floats, climate: Floats) -> Floats:
        return shrinkage.mean[shared, None] + (1 + doses * (factor - 1)) * (link(density, climate) - centre)

    return steeper, variance - factor**2 * explained
