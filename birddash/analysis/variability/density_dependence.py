"""Tests for density dependence: the paper's regression, and a bootstrap against a random walk."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.core.chunks import chunk_sizes
from birddash.analysis.core.lines import SLOPE, Line, Numbers
from birddash.analysis.counting_error import MiscountedWalk
from birddash.analysis.results import bulk
from birddash.data.arrays import Floats, Ints

LEVEL = 0.05

Weights = Floats  # drift, process sd and error sd, then a row for each series or counting error, then 1


@dataclass(frozen=True)
class DensityDependence:
    """The tests for density dependence.

    Attributes
    ----------
    p
        One-sided, against a random walk with drift that is counted with `census_cv`. Where that is unknown, the walk
        has the largest error that the counts allow (Berger & Boos 1994).
    statistic
        (b − 1) / se, of the loglinear model.
    census_cv, largest_cv
        The counting error, if it is known, and the largest that the counts allow.
    tipping_point
        The census CV at which p passes 5%.
    paper_p, paper_false_alarms
        The p value of the test of Sæther et al. (2016), and the share of the random walks that it calls regulated.
    replicates
        The number of random walks.
    reasons
        Why a field is None, under its name.
    census_cvs, p_by_census_cv
        Census CVs, and p at each.
    null_statistics
        Evenly spaced quantiles of the random walks' statistic.
    """

    p: float
    statistic: float
    census_cv: float | None
    largest_cv: float
    tipping_point: float | None
    paper_p: float
    paper_false_alarms: float
    replicates: int
    reasons: dict[str, str]
    census_cvs: Floats = bulk()
    p_by_census_cv: Floats = bulk()
    null_statistics: Floats = bulk()


@dataclass(frozen=True)
class RandomWalks:
    """Log counts without regulation, as drift, process noise and census error in any proportions.

    The statistic depends on the three through sums of products only. With those kept, trying other proportions costs
    the same however long the walks are.
    """

    parts: Floats  # 3 × years × replicates
    xx: Floats  # 3 × 3 × replicates, as are the next two
    xy: Floats
    yy: Floats
    rows: int

    @classmethod
    def draw(cls, years: Ints, starts: Ints, replicates: int, rng: np.random.Generator) -> Self:
        """A walk goes on through the years that were not counted."""
        parts = np.empty((3, len(years), replicates))
        parts[0] = (years - years[0])[:, None]
        rng.standard_normal(out=parts[1:])
        parts[1] = np.cumsum(parts[1] * np.sqrt(np.diff(years, prepend=years[0]))[:, None], axis=0)
        x = parts[:, starts]
        y = parts[:, starts + 1] - x
        x -= x.mean(axis=1, keepdims=True)
        y -= y.mean(axis=1, keepdims=True)
        xx, xy, yy = (np.einsum("itr,jtr->ijr", a, b) for a, b in ((x, x), (x, y), (y, y)))
        return cls(parts, xx, xy, yy, len(starts))

    def statistics(self, weights: Weights, walks: slice = slice(None)) -> Floats:
        """(b − 1) / se of each walk."""
        pairs = {(i, j): weights[i] * weights[j] for i in range(3) for j in range(i, 3)}
        xx, xy, yy = (
            sum(pair * (sums[i, j, walks] + sums[j, i, walks] * (i != j)) for (i, j), pair in pairs.items())
            for sums in (self.xx, self.xy, self.yy)
        )
        return xy * np.sqrt((self.rows - 2) / np.maximum(xx * yy - xy * xy, 1e-200))


def statistic(log_now: Floats, log_next: Floats) -> Numbers:
    return Line.fit(log_now, log_next - log_now).t(SLOPE)


def p_values(observed: Numbers, simulated: Floats) -> Floats:
    return (1 + (simulated <= np.reshape(observed, (-1, 1))).sum(axis=1)) / (1 + simulated.shape[1])


def paper_p_value(now: Floats, then: Floats) -> Numbers:
    """One-sided, for a negative slope of ΔN on N. Years run along axis 0."""
    return scipy.special.stdtr(len(now) - 2, Line.fit(now, then - now).t(SLOPE))


def null_weights(walk: MiscountedWalk, census_cv: float | None) -> Weights:
    """The random walks that each series is tested against."""
    return np.array(walk.parameters(None if census_cv is None else float(np.log1p(census_cv**2))))[..., None]


def assess_density_dependence(
    years: Ints, counts: Floats, starts: Ints, census_cv: float | None, replicates: int, rng: np.random.Generator
) -> DensityDependence:
    """`starts` are the positions of the transitions between positive counts."""
    now, then, seen = counts[starts], counts[starts + 1], counts > 0
    observed, walk = float(statistic(np.log(now), np.log(then))), MiscountedWalk.fit(years[seen], np.log(counts[seen]))
    largest = float(np.sqrt(np.expm1(min(walk.parameters()[2][0] ** 2, 20))))
    cvs = np.linspace(0, max(np.sqrt(np.expm1(min(walk.variance[0, 0], 20))), largest, census_cv or 0), 33)
    weights = np.hstack([null_weights(walk, cv) for cv in (*cvs, census_cv)])
    statistics, paper_p = [], []
    for size in chunk_sizes(replicates, 12 * len(years)):
        walks = RandomWalks.draw(years, starts, size, rng)
        statistics.append(walks.statistics(weights))
        logs = np.tensordot(weights[:, -1, 0], walks.parts, 1)
        sizes = np.exp(logs - logs.max(axis=0))
        paper_p.append(paper_p_value(sizes[starts], sizes[starts + 1]))
    simulated = np.hstack(statistics)
    curve, (p,) = np.split(p_values(observed, simulated), [cvs.size])
    tipping_point, reasons = _tipping_point(cvs, curve)
    return DensityDependence(
        p=float(p),
        statistic=observed,
        census_cv=census_cv,
        largest_cv=largest,
        tipping_point=tipping_point,
        paper_p=float(paper_p_value(now, then)),
        paper_false_alarms=float(np.mean(np.concatenate(paper_p) <= LEVEL)),
        replicates=replicates,
        reasons=reasons | ({"census_cv": "The counting error is not known."} if census_cv is None else {}),
        census_cvs=cvs,
        p_by_census_cv=curve,
        null_statistics=np.quantile(simulated[-1], (np.arange(500) + 0.5) / 500),
    )


def _tipping_point(cvs: Floats, p: Floats) -> tuple[float | None, dict[str, str]]:
    if p[0] > LEVEL:
        return None, {"tipping_point": "There is no evidence to lose, even if the counts are exact."}
    if p.max() <= LEVEL:
        return None, {"tipping_point": "No amount of counting error would remove the evidence."}
    first = int(np.argmax(p > LEVEL))
    return float(np.interp(LEVEL, p[first - 1 : first + 1], cvs[first - 1 : first + 1])), {}
