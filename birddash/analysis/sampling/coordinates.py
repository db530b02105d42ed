"""Coordinates in which a hierarchical posterior is close to a normal. The last axis of an array runs over chains."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.data.arrays import Floats

DIFFERENCE_STEP = 1e-5  # for finite differences of a gradient


class Layout:
    """Names and shapes for the rows of a position."""

    def __init__(self, **shapes: tuple[int, ...]) -> None:
        self._parts, self.size = {}, 0
        for name, shape in shapes.items():
            self._parts[name] = slice(self.size, self.size + math.prod(shape)), shape
            self.size += math.prod(shape)

    def __call__(self, position: Floats) -> dict[str, Floats]:
        """Views of the parts, through which a position or a gradient can also be written."""
        chains = position.shape[-1]
        return {name: position[rows].reshape(*shape, chains) for name, (rows, shape) in self._parts.items()}


class HalfNormal:
    """Sds with half-normal priors, sampled on their own scale above `unit`.

    Below it they bend towards zero so that the position's tail is normal. The logarithm's longer tail slows a sampler.
    """

    def __init__(self, position: Floats, unit: Floats | float, scale: Floats | float, floor: float = 0) -> None:
        stretch, bend = scipy.special.ndtr(position), np.exp(-(position**2) / 2) / math.sqrt(2 * math.pi)
        self.values: Floats = floor + unit * (position * stretch + bend)
        self.log_prior: Floats = (np.log(stretch) - (self.values / scale) ** 2 / 2).sum(axis=0)
        self._slope = unit * stretch
        self._prior_gradient = bend / stretch - self.values / scale**2 * self._slope

    def gradient(self, by_values: Floats) -> Floats:
        """By the position, with the prior's."""
        return by_values * self._slope + self._prior_gradient


@dataclass(frozen=True, eq=False)
class Evidence:
    """A normal approximation to what the records say of each yearly rate, on its link scale."""

    precisions: Floats
    pulls: Floats  # precision × centre

    @classmethod
    def at(cls, links: Floats, gradient_of: Callable[[Floats], Floats]) -> Self:
        """The normals that match the log likelihood in slope and curvature at one column of links."""
        nudges = DIFFERENCE_STEP * np.eye(links.size, links.size + 1).reshape(*links.shape[:-1], -1)
        gradients = gradient_of(links + nudges).reshape(links.size, -1)
        slopes = gradients[:, -1]
        precisions = np.maximum((slopes - np.diagonal(gradients)) / DIFFERENCE_STEP, 0).reshape(links.shape)
        return cls(precisions, slopes.reshape(links.shape) + precisions * links)

    @classmethod
    def none(cls, *shape: int) -> Self:
        return cls(np.zeros((*shape, 1)), np.zeros((*shape, 1)))

    def __getitem__(self, rows: int | slice) -> "Evidence":
        return Evidence(self.precisions[rows], self.pulls[rows])


class YearEffects:
    """Yearly rates on their link scale: `links` = mean + sd × `effects`, which are standard normal in the prior.

    A year's rate is pinned by its records where they are rich, and by the mean and sd where they are poor. Neither the
    centred nor the non-centred form suits both. Here each effect is measured from where `evidence` would put it, in
    units of the spread that it would then have. The evidence only chooses the coordinates: the density is exact
    whatever it is.
    """

    def __init__(self, position: Floats, mean: Floats | float, sd: Floats, evidence: Evidence) -> None:
        self._sd, self._precisions = sd, evidence.precisions
        self._shrink = 1 / (1 + evidence.precisions * sd**2)
        self._root = np.sqrt(self._shrink)
        self._shift = (evidence.pulls - evidence.precisions * mean) * self._shrink
        self._noise = position * self._root
        self.effects: Floats = sd * self._shift + self._noise
        self.links: Floats = mean + sd * self.effects

    @property
    def log_prior(self) -> Floats:
        return (np.log(self._root) - self.effects**2 / 2).reshape(-1, self.effects.shape[-1]).sum(axis=0)

    def gradient(self, by_links: Floats, by_effects: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
        """By the position, the mean and the sd, each shaped like the links, with the prior's."""
        by_effect = by_effects - self.effects + by_links * self._sd
        damping = self._precisions * self._sd * self._shrink
        effect_by_sd = self._shift * (2 * self._shrink - 1) - self._noise * damping
        by_sd = by_links * self.effects + by_effect * effect_by_sd - damping
        return by_effect * self._root, by_links - by_effect * damping, by_sd
