"""Regression calibration: error in x flattens a line, and a line on the expected true x is not flattened."""

import numpy as np
import scipy

from birddash.data.arrays import Floats

_PAGEL = (0.0, 0.4, 0.7, 0.9, 0.97)
_SPREADS = np.linspace(0.05, 3, 60)[:, None]  # the sd of the true x, over that of its estimates


def expected_true(x: Floats, errors: Floats, covariance: Floats | None = None) -> Floats:
    """Each estimate, drawn towards those of its relatives and the mean by as much as its standard error warrants.

    The spread of the true values and the likeness of relatives are averaged over, by their restricted likelihood.
    """
    alike = np.eye(x.size) if covariance is None else covariance / np.diag(covariance).mean()
    log_weights, corrections = [], []
    for pagel in _PAGEL[: 1 if covariance is None else None]:
        true = pagel * alike + (1 - pagel) * np.diag(np.diag(alike))
        noise, rotation = scipy.linalg.eigh(np.diag(errors**2), true)
        ones, seen, precision = rotation.sum(axis=0), x @ rotation, 1 / ((_SPREADS * x.std()) ** 2 + noise)
        weight = precision @ ones**2
        residuals = seen - (precision @ (ones * seen) / weight)[:, None] * ones
        determinant = np.linalg.slogdet(true)[1] - np.log(precision).sum(axis=1) + np.log(weight)
        log_weights.append(-(determinant + (precision * residuals**2).sum(axis=1)) / 2)
        corrections.append(errors**2 * ((precision * residuals) @ rotation.T))
    return x - scipy.special.softmax(np.concatenate(log_weights)) @ np.vstack(corrections)
