"""The posterior density and its gradient, in coordinates in which it is close to a normal.

A year's rate is pinned by its records where they are rich and by the line and the sd between years where they are
poor. Neither the centred nor the non-centred form suits both. Here each yearly effect is measured from where a normal
approximation to its likelihood would put it, given the other parameters, and in units of the spread it would then have.
The approximation only chooses the coordinates: the density is exact whatever it is.
"""

from typing import Any

import numpy as np
import scipy

from birddash.analysis.vital_rates.draws import Draws
from birddash.analysis.vital_rates.likelihood import Likelihood
from birddash.analysis.vital_rates.priors import COEFFICIENT_SD, LKJ_SHAPE, SPREAD_SD, UNCOUNTED_SD
from birddash.data.arrays import Floats

# The rows of a position, whose columns are chains. The yearly effects follow, by rate and then by year.
LEVELS, SLOPES, SPREADS, PARTIALS, RECAPTURE, GLOBALS = slice(0, 3), slice(3, 6), slice(6, 9), slice(9, 12), 12, 13
COVARIANCE = slice(SPREADS.start, PARTIALS.stop)
_SOFTNESS = 0.25  # an sd is sampled on a log scale well below this, and on its own scale above
# LKJ as independent partial correlations r = tanh(y): the density of each y is (1 − r²) to this power.
_LKJ_POWERS = LKJ_SHAPE + np.array([[0.5], [0.5], [0.0]])


class Posterior:
    def __init__(self, likelihood: Likelihood, densities: Floats, centres: Floats, precisions: Floats) -> None:
        """`densities` are N/K, NaN where unknown. The approximations are shaped (rate, year, 1)."""
        self.likelihood, self.densities = likelihood, densities
        self.size = GLOBALS + 3 * densities.size
        self._excess = np.nan_to_num(densities - 1)
        self._counted = np.isfinite(densities)[:, None]
        self._all_counted = bool(self._counted.all())
        self._precisions, self._pulls = precisions, precisions * centres

    def draws(self, position: Floats) -> Draws:
        sds, partials, factor = _covariance(position)
        first, second, _ = partials
        correlations = np.array([first, second, (factor[1] * factor[2]).sum(axis=0)])
        links = self._yearly(position, sds[:, None] * factor)[0]
        levels, slopes = position[LEVELS].copy(), position[SLOPES].copy()
        return Draws(levels, slopes, sds, correlations, scipy.special.expit(position[RECAPTURE]), links)

    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        """The log density of each column, up to a constant, and its gradient."""
        sds, partials, factor = _covariance(position)
        cholesky = sds[:, None] * factor
        links, effects, steps = self._yearly(position, cholesky)
        value, by_links, by_recapture = self.likelihood(links, position[RECAPTURE])

        gradient, by_cholesky = np.empty_like(position), np.zeros_like(cholesky)
        by_effects = -effects
        by_noise = gradient[GLOBALS:].reshape(effects.shape)
        for rate in (2, 1, 0):
            scale, shrink, root, shift, noise = steps[rate]
            by_effect = by_effects[rate] + by_links[rate] * scale
            damping = self._precisions[rate] * scale * shrink
            by_noise[rate] = by_effect * root
            by_mean = by_links[rate] - by_effect * damping
            effect_by_scale = shift * (2 * shrink - 1) - noise * damping
            by_scale = by_links[rate] * effects[rate] + by_effect * effect_by_scale - damping
            if not self._all_counted:
                by_mean, by_scale = by_mean * self._counted, by_scale * self._counted
            gradient[rate], gradient[3 + rate] = by_mean.sum(axis=0), self._excess @ by_mean
            by_cholesky[rate, rate] = by_scale.sum(axis=0)
            for earlier in range(rate):
                by_effects[earlier] += by_mean * cholesky[rate, earlier]
                by_cholesky[rate, earlier] = (by_mean * effects[earlier]).sum(axis=0)
        value += np.log(steps[0][2] * steps[1][2] * steps[2][2]).sum(axis=0) - (effects**2).sum(axis=(0, 1)) / 2

        gradient[SPREADS] = (by_cholesky * factor).sum(axis=1) * _SOFTNESS * scipy.special.expit(position[SPREADS])
        gradient[PARTIALS] = _by_partials(by_cholesky * sds[:, None], partials, factor)
        gradient[RECAPTURE] = by_recapture
        return value + _add_priors(position, sds, partials, gradient), gradient

    def log_volume(self, position: Floats) -> Floats:
        """What integrating over the yearly effects adds to the log density at their mode, by the approximations.

        It would be constant if a year's three effects were independent in these coordinates. It depends only on
        the rows COVARIANCE.
        """
        sds, _, factor = _covariance(position)
        cholesky, precisions = sds[:, None] * factor, self._precisions[:, self._counted[:, 0], 0]
        curvature = np.eye(3) + np.einsum("kic,kt,kjc->ctij", cholesky, precisions, cholesky, optimize=True)
        allowed_for = np.log1p(np.einsum("kkc,kt->ctk", cholesky**2, precisions)).sum(axis=2)
        return (allowed_for - np.linalg.slogdet(curvature)[1]).sum(axis=1) / 2

    def _yearly(self, position: Floats, cholesky: Floats) -> tuple[Floats, Floats, list[Any]]:
        """The yearly rates, their independent standard effects, and what the gradient needs of each rate's step."""
        standard = position[GLOBALS:].reshape(3, self._excess.size, -1)
        links, effects, steps = np.empty_like(standard), np.empty_like(standard), []
        for rate in range(3):
            mean, scale = position[rate] + self._excess[:, None] * position[3 + rate], cholesky[rate, rate]
            for earlier in range(rate):
                mean += cholesky[rate, earlier] * effects[earlier]
            if not self._all_counted:
                mean, scale = mean * self._counted, np.where(self._counted, scale, UNCOUNTED_SD)
            shrink = 1 / (1 + self._precisions[rate] * scale**2)
            root, shift = np.sqrt(shrink), (self._pulls[rate] - self._precisions[rate] * mean) * shrink
            noise = standard[rate] * root
            effects[rate] = scale * shift + noise
            links[rate] = mean + scale * effects[rate]
            steps.append((scale, shrink, root, shift, noise))
        return links, effects, steps


def _covariance(position: Floats) -> tuple[Floats, Floats, Floats]:
    """The sds, the partial correlations, and the Cholesky factor of the correlation matrix."""
    partials, rests = np.tanh(position[PARTIALS]), 1 / np.cosh(position[PARTIALS])
    factor = np.zeros((3, 3, position.shape[1]))
    factor[0, 0], factor[1:, 0], factor[1, 1] = 1, partials[:2], rests[0]
    factor[2, 1], factor[2, 2] = rests[1] * partials[2], rests[1] * rests[2]
    return _SOFTNESS * np.logaddexp(0, position[SPREADS]), partials, factor


def _by_partials(by_factor: Floats, partials: Floats, factor: Floats) -> list[Floats]:
    slopes, scaled = 1 - partials**2, by_factor * factor
    return [
        by_factor[1, 0] * slopes[0] - scaled[1, 1] * partials[0],
        by_factor[2, 0] * slopes[1] - (scaled[2, 1] + scaled[2, 2]) * partials[1],
        by_factor[2, 1] * np.sqrt(slopes[1]) * slopes[2] - scaled[2, 2] * partials[2],
    ]


def _add_priors(position: Floats, sds: Floats, partials: Floats, gradient: Floats) -> Floats:
    """Return the log prior of the global parameters, with its Jacobians, and add its gradient in place."""
    coefficients, stretch, recapture = (
        position[:6],
        scipy.special.expit(position[SPREADS]),
        scipy.special.expit(position[RECAPTURE]),
    )
    gradient[:6] -= coefficients / COEFFICIENT_SD**2
    gradient[SPREADS] += 1 - stretch * (1 + _SOFTNESS * sds / SPREAD_SD**2)
    gradient[PARTIALS] -= 2 * _LKJ_POWERS * partials
    gradient[RECAPTURE] += 1 - 2 * recapture
    covariance = np.log(stretch) - sds**2 / (2 * SPREAD_SD**2) + _LKJ_POWERS * np.log1p(-(partials**2))
    normal = (coefficients**2).sum(axis=0) / (2 * COEFFICIENT_SD**2)
    return covariance.sum(axis=0) - normal + np.log(recapture * (1 - recapture))
