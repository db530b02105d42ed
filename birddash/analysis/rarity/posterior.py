"""The exact posterior of a random walk with drift that is counted with error, for many plots at once.

    X(t+1) = X(t) + s + Normal(0, σp²)        Y(t) = X(t) + Normal(0, σy²)

The log changes have covariance σp²·I + σy²·B, and B has the same sine eigenvectors for every plot. After one rotation
s integrates out, which leaves a grid over (σp, σy). The grid is polar: an angle shares the variance between process
and counting, and the log radius follows each plot's own scale, so smooth and noisy series are resolved alike.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.data.arrays import Floats, Ints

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


@dataclass(frozen=True)
class Angles:
    """What depends on the angle alone, at unit radius. The first axis is the angle."""

    prior: Prior
    angles: Floats
    rotation: Floats
    precision: Floats  # of each rotated change
    ones: Floats  # a change of 1 in every year, rotated

    @classmethod
    def of(cls, changes: int, prior: Prior, refine: int) -> Self:
        steps = refine * angle_steps(changes, prior)
        angles = (np.arange(steps) + 0.5) * np.pi / 2 / steps
        waves = np.arange(1, changes + 1) * np.pi / (changes + 1)
        rotation = np.sqrt(2 / (changes + 1)) * np.sin(np.outer(np.arange(1, changes + 1), waves))
        process, counting = _shares(angles, prior)
        variance = process[:, None] + counting[:, None] * (2 - 2 * np.cos(waves))
        return cls(prior, angles, rotation, 1 / variance, rotation.sum(axis=0))

    @property
    def drift_precision(self) -> Floats:
        return self.precision @ self.ones**2


def angle_steps(changes: int, prior: Prior) -> int:
    """A longer window or a lopsided prior gives the posterior finer detail near σp = 0 or σy = 0."""
    return round(max(24, 2 * changes) * max(prior.process / prior.counting, prior.counting / prior.process))


def _shares(angles: Floats, prior: Prior) -> tuple[Floats, Floats]:
    """σp² and σy² at unit radius."""
    return (prior.process * np.cos(angles)) ** 2, (prior.counting * np.sin(angles)) ** 2


@dataclass(frozen=True)
class Draws:
    """A row for each plot and a column for each draw."""

    angle: Ints  # positions in the grid
    radius: Floats
    s: Floats
    sigma_p: Floats


@dataclass(frozen=True)
class Posterior:
    """The arrays' axes are plot, angle and radius, as far as each has them."""

    grid: Angles
    log_counts: Floats
    drift: Floats  # the mean of s
    radius2: Floats
    chance: Floats

    @classmethod
    def of(cls, log_counts: Floats, prior: Prior, refine: int = 1) -> Self:
        """No row's changes may all be equal. `refine` divides both steps of the grid."""
        changes = np.diff(log_counts)
        grid = Angles.of(changes.shape[1], prior, refine)
        trend = changes.mean(axis=1, keepdims=True)
        rotated = (changes - trend) @ grid.rotation
        drift = (rotated * grid.ones) @ grid.precision.T / grid.drift_precision
        misfit = rotated**2 @ grid.precision.T - drift**2 * grid.drift_precision
        power = (changes.shape[1] - 3) / 2
        log_radius2, step = _radius_grid(misfit, power, refine * _RADIUS_STEPS)
        radius2 = np.exp(log_radius2)
        by_angle = (np.log(grid.precision).sum(axis=1) - np.log(grid.drift_precision)) / 2 + np.log(step)
        log_chance = by_angle[..., None] - power * log_radius2 - (misfit[..., None] / radius2 + radius2) / 2
        chance = np.exp(log_chance - log_chance.max(axis=(1, 2), keepdims=True))
        return cls(grid, log_counts, drift + trend, radius2, chance / chance.sum(axis=(1, 2), keepdims=True))

    def means(self) -> Floats:
        """Rows of s, σp² and σy²."""
        process, counting = _shares(self.grid.angles, self.grid.prior)
        radius2 = np.einsum("par,par->pa", self.chance, self.radius2)
        return np.array([(self.chance.sum(axis=2) * self.drift).sum(axis=1), radius2 @ process, radius2 @ counting])

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """Cells are drawn systematically: each gets its expected number of draws, to within one."""
        plots, angles, radii = self.chance.shape
        cumulative = self.chance.reshape(plots, -1).cumsum(axis=1)
        reached = np.floor(cumulative / cumulative[:, -1:] * count + rng.uniform(0, 0.999, (plots, 1))).astype(int)
        cells = np.repeat(np.arange(reached.size), np.diff(reached, prepend=0).ravel()).reshape(plots, count)
        by_plot = cells // radii
        angle = by_plot - angles * np.arange(plots)[:, None]
        radius = np.sqrt(self.radius2.take(cells))
        noise = rng.standard_normal(cells.shape) * radius * (self.grid.drift_precision**-0.5)[angle]
        sigma_p = radius * np.sqrt(_shares(self.grid.angles, self.grid.prior)[0])[angle]
        return Draws(angle, radius, self.drift.take(by_plot) + noise, sigma_p)

    def parameters(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """Draws of s, σp² and σy², on axes of parameter, plot and draw."""
        angles, prior = self.grid.angles, self.grid.prior
        # Spread over the cell's width, or a low end would stick at the grid's outermost angle.
        within = (angles[draws.angle] + angles[0] * rng.uniform(-1, 1, draws.angle.shape)).astype(np.float32)
        variances = (share * draws.radius**2 for share in _shares(within, prior))
        return np.array([draws.s, *variances])

    def log_size(self, year: int, draws: Draws, rng: np.random.Generator) -> Floats:
        """Draws of the true X in a year of the window, given the drawn parameters."""
        grid = self.grid
        counting = _shares(grid.angles, grid.prior)[1]
        # That year's counting error enters the change before it with +1, and the one after it with −1.
        enters = np.diff(np.eye(self.log_counts.shape[1])[year]) @ grid.rotation
        gain = counting[:, None] * grid.precision * enters
        centre = self.log_counts[:, [year]] - np.diff(self.log_counts) @ grid.rotation @ gain.T
        spread = np.sqrt(np.maximum(counting * (1 - gain @ enters), 0))
        noise = rng.standard_normal(draws.s.shape) * draws.radius * spread[draws.angle]
        return np.take_along_axis(centre, draws.angle, axis=1) + draws.s * (gain @ grid.ones)[draws.angle] + noise


def _radius_grid(misfit: Floats, power: float, steps: int) -> tuple[Floats, Floats]:
    """Evenly spaced values of ln radius², wide enough for the tails of the posterior and of its mean, and the step."""
    curvature = np.sqrt(power**2 + misfit)
    mode, width = np.log(misfit / (power + curvature)), curvature**-0.5
    # The right tail falls as a power of the radius, slowly for a short window, until the prior cuts it off.
    tail = np.minimum(mode + 12 / max(power - 1, 0.1), np.log(30))
    low, high = mode - 5 * width, np.maximum(np.minimum(tail + 5 * width, np.log(30)), mode + 5.5 * width)
    step = (high - low) / steps
    return low[..., None] + step[..., None] * (np.arange(steps) + 0.5), step
