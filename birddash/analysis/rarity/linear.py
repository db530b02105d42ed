"""The regressions of the plots. A design may have a column for each of many species."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.least_squares import Design, cross_products, least_squares, pseudo_inverse
from birddash.data.arrays import Floats


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    log_likelihood: float
    parameters: int  # those that the data can tell apart, with the variance if there is one
    inverse: Floats  # of the information matrix
    separated: bool = False


def gaussian(design: Design, y: Floats) -> Fit:
    fit = least_squares(design, y)
    return Fit(fit.coefficients, fit.log_likelihood, fit.rank + 1, fit.inverse)


def logistic(design: Design, y: Floats) -> Fit:
    """Newton's method. Under separation some coefficients have no bound, but the likelihood, and so AIC, has."""

    def log_likelihood(logit: Floats) -> float:
        return float(y @ logit - np.logaddexp(0, logit).sum())

    coefficients, logit = np.zeros(design.shape[1]), np.zeros(y.size)
    best = log_likelihood(logit)
    for _ in range(100):
        chance = scipy.special.expit(logit)
        information = cross_products(design, np.maximum(chance * (1 - chance), 1e-14))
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
    rank = pseudo_inverse(cross_products(design))[1]
    return Fit(coefficients, best, rank, np.linalg.inv(information).astype(float), separated)


def robust_line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Intercept and slope, and the half-widths of their 95% intervals, which allow for uneven scatter (HC3)."""
    design = np.column_stack([np.ones(x.size), x])
    fit = least_squares(design, y, weights)
    coefficients, influence = fit.coefficients, fit.inverse @ design.T * weights
    leverage = np.einsum("pc,cp->p", design, influence)
    errors = np.sqrt(influence**2 @ ((y - design @ coefficients) / np.maximum(1 - leverage, 1e-3)) ** 2)
    # Satterthwaite: a coefficient that rests on a few points has few degrees of freedom.
    shares = influence**2 / weights
    freedom = np.clip(shares.sum(axis=1) ** 2 / (shares**2).sum(axis=1), 1, x.size - 2)
    return coefficients, errors * scipy.special.stdtrit(freedom, 0.975)
