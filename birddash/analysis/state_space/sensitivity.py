"""What the fit would say under each of several counting errors."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.counting_error import USUAL_CVS
from birddash.analysis.state_space.course import MEDIAN_AND_TAILS
from birddash.analysis.state_space.model import Observations
from birddash.analysis.state_space.posterior import Posterior
from birddash.analysis.watching import checkpoint
from birddash.data import Series
from birddash.data.arrays import Floats

_CVS = sorted({0.05, 0.15, 0.2, *USUAL_CVS.values()})


@dataclass(frozen=True)
class ErrorSensitivity:
    census_cvs: Floats
    probability_regulated: Floats
    sigma_p: Floats  # averaged over both models; the low end, the median and the high end × `census_cvs`
    yearly_change: Floats  # under the trend model, likewise


def error_sensitivity(series: Series, *, seed: int = 1) -> ErrorSensitivity:
    probabilities, ends = [], []
    for place, cv in enumerate(_CVS):
        checkpoint(place / len(_CVS))
        posterior = Posterior.of(Observations.of(series, cv), np.random.default_rng(seed))
        probabilities.append(posterior.probability_regulated)
        ends.append(quantiles(np.array([posterior.averaged.sigma_p, np.expm1(posterior.trend.s)]), MEDIAN_AND_TAILS))
    sigma_p, yearly_change = np.ascontiguousarray(np.transpose(ends, (2, 1, 0)))
    return ErrorSensitivity(np.array(_CVS), np.array(probabilities), sigma_p, yearly_change)
