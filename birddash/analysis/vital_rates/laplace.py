"""The Laplace approximation: a normal at the mode that the posterior has once the yearly effects are integrated out."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.vital_rates.likelihood import Likelihood
from birddash.analysis.vital_rates.posterior import COVARIANCE, GLOBALS, LEVELS, RECAPTURE, Posterior
from birddash.analysis.vital_rates.records import Records
from birddash.data.arrays import Floats

_DIFFERENCE_STEP = 1e-5  # for finite differences of the gradient
_LEAST_CURVATURE = 0.05  # no direction is given less curvature than this; the priors alone give more
_STEP_LENGTHS = np.append(0.5 ** np.arange(14), 0)
_MOST_NEWTON_STEPS = 60


@dataclass(frozen=True, eq=False)
class Laplace:
    posterior: Posterior
    mode: Floats  # one column
    root: Floats  # the lower Cholesky factor of the covariance

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.mode + self.root @ rng.standard_normal((self.mode.size, size))


def approximate(records: Records, K: float) -> Laplace:
    """Find the mode, and tune the posterior's coordinates to it."""
    likelihood, densities = Likelihood(records), records.counts / K
    centres, precisions = likelihood.rough_links()
    posterior = Posterior(likelihood, densities, centres, precisions)
    mode = np.zeros((posterior.size, 1))
    mode[LEVELS] = (centres * precisions).sum(axis=1) / (precisions.sum(axis=1) + 1)
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then not taken
        for _ in range(2):
            mode, covariance = _newton_mode(posterior, mode)
            normals = _normal_approximations(likelihood, posterior.draws(mode).links, mode[RECAPTURE])
            posterior = Posterior(likelihood, densities, *normals)
            mode[GLOBALS:] = 0
        mode, covariance = _newton_mode(posterior, mode)
    return Laplace(posterior, mode, np.linalg.cholesky(covariance).astype(float))


def _newton_mode(posterior: Posterior, position: Floats) -> tuple[Floats, Floats]:
    """Newton's method. Far from the mode the curvature may have the wrong sign, so its size is used."""
    for _ in range(_MOST_NEWTON_STEPS):
        gradient, hessian = _gradient_and_hessian(posterior, position)
        curvatures, axes = np.linalg.eigh(-(hessian + hessian.T) / 2)
        covariance = axes / np.maximum(np.abs(curvatures), _LEAST_CURVATURE) @ axes.T
        trials = position + covariance @ gradient * _STEP_LENGTHS
        reached = np.nan_to_num(posterior(trials)[0] + posterior.log_volume(trials), nan=-np.inf, posinf=-np.inf)
        if reached.max() < reached[-1] + 1e-4:
            break
        position = trials[:, [reached.argmax()]]
    return position, covariance


def _gradient_and_hessian(posterior: Posterior, position: Floats) -> tuple[Floats, Floats]:
    """The gradient and Hessian of the log density plus the log volume."""
    gradients = posterior(position + _DIFFERENCE_STEP * np.eye(position.size, position.size + 1, k=1))[1]
    gradient, hessian = gradients[:, :1], (gradients[:, 1:] - gradients[:, :1]) / _DIFFERENCE_STEP
    step = 1e-3
    axes = step * np.eye(GLOBALS)[:, COVARIANCE]
    offsets = np.hstack([axes, -axes])
    pairs = position[:GLOBALS] + (offsets[:, :, None] + offsets[:, None, :]).reshape(GLOBALS, -1)
    (up, across), (back, down) = posterior.log_volume(pairs).reshape(2, 6, 2, 6).swapaxes(1, 2)
    gradient[COVARIANCE, 0] += np.diag(up - down) / (4 * step)
    hessian[COVARIANCE, COVARIANCE] += (up - across - back + down) / (4 * step**2)
    return gradient, hessian


def _normal_approximations(likelihood: Likelihood, links: Floats, logit_recapture: Floats) -> tuple[Floats, Floats]:
    """The normals that match each yearly rate's likelihood in slope and curvature."""
    years = links.shape[1]
    perturbed = links + _DIFFERENCE_STEP * np.eye(years, years + 1, k=1)
    gradients = likelihood(perturbed, np.repeat(logit_recapture, years + 1))[1]
    slopes = gradients[..., :1]
    precisions = (slopes - np.diagonal(gradients[..., 1:], axis1=1, axis2=2)[..., None]) / _DIFFERENCE_STEP
    precisions = np.maximum(precisions, 1e-9)
    return links + slopes / precisions, precisions
