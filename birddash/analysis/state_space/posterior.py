"""Draws from the posterior of both models, and the futures that they lead to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from birddash.analysis.state_space.grid import Grid
from birddash.analysis.state_space.kalman import run_filter, smooth
from birddash.analysis.state_space.model import CLIMATE_EFFECT_SD, DRIFT_SD, Observations
from birddash.data.arrays import Floats, Ints

DRAWS = 2000
LEAST_FORECAST_WEIGHT = 0.125
LOG_REACH = 40.0  # keeps a runaway path finite
_NEARLY_NORMAL = 1e9  # a Poisson mean from which its noise is nothing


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

    def starting(self, year: int, which: Ints) -> "Draws":
        """These draws, with their state in that row as the last."""
        return Draws(*(each[..., which] for each in vars(replace(self, states=self.states[[year]])).values()))

    def typical(self) -> "Draws":
        """One draw, of the medians."""
        return Draws(*(np.median(each, axis=-1, keepdims=True) for each in vars(self).values()))

    def ahead(self, noise: Floats, climate: Floats | None = None) -> Floats:
        """The states from the last count on, under standard normal `noise` and centred `climate`, as years × draws."""
        states = np.empty((len(noise) + 1, noise.shape[1]))
        states[0] = self.states[-1]
        states[1:] = self.s + self.sigma_p * noise
        if climate is not None:
            states[1:] += self.climate_effect * climate
        persistence = 1 - self.gamma
        for year in range(len(noise)):
            states[year + 1] += persistence * states[year]
        return states.clip(-LOG_REACH, LOG_REACH, out=states)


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

    @cached_property
    def averaged(self) -> Draws:
        """Each model's draws, in the share of its probability."""
        return self._mixed(self.probability_regulated)

    @cached_property
    def forecasting(self) -> Draws:
        """As `averaged`, but neither model has less than `LEAST_FORECAST_WEIGHT`.

        Real populations change their ways. Weighted by the probability alone, ten-year bands hold too few real counts.
        """
        return self._mixed(LEAST_FORECAST_WEIGHT + (1 - 2 * LEAST_FORECAST_WEIGHT) * self.probability_regulated)

    def _mixed(self, share: float) -> Draws:
        """The regulated draws are spread evenly, so that any run of draws has that share of them."""
        regulated = np.diff(np.floor(share * np.arange(self.trend.s.size + 1))) > 0
        return Draws(*(np.where(regulated, vars(self.regulated)[name], own) for name, own in vars(self.trend).items()))

    def sizes(self, states: Floats) -> Floats:
        return np.exp(self.data.centre + states)

    def counts(self, sizes: Floats, sigma_y: Floats, random: np.random.Generator) -> Floats:
        """What would be counted of these true sizes, with an error like that of the counts so far."""
        data = self.data
        sd = np.sqrt(np.median(data.error_variance[data.counted]) + sigma_y**2)
        expected = sizes * np.exp(sd * random.standard_normal(sizes.shape))
        if data.birds is None:
            return expected
        birds = expected / data.one_bird
        return np.where(birds < _NEARLY_NORMAL, random.poisson(birds.clip(max=_NEARLY_NORMAL)), birds) * data.one_bird
