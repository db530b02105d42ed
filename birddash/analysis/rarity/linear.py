"""Least squares and logistic regression, for designs that may have a column for each of many species."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from birddash.data.arrays import Floats

Design = Any  # a NumPy array or a SciPy sparse array, with a row for each plot


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    log_likelihood: float
    parameters: int  # those that the data can tell apart, with the variance if there is one
    inverse: Floats  # of the information matrix
    separated: bool = False


def _information(design: Design, weights: Floats) -> Floats:
    product = design.T @ (design * weights[:, None])
    return product if isinstance(product, np.ndarray) else product.toarray()


def _inverse(design: Design) -> tuple[Floats, int]:
    """The pseudo-inverse of X'X and its rank."""
    information = _information(design, np.ones(design.shape[0]))
    scale = np.sqrt(information.diagonal())
    scale = np.outer(*[np.where(scale > 0, scale, 1)] * 2)
    roots, vectors = np.linalg.eigh(information / scale)
    kept = roots > 1e-10 * roots[-1]
    return vectors[:, kept] / roots[kept] @ vectors[:, kept].T / scale, int(kept.sum())


def least_squares(design: Design, y: Floats) -> Fit:
    inverse, rank = _inverse(design)
    coefficients = inverse @ (design.T @ y)
    variance = max(np.mean((y - design @ coefficients) ** 2), 1e-300)
    return Fit(coefficients, -y.size / 2 * float(np.log(2 * np.pi * variance) + 1), rank + 1, inverse)


def logistic(design: Design, y: Floats) -> Fit:
    """Newton's method. Under separation some coefficients have no bound, but the likelihood, and so AIC, has."""

    def log_likelihood(logit: Floats) -> float:
        return float(y @ logit - np.logaddexp(0, logit).sum())

    coefficients, logit = np.zeros(design.shape[1]), np.zeros(y.size)
    best = log_likelihood(logit)
    for _ in range(100):
        chance = scipy.special.expit(logit)
        information = _information(design, np.maximum(chance * (1 - chance), 1e-14))
        information += np.diag(information.diagonal() * 1e-10 + 1e-30)
        step = np.linalg.solve(information, design.T @ (y - chance))
        move = design @ step
        while (reached := log_likelihood(logit + move)) < best - 1e-9:
            step, move = step / 2, move / 2
        coefficients, logit, gain, best = coefficients + step, logit + move, reached - best, reached
        if gain < 1e-7:
            break
    # At a true maximum the steps shrink to nothing. Under separation they go on while the likelihood stands still.
    separated = bool(np.abs(move).max() > 0.1)
    return Fit(coefficients, best, _inverse(design)[1], np.linalg.inv(information).astype(float), separated)


def robust_line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Intercept and slope, and the half-widths of their 95% intervals, which allow for uneven scatter (HC3)."""
    design = np.column_stack([np.ones(x.size), x])
    pull = np.linalg.pinv(design * np.sqrt(weights)[:, None]) * np.sqrt(weights)
    coefficients = pull @ y
    leverage = np.einsum("pc,cp->p", design, pull)
    errors = np.sqrt(pull**2 @ ((y - design @ coefficients) / np.maximum(1 - leverage, 1e-3)) ** 2)
    # Satterthwaite: a coefficient that rests on a few points has few degrees of freedom.
    shares = pull**2 / weights
    freedom = np.clip(shares.sum(axis=1) ** 2 / (shares**2).sum(axis=1), 1, x.size - 2)
    return coefficients, errors * scipy.special.stdtrit(freedom, 0.975)
