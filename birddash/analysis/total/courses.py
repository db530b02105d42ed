"""The course model as a Gaussian process, for many series at once.

A log size is a level (one trend, a changing slope, a walk and steps) plus passing fluctuations (lingering ones and a
year's own). Given the five variances all is normal, so a fit is linear algebra on each series' counted years.

A level's covariance is spread · exp(−γ / spread), where γ is half the variance of its change over the lag. Over a few
years that is the course model. Over many, colonies change places while the spread of their sizes stays the same, so
that their expected sum does not run away where they were not counted.
"""

from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from birddash.analysis.state_space.counts import STEP_CHANCE, STEP_SD, WILD_SD, WILD_SHARE_AT_THE_END
from birddash.data.arrays import Floats, Ints

TREND, BEND, WALK, LINGERING, YEARLY = PARTS = range(5)
DAMPING, PERSISTENCE = 0.9, 0.6  # of the changing slope, and of a lingering fluctuation
STEP_VARIANCE, WILD_VARIANCE = STEP_SD**2, WILD_SD**2
UNCOUNTED = 1e9  # the noise variance that pads a series to the length of the longest
_JITTER = 1e-8


@dataclass(eq=False)
class Courses:
    """Some series on a common run of years. The fit changes its arrays in place."""

    at: Ints  # series × counts: each count's position in the years, rising, and padded with the last
    lengths: Ints  # each series' number of counts
    years: int
    spread: float
    log_variances: Floats  # series × parts
    steps: Floats = field(init=False)  # like `at`: 1 where the level stepped since the count before
    wild: Floats = field(init=False)  # like `at`: 1 where the count is wild

    def __post_init__(self) -> None:
        self.steps, self.wild = np.zeros((2, *self.at.shape))
        lags = np.abs(self.at[:, :, None] - self.at[:, None, :])
        self._pairs = (lags + self.years * np.arange(len(lags))[:, None, None]).astype(np.int32)

    def by_lag(self, log_variances: Floats) -> tuple[Floats, Floats, Floats]:
        """The covariance of the level and that of the rest, as series × lags, and its slope in each log variance."""
        lag, phi = np.arange(self.years), DAMPING
        bend = lag * (1 + phi) / (1 - phi) - 2 * phi * (1 - phi**lag) / (1 - phi) ** 2
        shapes = np.array([-(lag**2) / 2, -bend / 2, -lag / 2, PERSISTENCE**lag, lag == 0])
        parts = np.exp(log_variances)[:, :, None] * shapes
        fading = np.exp(parts[:, :LINGERING].sum(axis=1) / self.spread)
        parts[:, :LINGERING] *= fading[:, None]
        return self.spread * fading, parts[:, LINGERING:].sum(axis=1), parts

    def precision(self, log_variances: Floats, noise: Floats) -> Floats:
        """The inverse covariance of each series' log counts, whose noise has these covariance matrices."""
        level, passing, _ = self.by_lag(log_variances)
        stepped = STEP_VARIANCE * self.steps.cumsum(axis=1)
        covariance = (level + passing).take(self._pairs) + np.minimum(stepped[:, :, None], stepped[:, None, :])
        return np.linalg.inv(covariance + noise + diagonal(WILD_VARIANCE * self.wild + _JITTER))

    def score(self, precision: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The log likelihood's gradient in the log variances, and their average information (Gilmour et al. 1995).

        `weights` is the precision times the log counts.
        """
        slopes, series = self.by_lag(self.log_variances)[2], len(self.at)
        excess = weights[:, :, None] * weights[:, None, :] - precision
        by_lag = np.bincount(self._pairs.ravel(), excess.ravel(), series * self.years).reshape(series, -1)
        gradient = times(slopes, by_lag.astype(float)) / 2
        pulls = np.stack([times(slopes[:, part].ravel().take(self._pairs), weights) for part in PARTS], axis=1)
        return gradient, pulls @ precision @ pulls.transpose(0, 2, 1) / 2 + diagonal(np.maximum(-gradient, 0))

    def revise_events(self, precision: Floats, weights: Floats, chance: Floats | float = STEP_CHANCE) -> bool:
        """In each series, add or drop the one step or wild count that most raises its posterior. True if any."""
        onwards = precision[:, ::-1, ::-1].cumsum(axis=1).cumsum(axis=2)[:, ::-1, ::-1].diagonal(0, 1, 2)
        gaps = np.diff(self.at, axis=1, prepend=self.at[:, :1])
        of_steps = _log_bayes_factor(onwards, weights[:, ::-1].cumsum(axis=1)[:, ::-1], self.steps, STEP_VARIANCE)
        of_steps = np.where(gaps > 0, of_steps + np.log(np.maximum(gaps, 1)), -np.inf)
        # A first or last count far from the rest cannot be told from a step. `undone_ends` draws both.
        inner = (gaps > 0) & (np.arange(gaps.shape[1]) < self.lengths[:, None] - 1)
        of_wild = np.where(
            inner, _log_bayes_factor(precision.diagonal(0, 1, 2), weights, self.wild, WILD_VARIANCE), -np.inf
        )
        events = np.hstack([self.steps, self.wild])
        gains = np.hstack([of_steps + np.log(chance), of_wild + np.log(chance)]) * (1 - 2 * events)
        revised = np.flatnonzero(gains.max(axis=1) > 0)
        best = revised, gains[revised].argmax(axis=1)
        events[best] = 1 - events[best]
        self.steps, self.wild = np.hsplit(events, 2)
        return bool(revised.size)

    def over_years(self, log_variances: Floats) -> tuple[Floats, Floats]:
        """The covariances of the level and of the rest, as series × years × years."""
        year = np.arange(self.years)
        level, passing = (each[:, np.abs(year[:, None] - year)] for each in self.by_lag(log_variances)[:2])
        for series in np.flatnonzero(self.steps.any(axis=1)):
            stepped = np.interp(year, self.at[series], STEP_VARIANCE * self.steps[series].cumsum())
            level[series] += np.minimum.outer(stepped, stepped)
        return level, passing

    def doubt_in_gaps(self, level: Floats, precision: Floats) -> Floats:
        """The posterior variance of each series' level in each year, beyond that in its best known year."""
        across = level[np.arange(len(self.at))[:, None], self.at]
        variance = level.diagonal(0, 1, 2) - (across * (precision @ across)).sum(axis=1)
        return variance - variance.min(axis=1, keepdims=True)

    def undone_ends(self, level: Floats, random: np.random.Generator) -> Floats:
        """What to add to draws of the level, so that in some a step beside the first or last count was a wild count."""
        undone, year = np.zeros(level.shape), np.arange(self.years)
        for series in np.flatnonzero(self.steps.any(axis=1) & (self.lengths > 2)):
            at, steps = self.at[series, : self.lengths[series]], self.steps[series, : self.lengths[series]]
            for end, neighbour in compress((at[[0, 1]], at[[-1, -2]]), steps[[1, -1]]):
                odds = WILD_SHARE_AT_THE_END / abs(end - neighbour)  # a step had each year of the gap to happen in
                wild = random.random(level.shape[-1]) < odds / (1 + odds)
                beyond = (year - neighbour) * (end - neighbour) > 0
                reached = year[beyond].clip(*sorted((end, neighbour)))
                undone[series, beyond] += (level[series, neighbour] - level[series, reached]) * wild
        return undone

    def conditioned(
        self, parts: tuple[Floats, Floats], precision: Floats, logs: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Draws of both parts as series × years × draws, given log counts to which a draw of their noise was added."""
        shape, rows = (len(self.at), self.years, logs.shape[-1]), (np.arange(len(self.at))[:, None], self.at)
        level, passing = (
            np.linalg.cholesky(each + _JITTER * np.eye(self.years)) @ random.standard_normal(shape) for each in parts
        )
        weights = precision @ (logs - level[rows] - passing[rows])
        moves = [each[rows].transpose(0, 2, 1) @ weights for each in parts]
        return level + moves[0], passing + moves[1]


def _log_bayes_factor(information: Floats, pull: Floats, present: Floats, variance: float) -> Floats:
    """For a normal effect with this variance against none, from the fit as it is, with or without it."""
    without = 1 / np.maximum(1 - variance * present * information, _JITTER)
    widening = 1 + variance * np.maximum(information, 0) * without
    return (variance * (pull * without) ** 2 / widening - np.log(widening)) / 2


def diagonal(rows: Floats) -> Floats:
    """Each row as a diagonal matrix."""
    return rows[:, :, None] * np.eye(rows.shape[1])


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector."""
    return (matrices @ vectors[..., None])[..., 0]
