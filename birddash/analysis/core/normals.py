"""Correlated normal draws."""

import numpy as np

from birddash.data.arrays import Floats


def square_root(covariance: Floats) -> Floats:
    """A matrix that turns standard normals into draws with this covariance, which may be singular."""
    scale = np.sqrt(np.diag(covariance))
    safe = np.where(scale > 0, scale, 1)
    variances, directions = np.linalg.eigh(covariance / np.outer(safe, safe))
    return scale[:, None] * (directions * np.sqrt(variances.clip(0))) @ directions.T
