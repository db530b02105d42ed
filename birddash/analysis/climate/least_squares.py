"""Δln N = r + c·E − β·N·g(E) + noise. Given the k in g it is linear, so a whole grid of k is solved at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birddash.analysis.climate.transitions import Transitions
from birddash.analysis.core.intervals import t_critical
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.core.selection import aicc, normal_log_likelihood
from birddash.data import DataError
from birddash.data.arrays import Floats, Ints

MODELS = ("density", "additive", "ricker", "beverton_holt")
INTERACTIONS = ("ricker", "beverton_holt")
POLE_FLOOR = 0.1  # the least that Beverton–Holt's 1 + kE may be
_GRID = 201


def crowding(model: str, k: Floats | float, climate: Floats | float) -> Floats:
    """g(E), the factor by which a winter scales the effect of density."""
    product = np.multiply(k, climate)
    if model == "beverton_holt":
        return 1 / np.maximum(1 + product, POLE_FLOOR)
    return np.exp(-product.clip(-50, 50)) if model == "ricker" else np.ones_like(product)


@dataclass(frozen=True, eq=False)
class Solutions:
    """The least-squares fit at each k."""

    k: Floats
    coefficients: Floats  # k × (r, c, β)
    rss: Floats
    # With the density term held, (r, c) have covariance σ²·`fixed`, and a unit more β moves them by `along`.
    fixed: Floats  # 2 × 2
    along: Floats  # k × 2
    beta_variance: Floats  # over σ²

    @property
    def variances(self) -> Floats:
        """Of each coefficient, over σ²."""
        return np.column_stack([np.diag(self.fixed) + self.along**2 * self.beta_variance[:, None], self.beta_variance])

    def with_beta(self, beta: Floats, at: Ints | slice = slice(None)) -> Floats:
        """The coefficients that fit best when β is held at these values, for the k at these places."""
        free = self.coefficients[at]
        return np.column_stack([free[:, :2] + self.along[at] * (beta - free[:, 2])[:, None], beta])


@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    data: Transitions
    best: Solutions  # of one k
    profile: Solutions

    @property
    def freedom(self) -> int:
        return len(self.data) - parameter_count(self.model)

    @property
    def sigma2(self) -> float:
        return float(self.best.rss[0] / self.freedom)

    @cached_property
    def aicc(self) -> float | None:
        rows = len(self.data)
        return aicc(normal_log_likelihood(self.best.rss[0], rows), parameter_count(self.model) + 1, rows)

    def slack(self) -> Floats:
        """At each k of the profile, how far the RSS may still rise within a 95% interval. Negative outside it."""
        return self.best.rss[0] + self.sigma2 * t_critical(self.freedom) ** 2 - self.profile.rss


def parameter_count(model: str) -> int:
    return 4 if model in INTERACTIONS else 3 if model == "additive" else 2


def k_limit(model: str, climate: Floats) -> float:
    return {"ricker": 2.0, "beverton_holt": 0.9 / float(np.abs(climate).max())}.get(model, 0.0)


def fit_model(model: str, data: Transitions) -> Fit:
    if model not in MODELS:
        raise DataError(f"There is no model called “{model}”. Choose from: {', '.join(MODELS)}.")
    if np.ptp(data.climate) < 1e-9:
        raise DataError("The climate is the same in every year of the counts, so it can explain nothing.")
    if np.ptp(data.start) <= 1e-9 * data.start.max():
        raise DataError("The counts do not vary, so there is nothing for density or climate to explain.")
    best = profile = _solve(model, data, np.zeros(1))
    if model in INTERACTIONS:
        limit = k_limit(model, data.climate)
        grid = zoomed = _solve(model, data, np.linspace(-limit, limit, _GRID))
        for _ in range(3):
            at = int(zoomed.rss.argmin())
            ends = zoomed.k[max(at - 1, 0)], zoomed.k[min(at + 1, zoomed.k.size - 1)]
            zoomed = _solve(model, data, np.linspace(*ends, 41))
        best = _solve(model, data, zoomed.k[[zoomed.rss.argmin()]])
        profile = _solve(model, data, _plausible_grid(grid, len(data)))
    if best.rss[0] <= 1e-18 * len(data):
        raise DataError("The counts follow a formula exactly, with no noise, which real counts never do.")
    return Fit(model, data, best, profile)


def _plausible_grid(grid: Solutions, rows: int) -> Floats:
    """A finer grid over all the k that are at least a millionth as likely as the best."""
    plausible = np.flatnonzero(grid.rss <= grid.rss.min() * 1e6 ** (2 / (rows - 3)))
    return np.linspace(grid.k[max(plausible[0] - 1, 0)], grid.k[min(plausible[-1] + 1, _GRID - 1)], _GRID)


def design_of(model: str, data: Transitions) -> Floats:
    """The columns of r and c."""
    return np.column_stack([np.ones(len(data)), data.climate * (model != "density")])


def _solve(model: str, data: Transitions, k: Floats) -> Solutions:
    """Take 1 and E out of the growth and of each density term, which leaves one slope to find for each k."""
    density = data.start * crowding(model, k[:, None], data.climate)
    partial = least_squares(design_of(model, data), np.vstack([data.growth, density]).T)
    free, along = partial.coefficients[:, 0], partial.coefficients[:, 1:].T
    growth_left, density_left = partial.residuals[:, 0], partial.residuals[:, 1:].T
    spread = (density_left**2).sum(axis=1)
    if (spread <= 1e-20 * (density**2).sum(axis=1)).any():
        raise DataError("The counts rise and fall exactly with the climate, so their effects cannot be told apart.")
    beta = -(density_left @ growth_left) / spread
    rss = ((growth_left + beta[:, None] * density_left) ** 2).sum(axis=1)
    coefficients = np.column_stack([free + along * beta[:, None], beta])
    return Solutions(k, coefficients, rss, partial.inverse, along, 1 / spread)
