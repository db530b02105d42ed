"""Paths of a fitted count model under a given climate."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.bias import calibrated
from birddash.analysis.climate.least_squares import INTERACTIONS, LOG_REACH, Fit, Solutions, crowding
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate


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


def simulate(parameters: Parameters, start: float, climate: Floats, noise: Floats) -> Floats:
    """Paths × (years + 1), from E and standard normal noise as paths × years."""
    paths, years = climate.shape
    sizes = np.full((years + 1, paths), start)
    relative = np.zeros(paths)
    for year in range(years):
        relative += parameters.growth(sizes[year], climate[:, year]) + parameters.sigma * noise[:, year]
        relative.clip(-LOG_REACH, LOG_REACH, out=relative)
        sizes[year + 1] = start * np.exp(relative)
    return sizes.T


def draw_noise(paths: int, years: int, random: np.random.Generator) -> Floats:
    """Paths × years, laid out a year at a time, as `simulate` reads it."""
    return random.standard_normal((years, paths)).T


def beyond_fit(climate: Floats, fitted: Floats) -> Flags:
    """Where E lies beyond the range of the E that a model was fitted to."""
    return (climate < fitted.min() - 1e-9) | (climate > fitted.max() + 1e-9)


def observed_winters(climate: Climate, years: Ints, pool: Floats, paths: int, random: np.random.Generator) -> Floats:
    """The E that acted on these years, as paths × years. A winter that was not measured is drawn from `pool`."""
    winters = np.tile(climate.acting_on(years), (paths, 1))
    unmeasured = np.isnan(winters)
    winters[unmeasured] = random.choice(pool, int(unmeasured.sum()))
    return winters
