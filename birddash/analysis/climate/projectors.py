"""The models that a fan can run, behind one interface: the four regressions, and the state-space model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from birddash.analysis.climate.least_squares import POLE_FLOOR, Fit
from birddash.analysis.climate.models import EXACT_COUNTS, chosen_fit
from birddash.analysis.climate.simulation import Parameters, draw_parameters, estimates, simulate
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.state_space.fit import caveats_of
from birddash.analysis.state_space.model import Observations
from birddash.analysis.state_space.posterior import DRAWS, Draws, Posterior
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate

STATE_SPACE = "state_space"


@dataclass(frozen=True, eq=False)
class Paths:
    """Drawn parameters, ready to run. Climate, noise and sizes are all paths × years."""

    sizes: Callable[[Floats, Floats], Floats]  # the true sizes from the start on, under E and standard normal noise
    counts: Callable[[Floats, np.random.Generator], Floats]  # what would be counted of those sizes
    unregulated: Flags
    floored: Callable[[Floats], Flags] | None = None  # the paths on which E nears a pole of the model


class Projector(Protocol):
    @property
    def model(self) -> str: ...

    @property
    def years(self) -> Ints:
        """Those in which the fitted changes end."""

    @property
    def weather(self) -> Floats:
        """The values of E in the fit."""

    @property
    def last_size(self) -> float: ...

    @property
    def effects(self) -> Floats | None:
        """Draws of the weather's effect on ln growth, in a model where one number holds it."""

    @property
    def caveats(self) -> tuple[str, ...]: ...

    def draw(self, paths: int, random: np.random.Generator, from_first: bool = False) -> Paths:
        """Start from the last count, or from the year before the first fitted change."""

    def typical(self) -> Paths:
        """Without the uncertainty of the parameters."""


def projector_of(
    series: Series, climate: Climate, model: str, census_cv: float | None, seed: int, draws: int = DRAWS
) -> Projector:
    if model != STATE_SPACE:
        return Regression(series, chosen_fit(transitions_of(series, climate), model))
    data = Observations.of(series, census_cv, climate)
    posterior = Posterior.of(data, np.random.default_rng(seed), draws)
    return StateSpaceProjector(posterior, caveats_of(series, data, census_cv, climate))


@dataclass(frozen=True, eq=False)
class Regression:
    series: Series
    fit: Fit
    effects: None = None

    @property
    def model(self) -> str:
        return self.fit.model

    @property
    def years(self) -> Ints:
        return self.fit.data.years

    @property
    def weather(self) -> Floats:
        return self.fit.data.climate

    @property
    def last_size(self) -> float:
        if not self.series.counts[-1]:
            raise DataError(
                f"The last count of {self.series.name}, in {self.series.years[-1]}, is zero, and this model has no "
                "immigrants to start it again. End the years to use at a count above zero, or choose the state-space "
                "model."
            )
        return float(self.series.counts[-1])

    @property
    def caveats(self) -> tuple[str, ...]:
        return (*self.fit.data.caveats, EXACT_COUNTS)

    def draw(self, paths: int, random: np.random.Generator, from_first: bool = False) -> Paths:
        start = float(self.fit.data.start[0]) if from_first else self.last_size
        return self._paths(draw_parameters(self.fit, paths, random), start)

    def typical(self) -> Paths:
        return self._paths(estimates(self.fit), self.last_size)

    def _paths(self, parameters: Parameters, start: float) -> Paths:
        def floored(climate: Floats) -> Flags:
            return np.asarray((1 + parameters.k * climate.T < POLE_FLOOR).any(axis=0))

        return Paths(
            lambda climate, noise: simulate(parameters, start, climate, noise),
            counts=lambda sizes, _: sizes,
            unregulated=parameters.beta == 0,
            floored=floored if self.model == "beverton_holt" else None,
        )


@dataclass(frozen=True, eq=False)
class StateSpaceProjector:
    posterior: Posterior
    caveats: tuple[str, ...]
    model: str = STATE_SPACE

    @property
    def years(self) -> Ints:
        return self.posterior.data.years[1:]

    @property
    def weather(self) -> Floats:
        return self.posterior.data.weather

    @property
    def effects(self) -> Floats:
        return self.posterior.forecasting.climate_effect

    @property
    def last_size(self) -> float:
        return float(np.median(self.posterior.sizes(self.posterior.averaged.states[-1])))

    def draw(self, paths: int, random: np.random.Generator, from_first: bool = False) -> Paths:
        draws = self.posterior.forecasting
        which = (random.integers(draws.s.size) + np.arange(paths)) % draws.s.size
        return self._paths(draws.starting(0 if from_first else -1, which))

    def typical(self) -> Paths:
        posterior = self.posterior
        return self._paths(
            (posterior.regulated if posterior.probability_regulated > 0.5 else posterior.trend).typical()
        )

    def _paths(self, draws: Draws) -> Paths:
        posterior, data = self.posterior, self.posterior.data

        def counts(sizes: Floats, random: np.random.Generator) -> Floats:
            return np.vstack([sizes.T[:1], posterior.counts(sizes.T[1:], draws.sigma_y, random)]).T

        return Paths(
            lambda climate, noise: posterior.sizes(draws.ahead(noise.T, climate.T - data.climate_mean)).T,
            counts,
            draws.gamma == 0,
        )
