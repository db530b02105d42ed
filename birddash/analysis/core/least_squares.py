"""Least squares on a design matrix, dense or sparse, for one response or for many at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.core.intervals import t_critical
from birddash.analysis.core.selection import aicc, normal_log_likelihood
from birddash.data.arrays import Floats

Design = Any  # a NumPy array or a SciPy sparse array, as rows × terms
RANK_TOLERANCE = 1e-10  # of the largest eigenvalue of X'X, once the columns have length 1


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """With many responses, `coefficients`, `residuals` and `rss` have a last axis of them. The rest is for one."""

    coefficients: Floats
    residuals: Floats  # each times the root of its weight
    inverse: Floats  # of X'WX: the coefficients' covariance over the residual variance
    rank: int

    @property
    def rss(self) -> Any:
        return np.einsum("r...,r...->...", self.residuals, self.residuals)

    @property
    def freedom(self) -> int:
        return len(self.residuals) - self.rank

    @property
    def log_likelihood(self) -> float:
        """Less the weights' constant."""
        return normal_log_likelihood(self.rss, len(self.residuals))

    @property
    def aicc(self) -> float | None:
        return aicc(self.log_likelihood, self.rank + 1, len(self.residuals))

    def intervals(self, tried: int = 1) -> list[tuple[float, float]]:
        """Student's for each coefficient, widened to hold for so many at once. It needs full rank and spare rows."""
        margins = t_critical(self.freedom, tried) * np.sqrt(self.inverse.diagonal() * self.rss / self.freedom)
        return list(zip((self.coefficients - margins).tolist(), (self.coefficients + margins).tolist(), strict=True))


def least_squares(
    design: Design, response: Floats, weights: Floats | None = None, tolerance: float = RANK_TOLERANCE
) -> LeastSquares:
    """Regress `response`, which is rows or rows × responses, on the columns of `design`.

    A column of zeros gets a coefficient of 0, and columns that repeat each other share theirs and lower `rank`. The
    normal equations are solved, which is quick for long and sparse designs: centre a column that lies far from zero.
    """
    if weights is not None:
        design, response = design * np.sqrt(weights)[:, None], (response.T * np.sqrt(weights)).T
    inverse, rank = pseudo_inverse(cross_products(design), tolerance)
    coefficients = inverse @ (design.T @ response)
    return LeastSquares(coefficients, response - design @ coefficients, inverse, rank)


def cross_products(design: Design, weights: Floats | None = None) -> Floats:
    """X'WX, as a dense array."""
    product = design.T @ (design if weights is None else design * weights[:, None])
    return product if isinstance(product, np.ndarray) else product.toarray()


def pseudo_inverse(information: Floats, tolerance: float = RANK_TOLERANCE) -> tuple[Floats, int]:
    """A generalised inverse of X'X, and its rank. Neither depends on the units of the columns."""
    lengths = np.sqrt(information.diagonal())
    scale = np.outer(*[np.where(lengths > 0, lengths, 1)] * 2)
    values, vectors = np.linalg.eigh(information / scale)
    kept = values > tolerance * values[-1]
    return vectors[:, kept] / values[kept] @ vectors[:, kept].T / scale, int(kept.sum())
