"""What became of the plots: against the predicted risk, and against the last count."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.intervals import t_critical, wilson
from birddash.analysis.rarity.linear import logistic
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints

_RISK_EDGES = (0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75)
_PLOTS_FOR_A_CURVE = 10


@dataclass(frozen=True)
class Bin:
    """A group of plots.

    Attributes
    ----------
    centre, plots
        The mean of what they are grouped by, and their number.
    observed, interval
        The share that disappeared, and its 95% interval.
    """

    centre: float
    plots: int
    observed: float
    interval: Interval


@dataclass(frozen=True)
class ReportCard:
    """The predicted risks beside what happened.

    Attributes
    ----------
    plots
        The number that were followed long enough.
    predicted, observed, observed_ever
        The mean risk, and the shares of plots with a zero count within the horizon and in any later year.
    skill
        1 − the Brier score over that of giving every plot the observed share.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    bins
        The plots in groups by their risk.
    """

    plots: int
    predicted: float
    observed: float
    observed_ever: float
    skill: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    bins: tuple[Bin, ...]


@dataclass(frozen=True)
class Disappearance:
    """The logistic regression of a zero in any later year on the last count (Sæther et al. 2011, Fig. 3).

    Attributes
    ----------
    plots
        The number that were followed long enough.
    odds_ratio
        Of disappearing, for one more bird.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    bins
        The plots in groups by their last count.
    counts, curve
        Last counts, and the chance at each as rows of estimate, low and high. The curve is empty with no odds ratio.
    by_species
        Each species' own curve, with NaN beyond its counts.
    """

    plots: int
    odds_ratio: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    bins: tuple[Bin, ...]
    counts: Floats = bulk()
    curve: Floats = bulk()
    by_species: dict[str, Floats] = bulk()


def report_card(risk: Floats, in_horizon: Floats, ever: Floats, sites: Ints) -> ReportCard:
    observed, observed_ever = float(in_horizon.mean()), float(ever.mean())
    skill = 1 - float(np.mean((risk - in_horizon) ** 2) / in_horizon.var()) if 0 < observed < 1 else None
    return ReportCard(
        risk.size,
        float(risk.mean()),
        observed,
        observed_ever,
        skill,
        {"observed": _share_interval(in_horizon, sites), "observed_ever": _share_interval(ever, sites)},
        {"skill": "All plots had the same outcome."} if skill is None else {},
        _bins(risk, in_horizon, sites, np.array(_RISK_EDGES)),
    )


def disappearance_by_count(last: Floats, gone: Floats, sites: Ints, species: Ints, names: list[str]) -> Disappearance:
    counts = np.geomspace(last.min(), last.max(), 60)
    bins = _bins(last, gone, sites, np.unique(np.quantile(last, np.arange(1, 12) / 12, method="lower")))
    by_species = {}
    for index in np.flatnonzero(np.bincount(species) >= _PLOTS_FOR_A_CURVE):
        own = species == index
        if fit := _curve(last[own], gone[own], sites[own], counts):
            by_species[names[index]] = np.where(counts <= last[own].max(), fit[0][0], np.nan)
    if not (fit := _curve(last, gone, sites, counts)):
        reason = "The last count divides the plots perfectly, or all plots are alike, so the curve has no estimate."
        return Disappearance(last.size, None, {}, {"odds_ratio": reason}, bins, counts, np.empty(0), by_species)
    curve, (odds_ratio, low, high) = fit
    return Disappearance(last.size, odds_ratio, {"odds_ratio": (low, high)}, {}, bins, counts, curve, by_species)


def _curve(last: Floats, gone: Floats, sites: Ints, counts: Floats) -> tuple[Floats, Floats] | None:
    """The chance at each of `counts` and the odds ratio, each as estimate, low and high."""
    if np.ptp(last) == 0:
        return None
    unit = last.max()
    design = np.column_stack([np.ones(last.size), last / unit])
    fit = logistic(design, gone)
    if fit.separated:
        return None
    at, ends = (
        np.column_stack([np.ones(counts.size), counts / unit]),
        np.array([0, -1, 1]) * t_critical(max(np.unique(sites).size - 1, 5)),
    )
    influence = (design * (gone - scipy.special.expit(design @ fit.coefficients))[:, None]) @ fit.inverse

    def error(weights: Floats) -> float:
        return float(np.sqrt(weights @ fit.inverse @ weights * _design_effect(influence @ weights, sites)))

    errors = np.array([error(row) for row in at])
    log_odds_ratio = (fit.coefficients[1] + ends * error(np.array([0.0, 1.0]))) / unit
    return scipy.special.expit(at @ fit.coefficients + ends[:, None] * errors), np.exp(np.minimum(log_odds_ratio, 700))


def _design_effect(influence: Floats, sites: Ints) -> float:
    """How much the variance of an estimate grows because the plots of one site share their habitat and observer."""
    alone = influence @ influence
    return max(float((np.bincount(sites, influence) ** 2).sum() / alone), 1) if alone else 1


def _share_interval(outcome: Floats, sites: Ints) -> Interval:
    return wilson(float(outcome.mean()), outcome.size / _design_effect(outcome - outcome.mean(), sites))


def _bins(by: Floats, outcome: Floats, sites: Ints, edges: Floats) -> tuple[Bin, ...]:
    groups = np.searchsorted(edges, by)
    bins = []
    for group in np.unique(groups):
        inside = groups == group
        plots, share = int(inside.sum()), float(outcome[inside].mean())
        bins.append(Bin(float(by[inside].mean()), plots, share, _share_interval(outcome[inside], sites[inside])))
    return tuple(bins)
