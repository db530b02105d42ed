"""How precise the counts are: as the user says, as their standard errors say, or at worst."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints

# Rules of thumb, for users who have no number.
USUAL_CVS = {"census": 0.02, "careful": 0.1, "rough": 0.25}

# The shares of a yearly change's variance that counting error may have. They are fine near 0 and 1.
_SHARES = np.sin(np.linspace(0, np.pi / 2, 129))[:, None] ** 2
_ALLOWED_DEVIANCE = 3.84  # above the least: the 95% point of χ² with one degree of freedom


def census_cvs(series: Series, census_cv: float | None = None) -> Floats | None:
    """Each count's CV, or None where the counting error is unknown. A given `census_cv` goes before `series.se`.

    A count of zero, or one without a standard error, takes the median of the others. So does a standard error of zero
    among positive ones, which is how an index marks its base year.
    """
    if census_cv is not None:
        if not 0 <= census_cv <= 1:
            raise DataError("The counting error is a share between 0 and 1: write 0.1 for an error of 10%.")
        return np.full(series.counts.size, float(census_cv))
    if series.se is None:
        return None
    shares = series.se / np.where(series.counts > 0, series.counts, np.nan)
    known = shares > 0
    if not known.any():
        return np.zeros(shares.size) if (shares == 0).any() else None
    return np.where(known, shares, np.median(shares[known]))


def typical_census_cv(series: Series, census_cv: float | None = None) -> float | None:
    """One CV for the whole series: the one given, or else the median of its own, to a whole per cent and at most 1."""
    each = census_cvs(series, census_cv)
    if each is None or census_cv is not None:
        return census_cv
    return min(round(float(np.median(each)), 2), 1.0)


@dataclass(frozen=True)
class MiscountedWalk:
    """A random walk with drift and counting error, fitted at each share of error. Arrays are shares × series."""

    drift: Floats
    variance: Floats  # of a yearly change
    log_determinant: Floats
    freedom: int

    @classmethod
    def fit(cls, years: Ints, values: Floats) -> Self:
        """By restricted likelihood. `values` is years, or years × series. One rotation serves all the shares."""
        root = np.sqrt(np.diff(years))[:, None]
        differences = np.diff(np.eye(years.size), axis=0) / root
        waves, rotation = np.linalg.eigh(differences @ differences.T)
        changes, ones = rotation.T @ (differences @ values.reshape(years.size, -1)), rotation.T @ root
        precision = 1 / (1 - _SHARES + _SHARES * waves / 2)
        weight, freedom = precision @ ones**2, years.size - 2
        drift = precision @ (ones * changes) / weight
        squares = np.maximum(precision @ changes**2 - drift**2 * weight, 1e-300)
        return cls(drift, squares / freedom, np.log(weight) - np.log(precision).sum(axis=1, keepdims=True), freedom)

    def parameters(self, error_variance: float | None = None) -> tuple[Floats, Floats, Floats]:
        """Each series' drift, process sd and error sd. An unknown error is the largest that the series allows."""
        at = np.zeros((1, self.drift.shape[1]), int)
        if error_variance != 0:
            variance = self.variance if error_variance is None else 2 * error_variance / np.maximum(_SHARES, 1e-12)
            deviance = self.freedom * (np.log(variance) + self.variance / variance) + self.log_determinant
            limit = _ALLOWED_DEVIANCE if error_variance is None else 0
            at += len(_SHARES) - 1 - np.argmax(deviance[::-1] <= deviance.min(axis=0) + limit, axis=0)
        drift, variance = (np.take_along_axis(each, at, axis=0)[0] for each in (self.drift, self.variance))
        share = _SHARES[at[0], 0]
        return drift, np.sqrt(variance * (1 - share)), np.sqrt(variance * share / 2)
