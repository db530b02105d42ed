"""The life cycle of the females, and the likelihood of the counts with their true numbers integrated out.

A Kalman filter carries the mean and covariance of the numbers in each age class, with the binomial and Poisson
variances. What is left is smooth whatever the population's size and whichever counts are missing. Inside the filter,
arrays are (year, chain, class, class), so that a year's step is a few matrix products.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from birddash.data.arrays import Floats

# From a count, its error variance, and the predicted mean and variance of what was counted: the variance of the
# surprise, the surprise, and what the count adds to that mean and takes from that variance. The last two are divided by
# the predicted variance and by its square, so that they apply to every age class through its covariance.
CountModel = Callable[[Floats, Floats, Floats, Floats], tuple[Floats, Floats, Floats, Floats]]
_RELATIVE_STEP = 1e-6


def normal_count(count: Floats, error: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """count ~ Normal(number, error)"""
    spread, surprise = variance + error, count - mean
    return spread, surprise, surprise / spread, 1 / spread


def log_count(count: Floats, error: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """ln count ~ Normal(ln number, error), with the number taken as lognormal."""
    uncertainty = np.log1p(variance / (mean * mean))
    spread, half = uncertainty + error, 0.5 * uncertainty
    surprise = np.log(count / mean) + half
    gain = uncertainty / spread
    left = gain * error
    updated = mean * np.exp(gain * surprise + 0.5 * left - half)
    return spread, surprise, (updated - mean) / variance, (1 - updated * updated * np.expm1(left) / variance) / variance


@dataclass(frozen=True, eq=False)
class Counts:
    values: Floats  # by year, with NaN where there is none
    classes: Floats  # 1 for each age class that is counted, and else 0
    model: CountModel


@dataclass(frozen=True, eq=False)
class LifeCycle:
    """Rates by step and chain, or the gradient by them. The last age class is open.

    Attributes
    ----------
    survival, recruitment
        By age class too. Survivors are binomial, and the daughters that enter the first class Poisson.
    arrivals
        The mean of a Poisson number of immigrants into the first class.
    net_immigration, immigration_variance
        Into the last class, for each bird of that class: the mean, and by chain alone its variance between years.
    first_mean, first_covariance
        Of the numbers in the first year, as (class, chain) and (class, class, chain).
    count_error
        The error variance of each year's count.
    """

    survival: Floats
    recruitment: Floats
    arrivals: Floats
    net_immigration: Floats
    immigration_variance: Floats
    first_mean: Floats
    first_covariance: Floats
    count_error: Floats


class Filter:
    """The filter's run over all years. `predicted` and `filtered` hold the numbers' means and covariances."""

    def __init__(self, cycle: LifeCycle, counts: Counts) -> None:
        self.cycle, self.counts, self.counted = cycle, counts, np.isfinite(counts.values)
        self._classes = np.arange(len(cycle.survival))
        self._older = np.minimum(self._classes + 1, self._classes[-1])
        self.matrices = self._leslie(cycle.survival)
        self.matrices[..., -1, -1] += cycle.net_immigration
        self._noise = self._leslie(cycle.survival * (1 - cycle.survival))  # each bird's share of each variance
        self._run()

    def _leslie(self, survival: Floats) -> Floats:
        matrices = np.zeros((*survival.shape[1:], len(survival), len(survival)))
        matrices[..., self._older, self._classes] = survival.transpose(1, 2, 0)
        matrices[..., 0, :] += self.cycle.recruitment.transpose(1, 2, 0)
        return matrices

    def _run(self) -> None:
        cycle, counts, identity = self.cycle, self.counts, np.eye(self._classes.size)
        arrivals, errors = cycle.arrivals[..., None, None] * identity[:, :1], cycle.count_error[..., None, None]
        unsteady = cycle.immigration_variance[:, None, None] * np.outer(identity[-1], identity[-1])
        column, transposed = counts.classes[:, None], np.ascontiguousarray(self.matrices.mT)
        mean, covariance = cycle.first_mean.T[..., None], cycle.first_covariance.transpose(2, 0, 1)
        states = []
        for year, counted in enumerate(self.counted):
            before = mean, covariance
            if counted:
                with_count = covariance @ column
                *_, shift, shrink = counts.model(
                    counts.values[year], errors[year], column.T @ mean, column.T @ with_count
                )
                mean, covariance = mean + with_count * shift, covariance - with_count * shrink * with_count.mT
            states.append((*before, mean, covariance))
            if year < len(self.matrices):
                noise = identity * (np.maximum(self._noise[year] @ mean, 0) + arrivals[year])
                noise += unsteady * (covariance + mean * mean)
                covariance = self.matrices[year] @ covariance @ transposed[year] + noise
                mean = self.matrices[year] @ mean + arrivals[year]
        found = [np.array(each) for each in zip(*states, strict=True)]
        self.predicted, self.filtered = (found[0], found[1]), (found[2], found[3])

    def _count_inputs(self) -> list[Floats]:
        """The arguments of the count model for all years at once."""
        column, (mean, covariance) = self.counts.classes[:, None], self.predicted
        values, errors = self.counts.values[:, None, None, None], self.cycle.count_error[..., None, None]
        return [values, errors, column.T @ mean, column.T @ covariance @ column]

    def surprises(self) -> tuple[Floats, Floats]:
        """How far each count lay from its prediction by the earlier ones, and the variance of that: (year, chain)."""
        spread, surprise, *_ = self.counts.model(*self._count_inputs())
        return surprise[..., 0, 0], spread[..., 0, 0]

    def _count_terms(self) -> tuple[Floats, Floats]:
        """Each count's log density, shift and shrink, and their slopes by its error, mean and variance."""
        values, *inputs = self._count_inputs()
        nudges = 1 + _RELATIVE_STEP * np.eye(3, 4, k=1)[..., None, None, None, None]
        spread, surprise, shift, shrink = self.counts.model(values, *(np.array(inputs)[:, None] * nudges))
        terms = np.array([-0.5 * (np.log(spread) + surprise**2 / spread), shift, shrink])
        terms[:, :, ~self.counted] = 0
        return terms[:, 0], (terms[:, 1:] - terms[:, :1]) / (_RELATIVE_STEP * np.array(inputs))

    def likelihood(self) -> tuple[Floats, LifeCycle]:
        """The log likelihood of the counts up to a constant, and its gradient, from a run backwards over the years."""
        (density, shifts, shrinks), slopes = self._count_terms()
        slopes = np.ascontiguousarray(slopes[..., 0, 0].transpose(2, 3, 1, 0))  # year, chain, input, term
        (means, covariances), identity = self.filtered, np.eye(self._classes.size)
        column, transposed = self.counts.classes[:, None], np.ascontiguousarray(self.matrices.mT)
        with_counts = self.predicted[1] @ column
        acting = self._noise @ means[:-1] > 0
        last = np.outer(identity[-1], identity[-1])
        unsteady = self.cycle.immigration_variance[:, None, None] * last
        # What a change in each of next year's variances does through this year's means.
        through_noise = np.ascontiguousarray((self._noise * acting + 2 * unsteady * means[:-1]).mT)

        by_mean, by_covariance = np.zeros_like(means[0]), np.zeros_like(covariances[0])
        by_terms, by_inputs = np.ones((len(by_mean), 3, 1)), np.zeros((*means.shape[:2], 3, 1))
        by_states = []
        for year in range(len(means) - 1, -1, -1):
            if year < len(self.matrices):
                by_mean = transposed[year] @ by_mean + through_noise[year] @ by_covariance.diagonal(0, 1, 2)[..., None]
                by_covariance = transposed[year] @ by_covariance @ self.matrices[year] + unsteady * by_covariance
            if self.counted[year]:
                with_count = with_counts[year]
                pulled = -by_covariance @ with_count
                by_terms[:, 1:2], by_terms[:, 2:] = with_count.mT @ by_mean, with_count.mT @ pulled
                found = by_inputs[year] = slopes[year] @ by_terms
                half = (0.5 * (by_mean * shifts[year] + found[:, 2:] * column) + pulled * shrinks[year]) * column.T
                by_mean, by_covariance = by_mean + found[:, 1:2] * column, by_covariance + half + half.mT
            by_states.append((by_mean, by_covariance))

        by_means, by_covariances = (np.array(each[-2::-1]) for each in zip(*by_states, strict=True))
        by_variances, means, covariances = by_covariances.diagonal(0, 2, 3)[..., None], means[:-1], covariances[:-1]
        by_matrices = by_means * means.mT + 2 * by_covariances @ self.matrices @ covariances
        by_noise = by_variances * acting * means.mT
        moved, varied = (each[..., self._older, self._classes].transpose(2, 0, 1) for each in (by_matrices, by_noise))
        squares = covariances[..., -1, -1] + means[..., -1, 0] ** 2
        return density.sum(axis=0)[:, 0, 0], LifeCycle(
            survival=moved + varied * (1 - 2 * self.cycle.survival),
            recruitment=(by_matrices + by_noise)[..., 0, :].transpose(2, 0, 1),
            arrivals=(by_means + by_variances)[..., 0, 0],
            net_immigration=by_matrices[..., -1, -1],
            immigration_variance=(by_variances[..., -1, 0] * squares).sum(axis=0),
            first_mean=by_mean[..., 0].T,
            first_covariance=by_covariance.transpose(1, 2, 0),
            count_error=by_inputs[..., 0, 0],
        )
