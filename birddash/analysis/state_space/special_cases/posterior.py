"""Draws from the posterior of both special cases."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.core.counts import LOG_REACH
from birddash.analysis.state_space.filter import CLIMATE_EFFECT_SD
from birddash.analysis.state_space.special_cases.grid import Grid
from birddash.analysis.state_space.special_cases.kalman import run_filter, smooth
from birddash.analysis.state_space.special_cases.model import DRIFT_SD, Observations
from birddash.data.arrays import Floats

DRAWS = 2000


@dataclass(frozen=True, eq=False)
class Draws:
    """The draws lie along the last axis, in random order."""

    gamma: Floats
    sigma_p: Floats
    sigma_y: Floats
    s: Floats
    s_by_counts: Floats  # as s would be under a flat prior
    climate_effect: Floats
    states: Floats  # years × draws: ln of the true size, less the mean log count

    @classmethod
    def of(cls, data: Observations, grid: Grid, draws: int, random: np.random.Generator) -> Self:
        drawn = grid.draw(draws, random)
        filtered = run_filter(data, drawn)
        states, effects = smooth(data, drawn, filtered, random)
        (mean,), sd = filtered.effects[0]
        from_counts = np.maximum(1 - sd * sd, 1e-12)  # their share of the precision of s
        s_by_counts = mean / from_counts + (effects[0] - mean) / np.sqrt(from_counts)
        states.clip(-LOG_REACH, LOG_REACH, out=states)
        climate_effect = effects[1] * CLIMATE_EFFECT_SD if len(effects) > 1 else np.zeros(draws)
        return cls(
            drawn.gamma,
            drawn.sigma_p,
            drawn.sigma_y,
            effects[0] * DRIFT_SD,
            s_by_counts * DRIFT_SD,
            climate_effect,
            states,
        )


@dataclass(frozen=True, eq=False)
class Posterior:
    data: Observations
    probability_regulated: float
    trend: Draws
    regulated: Draws

    @classmethod
    def of(cls, data: Observations, random: np.random.Generator, draws: int = DRAWS) -> Self:
        grids = Grid.of(data, regulated=False), Grid.of(data, regulated=True)
        probability = float(scipy.special.expit(grids[1].log_evidence - grids[0].log_evidence))
        return cls(data, probability, *(Draws.of(data, grid, draws, random) for grid in grids))

    def sizes(self, states: Floats) -> Floats:
        return np.exp(self.data.centre + states)
