"""An impacted run beside its baseline: the fans, the two ratios and the risks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints

BOUNDLESS = 0.25  # with more of the paths at the ceiling than this, not even a median can be trusted
_ONE_BIRD = 0.5  # in pairs


@dataclass(frozen=True, eq=False)
class Risk:
    """The chances that a population fares badly, as shares of all paths.

    Attributes
    ----------
    below_threshold
        That it falls below the threshold in at least one year.
    died_out
        That no adult is left in the last year.
    below_by_year
        `below_threshold`, up to each year.
    """

    below_threshold: float
    died_out: float
    below_by_year: Floats = bulk()


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario, with density dependence or without.

    Attributes
    ----------
    name
        The scenario's.
    density_dependent
        Whether the rates respond to numbers.
    baseline, impacted
        Breeding pairs in each year, without the impact and with it. `final` is the last year.
    size_ratio
        The median over paths of impacted over baseline pairs in the last year: the counterfactual of population size.
    growth_ratio
        The same for the mean yearly growth rate since the impact began: the counterfactual of growth rate.
    centile
        The share of baseline paths that end below the impacted median.
    baseline_risk, impacted_risk
        The chances of falling below the threshold, and of dying out.
    intervals, reasons
        The range that holds each ratio on 95% of paths, and why a ratio is None.
    size_ratios, growth_ratios
        The ratios in each year, as the 2.5%, 25%, 50%, 75% and 97.5% quantiles by years. NaN where they do not exist.
    """

    name: str
    density_dependent: bool
    baseline: Fan
    impacted: Fan
    size_ratio: float | None
    growth_ratio: float | None
    centile: float
    baseline_risk: Risk
    impacted_risk: Risk
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    size_ratios: Floats = bulk()
    growth_ratios: Floats = bulk()


def size_ratios(impacted: Floats, baseline: Floats) -> Floats:
    """As (years, paths). No path is dropped for dying out.

    Where only the baseline has, it counts as one bird. Where both have, the ratio stays what it last was.
    """
    gone = baseline <= 0
    ratios: Floats = impacted / np.where(gone, _ONE_BIRD, baseline)
    for year in np.flatnonzero(gone[1:].any(axis=1)) + 1:
        ratios[year] = np.where(gone[year] & (impacted[year] <= 0), ratios[year - 1], ratios[year])
    return ratios


def measures(pairs: Floats, threshold: float, ceiling: float) -> dict[str, NDArray[Any]]:
    """What is summarised of each run."""
    below = np.logical_or.accumulate(pairs < threshold, axis=0)
    return {"pairs": pairs, "below": below, "gone": pairs <= 0, "boundless": pairs >= ceiling}


def comparison(impacted: Floats, baseline: Floats) -> dict[str, NDArray[Any]]:
    """What is summarised of an impacted run against its baseline."""
    median = quantiles(impacted[-1], (0.5,))[0]
    return {
        "ratio": size_ratios(impacted, baseline),
        "centile": np.array([baseline[-1] < median, baseline[-1] <= median]),
    }


@dataclass(frozen=True, eq=False)
class Summary:
    """The means and quantiles over all paths of one run's `measures` and `comparison`."""

    means: dict[str, Floats]
    quantiles: dict[str, Floats]

    @property
    def risk(self) -> Risk:
        return Risk(float(self.means["below"][-1]), float(self.means["gone"][-1]), self.means["below"])


def outcome_of(
    name: str, density_dependent: bool, years: Ints, acted: Floats, baseline: Summary, impacted: Summary
) -> Outcome:
    """`acted` holds the years since the impact began, for each of `years`."""
    gone, boundless = (
        baseline.means["gone"] >= 0.5,
        np.maximum(baseline.means["boundless"], impacted.means["boundless"]) > BOUNDLESS,
    )
    sizes = np.where(gone | boundless, np.nan, impacted.quantiles["ratio"])
    # A root keeps the order of the paths, so the quantiles of one ratio give those of the other.
    growths = sizes ** (1 / np.maximum(acted, 1))
    ratios: dict[str, float | None] = {"size_ratio": None, "growth_ratio": None}
    intervals: dict[str, Interval] = {}
    reasons = {}
    for key, values in zip(ratios, (sizes[:, -1], growths[:, -1]), strict=True):
        if gone[-1]:
            reasons[key] = "Most simulations die out even without the impact, so there is no size to compare with."
        elif boundless[-1]:
            reasons[key] = "The population grows past any number that could be compared."
        else:
            ratios[key], intervals[key] = float(values[2]), (float(values[0]), float(values[-1]))
    return Outcome(
        name=name,
        density_dependent=density_dependent,
        baseline=Fan.of("Without the impact", years, baseline.quantiles["pairs"]),
        impacted=Fan.of(name, years, impacted.quantiles["pairs"]),
        size_ratio=ratios["size_ratio"],
        growth_ratio=ratios["growth_ratio"],
        centile=float(impacted.means["centile"].mean()),
        baseline_risk=baseline.risk,
        impacted_risk=impacted.risk,
        intervals=intervals,
        reasons=reasons,
        size_ratios=sizes,
        growth_ratios=growths,
    )
