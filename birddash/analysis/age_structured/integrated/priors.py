"""The integrated model's priors. All are normal or half-normal, on the logit or log scale."""

from typing import NamedTuple

import numpy as np

from birddash.data.arrays import Floats

MEAN_SD = 1.5  # of each class's mean survival and recruitment, and of mean immigration
RECRUITMENT_MEAN = -2.0
YEAR_SD = 1.0  # scale of the sds of the year effects
AGE_SD = 0.25  # scale of the sds of the age-by-year effects


class Priors(NamedTuple):
    """Those that depend on the size of the population."""

    immigration_mean: float
    count_sd: float
    count_sd_floor: float  # whole numbers of birds would fit the counts infinitely well at zero

    @classmethod
    def for_counts(cls, counts: Floats) -> "Priors":
        size = float(np.nanmean(counts))
        return cls(float(np.log(size / 4)), max(size / 8, 2.0), max(size / 80, 0.5))
