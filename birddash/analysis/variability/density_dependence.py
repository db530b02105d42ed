"""Tests for density dependence: the paper's regression, and a bootstrap against a random walk."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.results import bulk
from birddash.analysis.variability.lines import TINY, Line, Numbers
from birddash.data.arrays import Floats, Ints

LEVEL = 0.05
_SLOPE = (0.0, 1.0)


@dataclass(frozen=True)
class DensityDependence:
    p: float  # against a random walk with drift, counted with `census_cv`
    statistic: float  # (b − 1) / se
    census_cv: float
    tipping_point: float | None  # the census CV at which p passes 5%
    paper_p: float
    paper_false_alarms: float  # the share of those random walks that the paper's test calls regulated
    replicates: int
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    census_cvs: Floats = bulk()
    p_by_census_cv: Floats = bulk()
    null_statistics: Floats = bulk()  # evenly spaced quantiles


@dataclass(frozen=True)
class RandomWalks:
    """Log counts without regulation, as drift, process noise and census error in any proportions.

    The statistic depends on the three through sums of products only. With those kept, trying other proportions costs
    nine multiplications a walk.
    """

    parts: Floats  # 3 × years × replicates
    xx: Floats  # 9 × replicates, as are the next two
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
        xx, xy, yy = (np.einsum("itr,jtr->ijr", a, b).reshape(9, -1) for a, b in ((x, x), (x, y), (y, y)))
        return cls(parts, xx, xy, yy, len(starts))

    def statistics(self, weights: Floats, walks: slice = slice(None)) -> Floats:
        """(b − 1) / se, for each row of `weights` and each walk."""
        pairs = (weights[:, :, None] * weights[:, None, :]).reshape(-1, 9)
        xx, xy, yy = (pairs @ sums[:, walks] for sums in (self.xx, self.xy, self.yy))
        return xy * np.sqrt((self.rows - 2) / np.maximum(xx * yy - xy * xy, 1e-200))


def null_weights(log_changes: Floats, census_cv: Numbers) -> Floats:
    """The drift, process sd and census sd of the random walk that is most like the counts. Years run along axis 0."""
    total = log_changes.var(axis=0, ddof=1)
    error = np.minimum(np.log1p(np.square(census_cv)), total / 2)
    columns = np.broadcast_arrays(log_changes.mean(axis=0), np.sqrt(total - 2 * error + TINY), np.sqrt(error))
    return np.column_stack(columns)


def statistic(log_now: Floats, log_next: Floats) -> Numbers:
    return Line.fit(log_now, log_next - log_now).t(_SLOPE)


def p_values(observed: Numbers, simulated: Floats) -> Floats:
    return (1 + (simulated <= np.reshape(observed, (-1, 1))).sum(axis=1)) / (1 + simulated.shape[1])


def paper_p_value(now: Floats, then: Floats) -> Numbers:
    """One-sided, for a negative slope of ΔN on N. Years run along axis 0."""
    return scipy.special.stdtr(len(now) - 2, Line.fit(now, then - now).t(_SLOPE))


def assess_density_dependence(
    years: Ints, counts: Floats, starts: Ints, census_cv: float, replicates: int, rng: np.random.Generator
) -> DensityDependence:
    """`starts` are the positions of the transitions between positive counts."""
    now, then = counts[starts], counts[starts + 1]
    changes, observed = np.log(then / now), float(statistic(np.log(now), np.log(then)))
    walks = RandomWalks.draw(years, starts, replicates, rng)
    # With a census CV of this size, error alone makes all the changes from year to year.
    largest_cv = float(np.sqrt(np.expm1(min(changes.var(ddof=1) / 2, 20))))
    cvs = np.linspace(0, largest_cv, 41)
    curve = p_values(observed, walks.statistics(null_weights(changes, cvs)))
    weights = null_weights(changes, census_cv)
    simulated = walks.statistics(weights)
    logs = np.tensordot(weights[0], walks.parts, 1)
    sizes = np.exp(logs - logs.max(axis=0))
    tipping_point, reasons = _tipping_point(cvs, curve)
    return DensityDependence(
        p=float(p_values(observed, simulated)[0]),
        statistic=observed,
        census_cv=census_cv,
        tipping_point=tipping_point,
        paper_p=float(paper_p_value(now, then)),
        paper_false_alarms=float(np.mean(paper_p_value(sizes[starts], sizes[starts + 1]) <= LEVEL)),
        replicates=replicates,
        reasons=reasons,
        caveats=_caveats(census_cv, largest_cv),
        census_cvs=cvs,
        p_by_census_cv=curve,
        null_statistics=np.quantile(simulated, (np.arange(500) + 0.5) / 500),
    )


def _tipping_point(cvs: Floats, p: Floats) -> tuple[float | None, dict[str, str]]:
    if p[0] > LEVEL:
        return None, {"tipping_point": "There is no evidence to lose, even if the counts are exact."}
    if p.max() <= LEVEL:
        return None, {"tipping_point": "No amount of census error would remove the evidence."}
    first = int(np.argmax(p > LEVEL))
    return float(np.interp(LEVEL, p[first - 1 : first + 1], cvs[first - 1 : first + 1])), {}


def _caveats(census_cv: float, largest_cv: float) -> tuple[str, ...]:
    if census_cv == 0:
        return ("The counts are taken as exact. Census error looks like regulation, so give its CV if you know it.",)
    if census_cv > largest_cv:
        return (
            f"A census CV of {census_cv:.0%} would make the counts jump more than they do. "
            f"The test uses {largest_cv:.0%}, at which error explains every jump.",
        )
    return ()
