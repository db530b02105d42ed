"""Least squares overstates regulation, and the more so the weaker it is, since the counts that explain growth are
themselves made by its noise. So each trial β is judged against simulations in which it is true.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from birddash.analysis.climate.least_squares import Fit, Solutions, crowding, design_of
from birddash.analysis.core.intervals import t_critical
from birddash.data.arrays import Floats

_TRIALS = np.array([-6, -4, -3, -2, -1, 0.5, 2, 4])  # of β, in standard errors from its estimate
_REPLICATES = 500


@lru_cache(maxsize=8)  # each chunk of a simulation asks again
def calibrated(fit: Fit) -> Solutions:
    """The profile, with β moved and its error scaled so that its t interval is the one that the simulations accept."""
    profile = fit.profile
    errors = _simulated_t(fit)
    spread = errors.std(axis=1) / np.sqrt(fit.freedom / max(fit.freedom - 2, 0.5))
    nominal = np.maximum.accumulate((_TRIALS + errors.mean(axis=1)) / spread)
    ends = t_critical(fit.freedom) * np.array([-1, 1])
    low, high = ends + np.interp(ends, nominal, _TRIALS - nominal)
    moved = (low + high) / 2 * np.sqrt(fit.sigma2 * profile.beta_variance)
    return replace(
        profile,
        coefficients=profile.with_beta(profile.coefficients[:, 2] + moved),
        beta_variance=profile.beta_variance * ((high - low) / np.ptp(ends)) ** 2,
    )


def _simulated_t(fit: Fit) -> Floats:
    """Trials × replicates: the error of the refitted β over its standard error, at the best k."""
    data, best = fit.data, fit.best
    beta = (best.coefficients[0, 2] + _TRIALS * np.sqrt(fit.sigma2 * best.beta_variance[0])).clip(0)
    r, c, _ = best.with_beta(beta).T[:, :, None]
    sigma = np.sqrt(fit.sigma2)
    noise = np.random.default_rng(1).standard_normal((len(data), _REPLICATES))
    largest, factors = data.start.max(), crowding(fit.model, best.k, data.climate)
    slope = largest * beta[:, None]

    def growth(row: int, logs: Floats) -> Floats:
        return r + c * data.climate[row] - slope * np.exp(logs) * factors[row] + sigma * noise[row]

    density = np.exp(data.simulated(growth, (_TRIALS.size, _REPLICATES))) * factors[:, None, None]
    design = design_of(fit.model, data)
    basis = np.linalg.qr(design[:, design.any(axis=0)]).Q
    noise -= basis @ (basis.T @ noise)
    density -= density[0].copy()  # for precision in the difference of squares
    spread = np.einsum("ytr,ytr->tr", density, density) - (np.tensordot(basis.T, density, 1) ** 2).sum(axis=0)
    explained = np.einsum("ytr,yr->tr", density, noise) / np.sqrt(spread)
    return -explained / np.sqrt(((noise**2).sum(axis=0) - explained**2) / fit.freedom)
