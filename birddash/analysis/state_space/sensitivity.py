"""What the fit would say under each of several counting errors."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.counting_error import USUAL_CVS
from birddash.analysis.state_space.draws import posterior_of
from birddash.analysis.state_space.judging import MEDIAN_AND_TAILS
from birddash.analysis.watching import checkpoint
from birddash.data import Series
from birddash.data.arrays import Floats

_CVS = sorted({0.05, 0.15, 0.2, *USUAL_CVS.values()})


@dataclass(frozen=True)
class ErrorSensitivity:
    census_cvs: Floats
    noise: Floats  # the real yearly noise: its low end, median and high end × `census_cvs`
    yearly_change: Floats  # the trend now, likewise


def error_sensitivity(series: Series, *, seed: int = 1) -> ErrorSensitivity:
    ends = []
    for place, cv in enumerate(_CVS):
        checkpoint(place / len(_CVS))
        now = posterior_of(series, cv, seed=seed).now
        ends.append(quantiles(np.array([now.yearly_noise, np.expm1(now.slope)]), MEDIAN_AND_TAILS))
    return ErrorSensitivity(np.array(_CVS), *np.ascontiguousarray(np.transpose(ends, (2, 1, 0))))
