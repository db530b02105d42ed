"""How precise the counts are: as the user says, or else as their standard errors say."""

import numpy as np

from birddash.data import DataError, Series
from birddash.data.arrays import Floats

# Rules of thumb, for users who have no number.
USUAL_CVS = {"census": 0.02, "careful": 0.1, "rough": 0.25}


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
