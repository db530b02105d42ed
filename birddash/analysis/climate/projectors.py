"""The models that a fan can run, behind one interface: the population's course, and the four regressions."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.least_squares import Fit
from birddash.analysis.climate.models import Basis, basis_of, chosen_fit
from birddash.analysis.climate.simulation import RegressionState, draw_parameters, estimates, filled_in
from birddash.analysis.climate.transitions import transitions_of, weather_caveats
from birddash.analysis.state_space import CoursePosterior, State, posterior_of
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

STATE_SPACE = "state_space"


@dataclass(frozen=True, eq=False)
class Projector:
    fit: CoursePosterior | Fit
    series: Series
    climate: Climate
    years: Ints  # in which the fitted changes end
    weather: Floats  # the values of E in the fit
    caveats: tuple[str, ...]

    @property
    def model(self) -> str:
        return self.fit.model if isinstance(self.fit, Fit) else STATE_SPACE

    @property
    def last_size(self) -> float:
        return float(self.series.counts[-1] if isinstance(self.fit, Fit) else np.median(self.fit.now.size))

    @property
    def basis(self) -> Basis:
        return basis_of(self.series, self.climate, self.years)

    @property
    def effects(self) -> Floats:
        """Draws of the weather's effect on ln growth. Only in the course does one number hold it."""
        assert isinstance(self.fit, CoursePosterior)
        return self.fit.now.climate_effect

    def draw(self, paths: int, random: np.random.Generator, from_first: bool = False) -> State | RegressionState:
        """The state at the last count, or in the year before the first fitted change."""
        if isinstance(self.fit, Fit):
            count = float(self.fit.data.start[0]) if from_first else self.last_size
            return RegressionState(draw_parameters(self.fit, paths, random), count)
        state = self.fit.state_in(int(self.years[0]) - 1) if from_first else self.fit.now
        return state.take((random.integers(state.size.size) + np.arange(paths)) % state.size.size)

    def typical(self) -> State | RegressionState:
        """The state at the last count, without the uncertainty of the parameters."""
        if isinstance(self.fit, Fit):
            return RegressionState(estimates(self.fit), self.last_size)
        return self.fit.now.typical()

    def counts_under(
        self, weather: Floats, paths: int, random: np.random.Generator, from_first: bool = False
    ) -> Floats:
        """The size at the start and the counts that follow under this observed weather, as paths × years."""
        state = self.draw(paths, random, from_first)
        sizes = state.ahead(weather.size, random, filled_in(weather, self.weather, paths, random))
        return np.vstack([sizes[:1], state.counted(sizes[1:], random)]).T


def projector_of(series: Series, climate: Climate, model: str | None, census_cv: float | None, seed: int) -> Projector:
    """Without a model's name it is the course, which every other page shows too."""
    if model and model != STATE_SPACE:
        fit = chosen_fit(transitions_of(series, climate), model)
        return Projector(fit, series, climate, fit.data.years, fit.data.climate, fit.data.caveats)
    posterior = posterior_of(series, census_cv, climate, seed=seed)
    if not np.ptp(posterior.weather):
        raise DataError("The climate is the same in every year of the counts, so it can explain nothing.")
    years = posterior.followed.years[1:]
    return Projector(
        posterior, series, climate, years, posterior.weather, weather_caveats(climate, years, "taken as average")
    )
