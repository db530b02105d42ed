"""What the fit would say under each of several counting errors."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.counting_error import USUAL_CVS
from birddash.analysis.state_space.draws import posterior_of
from birddash.analysis.state_space.judging import MEDIAN_AND_TAILS, course_of
from birddash.analysis.state_space.special_cases import special_cases
from birddash.analysis.watching import checkpoint
from birddash.data import Series
from birddash.data.arrays import Floats

_CVS = sorted({0.05, 0.15, 0.2, *USUAL_CVS.values()})
_TRENDING = 0.1


@dataclass(frozen=True)
class ErrorSensitivity:
    census_cvs: Floats
    probability_regulated: Floats
    noise: Floats  # the real yearly noise: its low end, median and high end × `census_cvs`
    yearly_change: Floats  # the trend now, likewise
    could_be_steady: bool  # no event or trend under the largest error, across which regulation cannot be judged


def error_sensitivity(series: Series, *, seed: int = 1) -> ErrorSensitivity:
    probabilities, ends = [], []
    for place, cv in enumerate(_CVS):
        checkpoint(place / len(_CVS))
        posterior = posterior_of(series, cv, seed=seed)
        probabilities.append(special_cases(posterior)[2])
        now = posterior.now
        ends.append(quantiles(np.array([now.yearly_noise, np.expm1(now.slope)]), MEDIAN_AND_TAILS))
    noise, yearly_change = np.ascontiguousarray(np.transpose(ends, (2, 1, 0)))
    rough = course_of(series, _CVS[-1], seed=seed)
    eventless = len(rough.phases) == 1 and not rough.events and not rough.gone_since
    steady = eventless and _TRENDING < rough.now.probability_falling < 1 - _TRENDING
    return ErrorSensitivity(np.array(_CVS), np.array(probabilities), noise, yearly_change, steady)
