"""The posterior of a random walk with drift that is counted with error, on a grid, for many plots at once.

    X(t+1) = X(t) + s + Normal(0, σp²)        Y(t) = X(t) + Normal(0, σy²)

The grid over (σp, σy) is polar: an angle shares the variance between process and counting, and the log radius follows
each plot's own scale, so smooth and noisy series are resolved alike. The course's Kalman filter is linear in the log
counts, and its variances go with the radius², so one run of it for each angle serves every plot and every radius.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from birddash.analysis.core.counts import simulate_log_sizes
from birddash.analysis.state_space.counts import Counts
from birddash.analysis.state_space.filter import LEVEL, SLOPE, USUAL, Parameters, run_filter
from birddash.analysis.state_space.smoother import draw_history
from birddash.data import Series
from birddash.data.arrays import Floats, Ints

_FLAT = 1e7  # the variance of a prior that says nothing, over the radius²
_RADIUS_STEPS = 40


@dataclass(frozen=True)
class Prior:
    """The priors of a plot's model. Those on the trend and the first size are flat.

    Attributes
    ----------
    process, counting
        The scales of the half-normal priors on the process sd σp and the counting sd σy, both on the log scale. They
        must lie within a factor of 20 of each other.

    Examples
    --------
    >>> from birddash.analysis import PlotModel, Prior
    >>> PlotModel(prior=Prior(counting=0.5)).prior
    Prior(process=1.0, counting=0.5)
    """

    process: float = 1.0
    counting: float = 1.0


def _counts(log_counts: Floats, uncounted_after: int = 0) -> Counts:
    series = Series.of(np.arange(log_counts.size), np.exp(log_counts))
    return replace(Counts.of(series, last=log_counts.size - 1 + uncounted_after), sudden=False)


def _walk(angles: Floats, prior: Prior, radius2: Floats | float = 1.0) -> Parameters:
    process, counting = (
        radius2 * (prior.process * np.cos(angles)) ** 2,
        radius2 * (prior.counting * np.sin(angles)) ** 2,
    )
    flat = radius2 * _FLAT
    return Parameters.of_walk(level_var=process, error_var=counting, first_level_var=flat, first_slope_var=flat)


@dataclass(frozen=True)
class Angles:
    """The filter at unit radius, as weights of a window's log counts. The last axis is the angle."""

    prior: Prior
    angles: Floats
    surprises: Floats  # log counts × years × angles, in sds
    log_determinant: Floats  # of the covariance of the log counts
    state: Floats  # X in the year after the window, and s: 2 × log counts × angles
    root: Floats  # Cholesky's factor of their covariance


@lru_cache(maxsize=4)
def _angles(window: int, prior: Prior, refine: int) -> Angles:
    steps = refine * angle_steps(window - 1, prior)
    angles = (np.arange(steps) + 0.5) * np.pi / 2 / steps
    impulses, walk = Counts.stack([_counts(each, 1) for each in np.eye(window)]), _walk(angles, prior)
    *seen, after = run_filter(impulses, walk, keep=True).years
    spreads = np.array([year.covariance[LEVEL, LEVEL, 0] + year.noise[USUAL, 0] for year in seen])
    surprises = np.stack([year.observed[USUAL] - year.mean[LEVEL] for year in seen], axis=1) / np.sqrt(spreads)
    root = np.linalg.cholesky(after.covariance[: SLOPE + 1, : SLOPE + 1, 0].T).astype(float).transpose(1, 2, 0)
    return Angles(prior, angles, surprises, np.log(spreads).sum(axis=0), after.mean[: SLOPE + 1], root)


def angle_steps(changes: int, prior: Prior) -> int:
    """A longer window or a lopsided prior gives the posterior finer detail near σp = 0 or σy = 0."""
    return round(max(24, 2 * changes) * max(prior.process / prior.counting, prior.counting / prior.process))


@dataclass(frozen=True)
class Draws:
    """The last two axes are plot and draw."""

    parameters: Floats  # s, σp² and σy²
    future: Floats  # X in each year after the window


@dataclass(frozen=True)
class Posterior:
    """The arrays' axes are plot, angle and radius, as far as each has them."""

    grid: Angles
    log_counts: Floats
    state: Floats  # the means of X in the year after the window, and of s
    radius2: Floats
    chance: Floats

    @classmethod
    def of(cls, log_counts: Floats, prior: Prior, refine: int = 1) -> Self:
        """No row's changes may all be equal. `refine` divides both steps of the grid."""
        window = log_counts.shape[1]
        grid, trend = _angles(window, prior, refine), np.diff(log_counts).mean(axis=1, keepdims=True)
        first = log_counts[:, :1]
        about_line = log_counts - first - trend * np.arange(window)  # so that no flat prior is far from them
        misfit = (np.tensordot(about_line, grid.surprises, axes=1) ** 2).sum(axis=1)
        state = about_line @ grid.state + [first + trend * window, trend]
        power = (window - 4) / 2
        log_radius2, step = _radius_grid(misfit, power, refine * _RADIUS_STEPS)
        radius2, by_angle = np.exp(log_radius2), np.log(step) - grid.log_determinant / 2
        log_chance = by_angle[..., None] - power * log_radius2 - (misfit[..., None] / radius2 + radius2) / 2
        chance = np.exp(log_chance - log_chance.max(axis=(1, 2), keepdims=True))
        return cls(grid, log_counts, state, radius2, chance / chance.sum(axis=(1, 2), keepdims=True))

    def means(self) -> Floats:
        """Rows of s, σp² and σy²."""
        walk, radius2 = _walk(self.grid.angles, self.grid.prior), np.einsum("par,par->pa", self.chance, self.radius2)
        s = (self.chance.sum(axis=2) * self.state[SLOPE]).sum(axis=1)
        return np.array([s, radius2 @ walk.level_var, radius2 @ walk.error_var])

    def draw(self, count: int, horizon: int, rng: np.random.Generator) -> Draws:
        grid, cells = self.grid, self._cells(count, rng)
        radius2, by_plot = self.radius2.take(cells), cells // self.chance.shape[2]
        angle, noise = by_plot % grid.angles.size, np.sqrt(radius2) * rng.standard_normal((2, *cells.shape))
        after, s = (
            mean.take(by_plot) + (root.take(angle, axis=1) * noise).sum(axis=0)
            for mean, root in zip(self.state, grid.root, strict=True)
        )
        # Spread over the cell's width, or a low end would stick at the grid's outermost angle.
        within = (grid.angles[angle] + grid.angles[0] * rng.uniform(-1, 1, angle.shape)).astype(np.float32)
        walk = _walk(within, grid.prior, radius2)
        sd = np.sqrt(walk.level_var)
        future = simulate_log_sizes(after, horizon - 1, lambda *_: s + sd * rng.standard_normal(s.shape))
        return Draws(np.array([s, walk.level_var, walk.error_var]), future)

    def past(self, count: int, rng: np.random.Generator) -> Floats:
        """The first plot's X in each year of its window, as years × draws."""
        cells, which = np.unique(self._cells(count, rng)[0], return_inverse=True)
        walk = _walk(self.grid.angles[cells // self.chance.shape[2]], self.grid.prior, self.radius2.take(cells))
        counts = _counts(self.log_counts[0])
        return draw_history(counts, walk, run_filter(counts, walk, keep=True), rng, which).level

    def _cells(self, count: int, rng: np.random.Generator) -> Ints:
        """Flat positions, drawn systematically: each cell gets its expected number of draws, to within one."""
        plots = len(self.chance)
        cumulative = self.chance.reshape(plots, -1).cumsum(axis=1)
        reached = np.floor(cumulative / cumulative[:, -1:] * count + rng.uniform(0, 0.999, (plots, 1))).astype(int)
        return np.repeat(np.arange(reached.size), np.diff(reached, prepend=0).ravel()).reshape(plots, count)


def _radius_grid(misfit: Floats, power: float, steps: int) -> tuple[Floats, Floats]:
    """Evenly spaced values of ln radius², wide enough for the tails of the posterior and of its mean, and the step."""
    curvature = np.sqrt(power**2 + misfit)
    mode, width = np.log(misfit / (power + curvature)), curvature**-0.5
    # The right tail falls as a power of the radius, slowly for a short window, until the prior cuts it off.
    tail = np.minimum(mode + 12 / max(power - 1, 0.1), np.log(30))
    low, high = mode - 5 * width, np.maximum(np.minimum(tail + 5 * width, np.log(30)), mode + 5.5 * width)
    step = (high - low) / steps
    return low[..., None] + step[..., None] * (np.arange(steps) + 0.5), step
