"""Draws of a fitted regression's parameters, and their paths under a given climate."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.bias import calibrated
from birddash.analysis.climate.least_squares import INTERACTIONS, Fit, Solutions, crowding
from birddash.analysis.core.counts import simulate_log_sizes
from birddash.data.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Parameters:
    """One value for each path, or one for all."""

    model: str
    r: Floats
    c: Floats
    beta: Floats
    k: Floats
    sigma: Floats

    def growth(self, size: Floats, climate: Floats | float) -> Floats:
        """The expected Δln N."""
        density = size * crowding(self.model, self.k, climate) if self.model in INTERACTIONS else size
        return self.r + self.c * climate - self.beta * density


@dataclass(frozen=True, eq=False)
class RegressionState:
    """A regression at a count. It runs on as the course's `State` does, so that a fan can take either."""

    parameters: Parameters
    count: float

    def ahead(self, years: int, random: np.random.Generator | None, weather: Floats) -> Floats:
        def growth(year: int, logs: Floats) -> Floats:
            noise = 0.0 if random is None else self.parameters.sigma * random.standard_normal(logs.size)
            return self.parameters.growth(np.exp(logs), weather[year]) + noise

        return np.exp(simulate_log_sizes(np.full(weather.shape[1], np.log(self.count)), years, growth))

    def counted(self, sizes: Floats, random: np.random.Generator) -> Floats:
        """The regressions take counts as exact."""
        return sizes


def estimates(fit: Fit) -> Parameters:
    first = np.zeros(1, np.int64)
    return _parameters(fit.model, fit.best, first, fit.best.coefficients[:, 2], np.zeros(2), np.sqrt([fit.sigma2]))


def draw_parameters(fit: Fit, paths: int, random: np.random.Generator) -> Parameters:
    """Draws from the posterior under flat priors, less the bias of β: k from its profile, then σ², then the rest."""
    profile = calibrated(fit)
    freedom = fit.freedom + (fit.model in INTERACTIONS)
    weights = (profile.rss / profile.rss.min()) ** (-freedom / 2)
    at = random.choice(weights.size, paths, p=weights / weights.sum())
    sigma = np.sqrt(profile.rss[at] / random.chisquare(freedom, paths))
    beta = profile.coefficients[at, 2] + sigma * np.sqrt(profile.beta_variance[at]) * random.standard_normal(paths)
    variances, directions = np.linalg.eigh(profile.fixed)
    errors = random.standard_normal((paths, 2)) @ (directions * np.sqrt(variances.clip(0))).T
    return _parameters(fit.model, profile, at, beta, errors * sigma[:, None], sigma)


def _parameters(model: str, solutions: Solutions, at: Ints, beta: Floats, errors: Floats, sigma: Floats) -> Parameters:
    # Growth that rises with density is infinite within years. Such a β becomes 0, with the r and c that fit then.
    beta = beta.clip(0)
    r, c = np.ascontiguousarray((solutions.with_beta(beta, at)[:, :2] + errors).T)
    return Parameters(model, r, c, beta, solutions.k[at], sigma)


def beyond_fit(climate: Floats, fitted: Floats) -> Flags:
    """Where E lies beyond the range of the E that a model was fitted to."""
    return (climate < fitted.min() - 1e-9) | (climate > fitted.max() + 1e-9)


def filled_in(weather: Floats, pool: Floats, paths: int, random: np.random.Generator) -> Floats:
    """Observed E as years × paths. A year that was not measured is drawn from `pool`."""
    return np.where(np.isnan(weather)[:, None], random.choice(pool, (weather.size, paths)), weather[:, None])
