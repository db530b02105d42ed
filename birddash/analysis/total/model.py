"""The joint model of many colonies: a course that they share, plus each one's own.

The colonies' log variances scatter around common values. Those are found by Fisher scoring with the courses integrated
out, and drawn from the normal approximation there. Given the variances, the courses are drawn exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from birddash.analysis.state_space.counts import STEP_CHANCE, STEP_SD
from birddash.analysis.total.courses import (
    PARTS,
    UNCOUNTED,
    WILD_VARIANCE,
    YEARLY,
    Courses,
    diagonal,
    times,
)
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Flags, Floats, Ints

# The priors of the log variances, in the order of the parts: trend, bend, walk, lingering and yearly.
OWN_CENTRE, OWN_PRECISION = 2 * np.log([0.02, 0.015, 0.05, 0.07, 0.08]), np.eye(5) / 1.8**2
SHARED_CENTRE, SHARED_PRECISION = 2 * np.log([0.03, 0.015, 0.03, 0.04, 0.05]), np.eye(5) / 1.4**2
_LASTS = np.array([1, 1, 1, 0, 0])
# The covariance of the colonies' log variances. Their levels differ most: one grows from a pair while another is full.
BETWEEN_COLONIES = 0.8**2 * (_LASTS[:, None] == _LASTS) + np.diag(np.where(_LASTS, 1.8, 0.4) ** 2)
SHARED_SPREAD, LEAST_SPREAD = 100.0, 0.5
SHARED_EVENT_CHANCE = 1e-5  # so low that a few small colonies cannot move all the large ones
TAIL_FREEDOMS, TAIL_ROUNDS = 2, 4  # of Student's t, which an unknown counting error follows
MOST_ROUNDS, TOLERANCE = 24, 0.05
EVENT_ROUNDS = range(2, 18)  # any later, and a colony's variances have grown to absorb a step after its first count
VARIANCE_DRAWS, DRAWS_EACH = 40, 25
_BLOCK = 48  # colonies whose matrices are worked on together


@dataclass(eq=False)
class Block:
    """Colonies with about as many counts each. The tables are like `courses.at`."""

    colonies: Ints
    courses: Courses
    counts: Floats
    error_variance: Floats  # of the log count. Where unknown, what it has beyond the colony's yearly variance.
    heavy_tailed: Flags
    poisson: Flags
    log_means: Floats  # about which a Poisson count is made normal
    log_variance: Floats  # the posterior variance of those

    @property
    def noise(self) -> Floats:
        return self.error_variance + self.poisson * np.exp(-self.log_means - self.log_variance / 2)

    @property
    def logs(self) -> Floats:
        """The working response of the Gaussian variational approximation. For a large count, its logarithm."""
        return self.log_means + self.poisson * (self.counts * np.exp(-self.log_means - self.log_variance / 2) - 1)

    def relinearise(self, precision: Floats, weights: Floats) -> None:
        noise = (self.noise - self.error_variance) * self.poisson
        self.log_means += np.clip(self.logs - noise * weights - self.log_means, -1, 1)
        self.log_variance += (np.clip(noise - noise**2 * precision.diagonal(0, 1, 2), 0, 2) - self.log_variance) / 2

    def reweigh(self, precision: Floats, weights: Floats) -> None:
        """Student's t as a mixture of normals: a count that strays far gets a larger error of its own."""
        usual = np.exp(self.courses.log_variances[:, [YEARLY]])
        own = usual + self.error_variance * self.heavy_tailed
        square = own + own**2 * (weights**2 - precision.diagonal(0, 1, 2))
        excess = np.maximum(square - usual, 0) / (TAIL_FREEDOMS + 1)
        self.error_variance = np.where(self.heavy_tailed, excess, self.error_variance)


@dataclass(frozen=True)
class Draws:
    """Some colonies' log sizes, as colonies × years × draws."""

    colonies: Ints
    columns: slice  # among all the draws
    level: Floats
    size: Floats
    error_sd: Floats  # for each colony, of the counting error that had to be estimated


class JointModel:
    """Fits itself to a table of colonies × years, in which NaN was not counted. Each colony has a count above zero.

    `error_variance` is like it, and NaN where unknown. `poisson` marks counts that also have Poisson noise.
    """

    def __init__(self, counts: Floats, error_variance: Floats, poisson: Flags) -> None:
        counted, self.years = np.isfinite(counts), counts.shape[1]
        logs = np.log(np.where(poisson, counts + 0.5, counts))
        self.centre, spread = _centre_and_spread(logs)
        self.unbalanced = _unbalanced(logs, spread)
        self.error_unknown = np.isfinite(error_variance).sum(axis=1) == 0
        # A colony is followed between its first count and its last. This is near 0 unless most are not.
        so_far = counted.cumsum(axis=1)[:, :-1]
        self.unfollowed = ((so_far == 0) | (so_far == counted.sum(axis=1, keepdims=True))).mean(axis=0) ** 4
        self.blocks = []
        for colonies in np.array_split(np.argsort(counted.sum(axis=1), kind="stable"), -(-len(counts) // _BLOCK)):
            lengths = counted[colonies].sum(axis=1)
            order = np.argsort(~counted[colonies], axis=1, kind="stable")
            nth = np.arange(lengths.max())
            at, real = np.take_along_axis(order, np.minimum(nth, lengths[:, None] - 1), 1), nth < lengths[:, None]
            cells = colonies[:, None], at
            courses = Courses(at, lengths, self.years, spread, np.tile(OWN_CENTRE, (colonies.size, 1)))
            errors = np.where(real, np.nan_to_num(error_variance[cells]), UNCOUNTED)
            # A first or last count far from the rest is left to be a step.
            heavy_tailed = (nth > 0) & (nth < lengths[:, None] - 1) & self.error_unknown[colonies, None]
            tables = counts[cells], errors, heavy_tailed, poisson[cells] & real, logs[cells], np.zeros(at.shape)
            self.blocks.append(Block(colonies, courses, *tables))
        self.seen = np.flatnonzero(counted.any(axis=0))
        # Where that is likelier, the few colonies that were counted in a year each had an event of their own.
        telling = (STEP_CHANCE ** counted.sum(axis=0) < SHARED_EVENT_CHANCE) | counted.all(axis=0)
        self.event_chances = np.where(telling[self.seen], SHARED_EVENT_CHANCE, 1e-300)
        lengths, variances = np.array([self.seen.size]), SHARED_CENTRE[None].copy()
        self.shared = Courses(self.seen[None], lengths, self.years, SHARED_SPREAD, variances)
        self.common = OWN_CENTRE
        for round_ in range(MOST_ROUNDS):
            checkpoint(0.3 * round_ / MOST_ROUNDS)
            if self._improve(round_) < TOLERANCE and round_ >= EVENT_ROUNDS.start:
                break
        for _ in range(TAIL_ROUNDS):  # with the variances held, or the counts that happen to fit would seem exact
            for block, precision, weights in self._own_parts(*self._shared_course()[:3]):
                block.reweigh(precision, weights)

    def events(self, kind: Literal["steps", "wild"]) -> Flags:
        """Colonies × years: the counts that follow a step of the colony's own, or that are discounted."""
        found = np.zeros((self.error_unknown.size, self.years), dtype=bool)
        for block in self.blocks:
            rows, nth = np.nonzero(getattr(block.courses, kind))
            found[block.colonies[rows], block.courses.at[rows, nth]] = True
        return found

    def _pooled(self, precisions: list[Floats]) -> tuple[Floats, Floats]:
        """What all the counts say of the shared course in the years with any: an estimate, and its covariance."""
        information, pull = np.zeros(self.years**2), np.zeros(self.years)
        for block, precision in zip(self.blocks, precisions, strict=True):
            at = block.courses.at
            pairs = at[:, :, None] * self.years + at[:, None, :]
            information += np.bincount(pairs.ravel(), precision.ravel(), self.years**2)
            pull += np.bincount(at.ravel(), times(precision, block.logs - self.centre).ravel(), self.years)
        covariance = np.linalg.inv(information.reshape(self.years, -1)[np.ix_(self.seen, self.seen)])
        return covariance @ pull[self.seen], (covariance + covariance.T) / 2 + self._local_covariance()

    def _local_covariance(self) -> Floats:
        """Where only a few colonies were followed they may be neighbours, which share a course of their own."""
        level = self.blocks[0].courses.by_lag(self.common[None])[0][0]
        year = np.arange(self.years)
        local = ((year[1:] <= self.seen[:, None]) * self.unfollowed) @ np.diff(np.eye(self.years), axis=0)
        return local @ level[np.abs(year[:, None] - year)] @ local.T

    def _shared_course(self) -> tuple[list[Floats], Floats, Floats, Floats, Floats]:
        """The blocks' precisions, the shared course by year with its covariance, and its own precision and weights."""
        precisions = [each.courses.precision(each.courses.log_variances, diagonal(each.noise)) for each in self.blocks]
        estimate, noise = self._pooled(precisions)
        of_shared = self.shared.precision(self.shared.log_variances, noise[None])
        weights = times(of_shared, estimate)
        course, doubt = np.zeros(self.years), np.zeros((self.years, self.years))
        course[self.seen] = self.centre + estimate - noise @ weights[0]
        doubt[np.ix_(self.seen, self.seen)] = noise - noise @ of_shared[0] @ noise
        return precisions, course, doubt, of_shared, weights

    def _own_parts(
        self, precisions: list[Floats], course: Floats, doubt: Floats
    ) -> Iterator[tuple[Block, Floats, Floats]]:
        """Each block's precision and weights, with the shared course integrated out."""
        for block, precision in zip(self.blocks, precisions, strict=True):
            at = block.courses.at
            weights = times(precision, block.logs - course[at])
            yield block, precision - precision @ doubt[at[:, :, None], at[:, None, :]] @ precision, weights

    def _improve(self, round_: int) -> float:
        """One round of scoring. Returns the largest change of a common log variance, or 1 if an event changed."""
        with_events, with_shared_events = round_ in EVENT_ROUNDS, round_ < EVENT_ROUNDS.stop
        shared, (precisions, course, doubt, of_shared, weights) = self.shared, self._shared_course()
        gradient, information = (each[0] for each in shared.score(of_shared, weights))
        self.shared_covariance = np.linalg.inv(information + SHARED_PRECISION)
        move = self.shared_covariance @ (gradient + SHARED_PRECISION @ (SHARED_CENTRE - shared.log_variances[0]))
        # A crash of all colonies must be given to the shared course before each colony claims it.
        # It is also looked for from the first round, before the shared variances have grown to absorb it.
        revised = is_shared = with_shared_events and shared.revise_events(of_shared, weights, self.event_chances)
        shared.log_variances += _damped(move)

        self.pulls: list[tuple[Floats, Floats]] = []
        for block, precision, weights in self._own_parts(precisions, course, doubt):
            gradient, information = block.courses.score(precision, weights)
            self.pulls.append((gradient + times(information, block.courses.log_variances), information))
            revised |= with_events and not is_shared and block.courses.revise_events(precision, weights)
            block.relinearise(precision, weights)
        return max(self._pool_variances(), float(np.abs(move).max()), float(revised))

    def _pool_variances(self) -> float:
        """Move the common log variances, and each colony's, to their best values under the quadratic likelihoods."""
        pulls, information = (np.concatenate(each) for each in zip(*self.pulls, strict=True))
        discount = np.linalg.inv(np.eye(len(PARTS)) + information @ BETWEEN_COLONIES)
        self.common_covariance = np.linalg.inv((discount @ information).sum(axis=0) + OWN_PRECISION)
        best = self.common_covariance @ (times(discount, pulls).sum(axis=0) + OWN_PRECISION @ OWN_CENTRE)
        move = best - self.common
        self.common = self.common + _damped(move)
        for at, block in enumerate(self.blocks):
            block.courses.log_variances += _damped(self._own(at, self.common)[0] - block.courses.log_variances, 2)
        return float(np.abs(move).max())

    def _own(self, block: int, common: Floats) -> tuple[Floats, Floats]:
        """The mean and covariance of the log variances of a block's colonies, given the common ones."""
        (pulls, information), prior = self.pulls[block], np.linalg.inv(BETWEEN_COLONIES)
        covariance = np.linalg.inv(information + prior).astype(float)
        return times(covariance, pulls + prior @ common), covariance

    def draws(self, random: np.random.Generator) -> Iterator[Draws]:
        """All the joint draws, a part at a time so that memory does not grow with the colonies."""
        for turn in range(VARIANCE_DRAWS):
            checkpoint(0.3 + 0.7 * turn / VARIANCE_DRAWS)
            common = _normal(self.common, self.common_covariance, random)
            variances = [_normal(*self._own(at, common), random) for at in range(len(self.blocks))]
            precisions = [
                block.courses.precision(own, diagonal(block.noise))
                for block, own in zip(self.blocks, variances, strict=True)
            ]
            shared_level, shared_size = self._draw_shared(*self._pooled(precisions), random)
            # Counts cannot tell a year's own fluctuation from an unknown counting error, so all splits are drawn.
            error_share = ((turn + 0.5) / VARIANCE_DRAWS) ** (1 / 3)  # Beta(3, 1), which errs on the side of doubt
            columns = slice(turn * DRAWS_EACH, (turn + 1) * DRAWS_EACH)
            for block, own, precision in zip(self.blocks, variances, precisions, strict=True):
                courses = block.courses
                errors = error_share * np.exp(own[:, YEARLY]) * self.error_unknown[block.colonies]
                level, passing = courses.over_years(own)
                passing -= errors[:, None, None] * np.eye(self.years)
                noise_sd = np.sqrt(block.noise + errors[:, None] + WILD_VARIANCE * courses.wild)[..., None]
                logs = block.logs[..., None] - shared_size[courses.at]
                logs += noise_sd * random.standard_normal(logs.shape)
                inflation = self.unbalanced * courses.doubt_in_gaps(level, precision) / 2
                level, passing = courses.conditioned((level, passing), precision, logs, random)
                level += courses.undone_ends(level, random) - inflation[..., None]
                yield Draws(block.colonies, columns, level + shared_level, level + passing + shared_size, errors**0.5)

    def _draw_shared(self, estimate: Floats, noise: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Its level and its size, as years × draws. A wild year that all colonies share is real."""
        shared, first, last = self.shared, self.seen[0], self.seen[-1]
        variances = _normal(shared.log_variances, self.shared_covariance, random)
        level, passing = shared.over_years(variances)
        passing[0, self.seen, self.seen] += WILD_VARIANCE * shared.wild[0]
        logs = estimate[:, None] + np.linalg.cholesky(noise) @ random.standard_normal((estimate.size, DRAWS_EACH))
        level, passing = shared.conditioned(
            (level, passing), shared.precision(variances, noise[None]), logs[None], random
        )
        undone = shared.undone_ends(level, random)[0]
        level, size = level[0] + undone + self.centre, level[0] + passing[0] + self.centre
        size[:first] += undone[:first]
        size[last + 1 :] += undone[last + 1 :]
        steps = (random.random(level.shape) < STEP_CHANCE) * random.normal(0, STEP_SD, level.shape)
        unseen = np.zeros(level.shape)
        unseen[last + 1 :], unseen[:first] = steps[last + 1 :].cumsum(axis=0), steps[:first].cumsum(axis=0)[::-1]
        return level + unseen, size + unseen


def _centre_and_spread(logs: Floats) -> tuple[float, float]:
    """The mean and variance of the colonies' log sizes."""
    means = np.nanmean(logs, axis=1)
    return float(means.mean()), max(float(means.var() + np.nanvar(logs, axis=1).mean()), LEAST_SPREAD)


def _unbalanced(logs: Floats, spread: float) -> Floats:
    """By year, the share of a lognormal's climb in a gap that the large colonies' return to the middle leaves standing.

    The two cancel if the usual bird's colony lies `spread` above the usual colony, as it does among lognormal sizes.
    """
    filled = pd.DataFrame(logs.T).interpolate(limit_direction="both").to_numpy().T
    above = np.average(filled, axis=0, weights=np.exp(filled - filled.max(axis=0))) - filled.mean(axis=0)
    return np.clip(1 - above / spread, 0, 1)


def _damped(move: Floats, longest: float = 1) -> Floats:
    return move / np.maximum(np.abs(move).max(axis=-1, keepdims=True) / longest, 1)


def _normal(mean: Floats, covariance: Floats, random: np.random.Generator) -> Floats:
    return mean + times(np.linalg.cholesky(covariance).astype(float), random.standard_normal(mean.shape))
