"""Tests for density dependence: the paper's regression, and a bootstrap against a random walk."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.core.chunks import chunk_sizes
from birddash.analysis.core.lines import SLOPE, Line, Numbers
from birddash.analysis.results import bulk
from birddash.data.arrays import Floats, Ints

LEVEL = 0.05

Weights = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class DensityDependence:
    """The tests for density dependence.

    Attributes
    ----------
    p
        One-sided, against a random walk with drift that is counted with `census_cv`.
    statistic
        (b − 1) / se, of the loglinear model.
    census_cv
        The counting error that the test allows for.
    tipping_point
        The census CV at which p passes 5%.
    paper_p, paper_false_alarms
        The p value of the test of Sæther et al. (2016), and the share of the random walks that it calls regulated.
    replicates
        The number of random walks.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    census_cvs, p_by_census_cv
        Census CVs, and p at each.
    null_statistics
        Evenly spaced quantiles of the random walks' statistic.
    """

    p: float
    statistic: float
    census_cv: float
    tipping_point: float | None
    paper_p: float
    paper_false_alarms: float
    replicates: int
    reasons: dict[str, str]
    caveats: tuple[str, ...]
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

    def weights(self, log_changes: Floats, census_cv: Numbers, walks: slice = slice(None)) -> Weights:
        """The drift, process sd and census sd that give each walk the drift and the variance of the real changes.

        Years run along the first axis of `log_changes`. One process sd for all the walks would double the false
        alarms where census error is large. The result has a row for each series or census CV.
        """
        drift, squares = (np.reshape(each, (-1, 1)) for each in (log_changes.mean(axis=0), log_changes.var(axis=0)))
        squares = squares * self.rows
        process, cross, error = self.yy[1, 1, walks], self.yy[1, 2, walks], self.yy[2, 2, walks]
        census = np.sqrt(np.minimum(np.log1p(np.reshape(census_cv, (-1, 1)) ** 2), squares / error))
        left = np.maximum(squares - error * census**2, 0)
        root = np.sqrt((cross * census) ** 2 + process * left)
        return drift, np.where(left > 1e-9 * squares, (root - cross * census) / process, 0), census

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


def assess_density_dependence(
    years: Ints, counts: Floats, starts: Ints, census_cv: float, replicates: int, rng: np.random.Generator
) -> DensityDependence:
    """`starts` are the positions of the transitions between positive counts."""
    now, then = counts[starts], counts[starts + 1]
    changes, observed = np.log(then / now), float(statistic(np.log(now), np.log(then)))
    # By this census CV the walks are nothing but error, and p has stopped rising.
    cvs = np.linspace(0, max(np.sqrt(np.expm1(min(changes.var(ddof=1), 20))), census_cv), 33)
    statistics, paper_p = [], []
    for size in chunk_sizes(replicates, 12 * len(years)):
        walks = RandomWalks.draw(years, starts, size, rng)
        statistics.append(walks.statistics(walks.weights(changes, np.append(cvs, census_cv))))
        weights = walks.weights(changes, census_cv)
        logs = np.sum([weight * part for weight, part in zip(weights, walks.parts, strict=True)], axis=0)
        sizes = np.exp(logs - logs.max(axis=0))
        paper_p.append(paper_p_value(sizes[starts], sizes[starts + 1]))
    by_cv, simulated = np.split(np.hstack(statistics), [cvs.size])
    curve = p_values(observed, by_cv)
    tipping_point, reasons = _tipping_point(cvs, curve)
    return DensityDependence(
        p=float(p_values(observed, simulated)[0]),
        statistic=observed,
        census_cv=census_cv,
        tipping_point=tipping_point,
        paper_p=float(paper_p_value(now, then)),
        paper_false_alarms=float(np.mean(np.concatenate(paper_p) <= LEVEL)),
        replicates=replicates,
        reasons=reasons,
        caveats=_caveats(census_cv, float(changes.var(ddof=1))),
        census_cvs=cvs,
        p_by_census_cv=curve,
        null_statistics=np.quantile(simulated, (np.arange(500) + 0.5) / 500),
    )


def _tipping_point(cvs: Floats, p: Floats) -> tuple[float | None, dict[str, str]]:
    if p[0] > LEVEL:
        return None, {"tipping_point": "There is no evidence to lose, even if the counts are exact."}
    if p.max() <= LEVEL:
        return None, {"tipping_point": "No amount of counting error would remove the evidence."}
    first = int(np.argmax(p > LEVEL))
    return float(np.interp(LEVEL, p[first - 1 : first + 1], cvs[first - 1 : first + 1])), {}


def _caveats(census_cv: float, change_variance: float) -> tuple[str, ...]:
    explained = 2 * np.log1p(census_cv**2) / change_variance
    if census_cv == 0:
        return ("The counts are taken as exact. Counting error looks like regulation, so say how precise they are.",)
    if explained > 0.75:
        share = "all" if explained >= 1 else "most"
        return (
            f"A counting error of {census_cv:.0%} explains {share} of the change from year to year. The test then has "
            "little to go on, and its false alarms rise to about 10%.",
        )
    return ()
