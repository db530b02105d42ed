"""The posterior of (γ, σp, σy) on a grid. Coarse grids close in on where its mass lies, and a fine one measures it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from birddash.analysis.core.chunks import chunk_sizes
from birddash.analysis.state_space.special_cases.kalman import log_likelihood
from birddash.analysis.state_space.special_cases.model import (
    ERROR_SD_SCALE,
    LARGEST_GAMMA,
    PROCESS_SD_SCALE,
    Observations,
    Parameters,
)
from birddash.data.arrays import Floats

# Without a floor under σp, counts that never change would have an infinite likelihood.
_PROCESS_SDS = (1e-4, 5.0)
_LARGEST_ERROR_SD = 2.5
_COARSE = (12, 12, 8)
_FINE = {1: (64,) * 3, 2: (36,) * 3, 3: (22, 18, 12)}  # by the number of free parameters
_FINE_WITH_ZEROS = {1: (48,) * 3, 2: (24,) * 3, 3: (16, 14, 8)}  # where a cell costs ten times as much
_NEGLIGIBLE = 1e-4  # of the mass, in each tail of a parameter
_MOST_ZOOMS = 6
_ARRAYS_A_YEAR = 12  # that the Laplace approximation holds for each cell

Range = tuple[float, float]  # both ends alike for a parameter that is held


@dataclass(frozen=True, eq=False)
class Grid:
    edges: list[Floats]  # of the cells of γ, σp and σy
    mass: Floats  # γ × σp × σy; sums to 1
    log_evidence: float

    @classmethod
    def of(cls, data: Observations, regulated: bool) -> Self:
        ranges = [(0.0, LARGEST_GAMMA * regulated), _PROCESS_SDS, (0.0, _LARGEST_ERROR_SD * (not data.error_known))]
        for _ in range(_MOST_ZOOMS):
            before, ranges = ranges, cls._evaluate(data, ranges, _COARSE)._occupied()
            if (np.diff(np.sqrt(ranges)) >= 0.55 * np.diff(np.sqrt(before))).all():
                break
        free = sum(low < high for low, high in ranges)
        return cls._evaluate(data, ranges, (_FINE if data.birds is None else _FINE_WITH_ZEROS)[free])

    @classmethod
    def _evaluate(cls, data: Observations, ranges: list[Range], sizes: tuple[int, ...]) -> Self:
        """Cells are even in the square root of each parameter, and so fine near zero."""
        edges = [
            np.linspace(low**0.5, high**0.5, 1 + (size if low < high else 1)) ** 2
            for (low, high), size in zip(ranges, sizes, strict=True)
        ]
        gamma, sigma_p, sigma_y = centres = [(each[1:] + each[:-1]) / 2 for each in edges]
        densities = (
            np.full(gamma.size, -np.log(LARGEST_GAMMA)),
            _log_half_normal(sigma_p, PROCESS_SD_SCALE),
            _log_half_normal(sigma_y, ERROR_SD_SCALE),
        )
        priors = [
            density + np.log(np.diff(each)) if each[0] < each[-1] else np.zeros(1)
            for density, each in zip(densities, edges, strict=True)
        ]
        prior = priors[0][:, None, None] + priors[1][:, None] + priors[2]
        cells = Parameters(*(axis.ravel() for axis in np.meshgrid(*centres, indexing="ij")))
        held = _ARRAYS_A_YEAR * (1 if data.birds is None else data.years.size)
        ends = np.cumsum([0, *chunk_sizes(len(cells), held)])
        parts = [log_likelihood(data, cells[start:end]) for start, end in pairwise(ends)]
        posterior = prior + np.concatenate(parts).reshape(prior.shape)
        mass = np.exp(posterior - posterior.max())
        return cls(edges, mass / mass.sum(), float(posterior.max() + np.log(mass.sum())))

    def _occupied(self) -> list[Range]:
        """The ranges that hold nearly all the mass, and half a cell more, since a cell is judged by its centre."""
        ranges = []
        for axis, edges in enumerate(self.edges):
            below = np.cumsum(self.mass.sum(axis=tuple({0, 1, 2} - {axis})))
            first, last = np.searchsorted(below, [_NEGLIGIBLE, 1 - _NEGLIGIBLE])
            start = first - 0.5 if first > 1 else 0
            low, high = np.interp([start, last + 1.5], np.arange(edges.size), edges).tolist()
            ranges.append((low, high))
        return ranges

    def draw(self, draws: int, random: np.random.Generator) -> Parameters:
        """Cells by systematic sampling, in random order, and a point at random in each."""
        positions = (np.arange(draws) + random.random()) / draws
        cells = np.searchsorted(np.cumsum(self.mass), positions).clip(max=self.mass.size - 1)
        places = np.unravel_index(random.permutation(cells), self.mass.shape)
        return Parameters(
            *(each[at] + np.diff(each)[at] * random.random(draws) for each, at in zip(self.edges, places, strict=True))
        )


def _log_half_normal(values: Floats, scale: float) -> Floats:
    return np.log(np.sqrt(2 / np.pi) / scale) - (values / scale) ** 2 / 2
