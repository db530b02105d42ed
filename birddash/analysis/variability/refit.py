"""Many simulated studies: how their estimates fall about the truth, and how many years a test needs."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.intervals import Z
from birddash.analysis.core.lines import Line
from birddash.analysis.counting_error import MiscountedWalk
from birddash.analysis.results import Interval, bulk
from birddash.analysis.variability import density_dependence as tests
from birddash.analysis.variability.estimates import cv_over_k, logistic_quantities
from birddash.analysis.variability.models import LOGISTIC
from birddash.analysis.variability.simulation import Truth, simulate_counts
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Floats

STUDIES = 1000
_KEPT_PATHS = 12
DURATIONS = (6, 10, 15, 20, 25, 30, 40, 50, 65, 80, 100, 130, 160, 200)
# Each block of studies is tested against random walks of its own, so that one unlucky set cannot bias them all.
_BLOCKS, _WALKS = 10, 199

# The share of studies in which each test finds density dependence: the "paper"'s, and that against a random walk when
# it is told the counting error ("honest") and, if there is any, when it is not ("taken_as_exact").
Rejections = dict[str, float]


@dataclass(frozen=True)
class Spread:
    truth: float | None
    median: float | None
    middle_95: Interval
    found: float  # the share of studies that have this estimate
    values: Floats = bulk()


@dataclass(frozen=True)
class Refit:
    truth: Truth
    seed: int
    estimates: dict[str, Spread]  # r, K, sigma2_e and cv_k
    rejections: Rejections
    counts: Floats = bulk()  # of the first study
    sizes: Floats = bulk()  # years × the first few studies


@dataclass(frozen=True)
class YearsNeeded:
    truth: Truth
    target: float
    years: int | None  # in all; None where no number would do
    interval: Interval  # for Monte Carlo error
    rejections: dict[int, Rejections]  # by the length of the study


def refit(truth: Truth, seed: int = 1) -> Refit:
    """Simulate 1,000 studies, and fit the logistic model to each."""
    sizes, counted = simulate_counts(truth, STUDIES, seed)
    counts = counted / truth.K
    found = logistic_quantities(Line.fit(counts[:-1], LOGISTIC.growth(counts[:-1], counts[1:])))
    seen = (counts.min(axis=0) <= found["K"]) & (found["K"] <= counts.max(axis=0))
    estimates = {
        "r": _spread(truth.r, found["r"]),
        "K": _spread(float(truth.K) if truth.r else None, found["K"][seen] * truth.K),
        "sigma2_e": _spread(truth.sigma2_e, found["sigma2_e"]),
        "cv_k": _spread(truth.cv_k, cv_over_k(found["cv"][seen & np.isfinite(found["cv"])])),
    }
    rejections = _rejections(counts, truth.total_census_cv, seed)
    return Refit(truth, seed, estimates, rejections, counted[:, 0], sizes[:, :_KEPT_PATHS])


def years_needed(truth: Truth, target: float = 0.8, seed: int = 1) -> YearsNeeded:
    """The length of study at which the test against a random walk detects the regulation in `target` of studies."""
    longest, found = max(DURATIONS[-1], truth.years), dict[int, Rejections]()
    counts = simulate_counts(replace(truth, years=longest), STUDIES, seed)[1]
    for duration in sorted({*DURATIONS, truth.years}):
        checkpoint(duration / longest)
        found[duration] = _rejections(counts[:duration], truth.total_census_cv, seed)
        if duration > truth.years and found[duration]["honest"] > max(0.98, target):
            break
    durations, power = np.array(list(found)), np.array([each["honest"] for each in found.values()])
    margin = Z * np.sqrt(target * (1 - target) / STUDIES)
    needed, fewest, most = (_first_reaching(durations, power, target + shift) for shift in (0, -margin, margin))
    return YearsNeeded(truth, target, needed if truth.r else None, (fewest, most), found)


def _first_reaching(durations: Floats, power: Floats, target: float) -> int | None:
    if power.max() < target:
        return None
    first = int(np.argmax(power >= target))
    around = slice(max(first - 1, 0), first + 1)
    return int(np.ceil(np.interp(target, power[around], durations[around])))


def _spread(truth: float | None, values: Floats) -> Spread:
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist() if len(values) else (None, None, None)
    return Spread(truth, median, (low, high), len(values) / STUDIES, values)


def _rejections(counts: Floats, census_cv: float, seed: int) -> Rejections:
    logs, years = np.log(counts), np.arange(len(counts))
    observed, fitted = tests.statistic(logs[:-1], logs[1:]), MiscountedWalk.fit(years, logs)
    walks = tests.RandomWalks.draw(years, years[:-1], _BLOCKS * _WALKS, np.random.default_rng(seed))

    def rejected(assumed_cv: float) -> float:
        p, weights = [], tests.null_weights(fitted, assumed_cv)
        for block in (slice(first, None, _BLOCKS) for first in range(_BLOCKS)):
            p.append(tests.p_values(observed[block], walks.statistics(weights[:, block], block)))
        return float(np.mean(np.concatenate(p) <= tests.LEVEL))

    exact = rejected(0.0)
    paper = float(np.mean(tests.paper_p_value(counts[:-1], counts[1:]) <= tests.LEVEL))
    return (
        {"paper": paper, "taken_as_exact": exact, "honest": rejected(census_cv)}
        if census_cv
        else {"paper": paper, "honest": exact}
    )
