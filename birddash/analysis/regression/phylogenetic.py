"""Generalised least squares with Pagel's λ, which scales the history that species share."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.intervals import TAILS
from birddash.analysis.regression.lines import BAND_POINTS, Line
from birddash.analysis.regression.relatives import Taxonomy
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

# Fine toward 1, where close relatives make the likelihood sharp.
_GRID = 1 - np.linspace(1, 0, 201) ** 2
_NORMAL = np.full(_GRID.size, 1000)  # degrees of freedom at which a t distribution is as good as normal
_SMALLEST = 1e-9  # of an eigenvalue: populations of one species make the matrix singular at λ = 1


@dataclass(frozen=True)
class _Fits:
    """The fit at each of several values of λ. The line passes through (mean_x, mean_y)."""

    mean_x: Floats
    mean_y: Floats
    slope: Floats
    weight: Floats
    spread: Floats
    residual: Floats
    log_likelihood: Floats
    restricted: Floats  # the log likelihood with the line integrated out

    @property
    def fisher_z(self) -> Floats:
        """Of the correlation that is left once shared history is taken out."""
        return np.arcsinh(self.slope * np.sqrt(self.spread / self.residual))


def phylogenetic_line(x: Floats, y: Floats, kinship: Floats | Taxonomy) -> Line:
    """The line at the maximum-likelihood λ, given a tree's covariance or a taxonomy.

    Intervals that take that λ as known are too narrow for a few dozen species. These, and p, average the t
    distributions over λ, each weighted by its restricted likelihood.
    """
    covariance = kinship.covariance if isinstance(kinship, Taxonomy) else kinship
    scale = np.sqrt(np.diag(covariance))
    eigenvalues, eigenvectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    # λ moves only the eigenvalues, so one rotation serves all its values.
    rotated = np.array([np.ones(x.size), x, y]) / scale @ eigenvectors
    grid = _fits(_GRID, eigenvalues, rotated)
    pagel = _maximum(grid, eigenvalues, rotated)
    best = _fits(np.array([pagel]), eigenvalues, rotated)
    slope, r = float(best.slope[0]), float(np.tanh(best.fisher_z[0]))

    weights = np.exp(grid.restricted - grid.restricted.max()) * _prior(eigenvalues)
    weights /= weights.sum()
    freedom = np.full(_GRID.size, x.size - 2.0)
    if isinstance(kinship, Taxonomy):
        freedom = kinship.effective_contrasts(_GRID, eigenvectors, _variances(_GRID, eigenvalues)) - 1
    at = np.append(np.linspace(x.min(), x.max(), BAND_POINTS), 0)[:, None]
    centres = np.vstack([grid.mean_y + grid.slope * (at - grid.mean_x), grid.slope])
    factors = np.vstack([1 / grid.weight + (at - grid.mean_x) ** 2 / grid.spread, 1 / grid.spread])
    errors = np.sqrt(factors * grid.residual / freedom)
    low, high = (_quantiles(share, centres, errors, weights, freedom) for share in TAILS)
    tails = (scipy.special.stdtr(freedom, side * centres[-1] / errors[-1]) @ weights for side in (-1, 1))

    z, z_errors = grid.fisher_z[None], (freedom[None] - 1) ** -0.5
    r_low, r_high = (np.tanh(_quantiles(share, z, z_errors, weights, _NORMAL)[0]) for share in TAILS)
    plausible = np.append(_GRID[grid.restricted >= grid.restricted.max() - 1.92], pagel)
    intervals: dict[str, Interval] = {
        "intercept": (float(low[-2]), float(high[-2])),
        "slope": (float(low[-1]), float(high[-1])),
        "r": (min(float(r_low), r), max(float(r_high), r)),
        "pagel_lambda": (float(plausible.min()), float(plausible.max())),
    }
    intercept, p = float(best.mean_y[0] - slope * best.mean_x[0]), float(2 * min(tails))
    shown = pagel if np.ptp(eigenvalues) > _SMALLEST else None  # without known relatives, every λ fits alike
    return Line(intercept, slope, r, p, x.size, shown, intervals, at[:-1, 0], low[:-2], high[:-2])


def _variances(pagel: Floats, eigenvalues: Floats) -> Floats:
    return np.maximum(1 + pagel[:, None] * (eigenvalues - 1), _SMALLEST)


def _fits(pagel: Floats, eigenvalues: Floats, rotated: Floats) -> _Fits:
    variances, (ones, x, y) = _variances(pagel, eigenvalues), rotated
    weight = np.sum(ones**2 / variances, axis=1)
    mean_x, mean_y = (np.sum(ones * each / variances, axis=1) / weight for each in (x, y))
    dx, dy = x - mean_x[:, None] * ones, y - mean_y[:, None] * ones
    spread = np.sum(dx**2 / variances, axis=1)
    slope = np.sum(dx * dy / variances, axis=1) / spread
    residual = np.maximum(np.sum((dy - slope[:, None] * dx) ** 2 / variances, axis=1), 1e-300)
    log_determinant = np.log(variances).sum(axis=1)
    likelihood = -(x.size * np.log(residual) + log_determinant) / 2
    restricted = -((x.size - 2) * np.log(residual) + log_determinant + np.log(weight * spread)) / 2
    return _Fits(mean_x, mean_y, slope, weight, spread, residual, likelihood, restricted)


def _prior(eigenvalues: Floats) -> Floats:
    """Each grid point's width under Jeffreys' prior, which is flat in how much λ changes the covariance."""
    changes = np.gradient(np.log(np.maximum(_variances(_GRID, eigenvalues), 1e-4)), axis=0)
    return changes.std(axis=1) + 1e-12


def _maximum(grid: _Fits, eigenvalues: Floats, rotated: Floats) -> float:
    """The grid finds the highest of several peaks, and finer grids then close in on it."""
    values, best = _GRID, int(grid.log_likelihood.argmax())
    for _ in range(4):
        values = np.linspace(values[max(best - 1, 0)], values[min(best + 1, values.size - 1)], 21)
        best = int(_fits(values, eigenvalues, rotated).log_likelihood.argmax())
    return float(values[best])


def _quantiles(share: float, centres: Floats, errors: Floats, weights: Floats, freedom: Floats) -> Floats:
    """Of each row's mixture of t distributions, by bisection between the quantiles of its parts."""
    # The mixture is thinned to equally likely parts, since the t distribution is slow to evaluate.
    parts = np.searchsorted(np.cumsum(weights), (np.arange(24) + 0.5) / 24)
    centres, errors, freedom = centres[:, parts], errors[:, parts], freedom[parts]
    own = centres + errors * scipy.special.stdtrit(freedom, share)
    low, high = own.min(axis=1), own.max(axis=1)
    for _ in range(12):
        middle = (low + high) / 2
        below = scipy.special.stdtr(freedom, (middle[:, None] - centres) / errors).mean(axis=1) < share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
