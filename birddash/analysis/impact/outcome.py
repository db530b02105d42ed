"""An impacted run beside its baseline: the fans, the two ratios and the risks."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.impact.scenario import Impact, years_acted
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


def compare_runs(
    simulate: Callable[[int], Mapping[bool, Sequence[Floats]]],
    impacts: Sequence[Impact],
    years: Ints,
    threshold: float,
    paths: int,
    values_per_path: int,
    ceiling: float,
) -> dict[bool, tuple[Outcome, ...]]:
    """Summarise in chunks. `simulate(n)` gives the baseline and then each scenario, by whether density acts."""

    def measured(size: int) -> dict[tuple[bool, int, str], NDArray[Any]]:
        found: dict[tuple[bool, int, str], NDArray[Any]] = {}
        for dependent, runs in simulate(size).items():
            for at, pairs in enumerate(runs):
                below = np.logical_or.accumulate(pairs < threshold, axis=0)
                named = {"pairs": pairs, "below": below, "gone": pairs <= 0, "boundless": pairs >= ceiling}
                if at:
                    median = quantiles(pairs[-1], (0.5,))[0]
                    named["ratio"] = size_ratios(pairs, runs[0])
                    named["centile"] = np.array([runs[0][-1] < median, runs[0][-1] <= median])
                found |= {(dependent, at, name): values for name, values in named.items()}
        return found

    pooled, runs = simulate_in_chunks(measured, paths, values_per_path), defaultdict[tuple[bool, int], Any](dict)
    for (dependent, at, name), values in (pooled.means | pooled.quantiles).items():
        runs[dependent, at][name] = values
    return {
        dependent: tuple(
            _outcome(each, dependent, years, runs[dependent, 0], runs[dependent, at])
            for at, each in enumerate(impacts, 1)
        )
        for dependent in (False, True)
    }


def _outcome(
    impact: Impact, dependent: bool, years: Ints, baseline: dict[str, Floats], impacted: dict[str, Floats]
) -> Outcome:
    """From the quantiles of each run's numbers, and the shares of its paths that meet each condition."""
    gone, boundless = baseline["gone"] >= 0.5, np.maximum(baseline["boundless"], impacted["boundless"]) > BOUNDLESS
    sizes = np.where(gone | boundless, np.nan, impacted["ratio"])
    # A root keeps the order of the paths, so the quantiles of one ratio give those of the other.
    growths = sizes ** (1 / np.maximum(years_acted(impact, years), 1))
    final = {"size_ratio": sizes[:, -1].tolist(), "growth_ratio": growths[:, -1].tolist()}
    reason = "The population grows past any number that could be compared." * bool(boundless[-1])
    if gone[-1]:
        reason = "Most simulations die out even without the impact, so there is no size to compare with."
    risks = [Risk(float(run["below"][-1]), float(run["gone"][-1]), run["below"]) for run in (baseline, impacted)]
    return Outcome(
        name=impact.name,
        density_dependent=dependent,
        baseline=Fan.of("Without the impact", years, baseline["pairs"]),
        impacted=Fan.of(impact.name, years, impacted["pairs"]),
        size_ratio=None if reason else final["size_ratio"][2],
        growth_ratio=None if reason else final["growth_ratio"][2],
        centile=float(impacted["centile"].mean()),
        baseline_risk=risks[0],
        impacted_risk=risks[1],
        intervals={key: (values[0], values[-1]) for key, values in final.items() if not reason},
        reasons=dict.fromkeys(final, reason) if reason else {},
        size_ratios=sizes,
        growth_ratios=growths,
    )
