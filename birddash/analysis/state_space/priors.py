"""The prior of the course's parameters, as a function of a regime and independent standard normal coordinates."""

import numpy as np

from birddash.analysis.state_space.counts import Counts
from birddash.analysis.state_space.filter import Parameters
from birddash.data.arrays import Floats, Ints

STEADY, ONE_TREND, CHANGING_TREND = range(3)
REGIME_CHANCES = np.array([0.45, 0.25, 0.3])
COORDINATES = 8

# Each sd is lognormal: its median, as a share of the scale of the series' yearly changes, and the sd of its log.
PASSING_SD = 0.55, 0.7
LEVEL_SD = 0.3, 0.9
ERROR_SD = 0.38, 0.75
SLOPE_SD = 0.08, 0.9  # of a scale half way to the usual one, since quiet populations turn too
FIRST_SLOPE_SD = 0.02, 0.9  # in itself, not as a share
STEADY_SLOPE_SD = 0.001  # no population is quite level, and so “falling” has a chance even in this regime
PERSISTENCE = -0.2, 0.93  # the ends of a uniform
LEAST_DAMPING = 0.8
# In the years ahead a rise fades as the habitat fills, the sooner the steeper it is. Nothing need slow a fall.
MOST_CROWDING = 3.0
_USUAL_SCALE, _USUAL_SCALE_WORTH = 0.15, 1.0  # what a few counts' own scale is drawn towards, worth so many changes
_LEAST_REAL_SHARE = 0.3  # of the variance of the changes, however large the known error
_LEAST_SCALE = 0.005
_MAD_TO_SD = 1.4826


def scale_of(counts: Counts) -> float:
    """A robust sd of one population's yearly changes, about their usual one and less any known counting error."""
    years = np.flatnonzero(counts.counted)
    changes, gaps = np.diff(counts.logs[years]), np.diff(years)
    if not changes.size:
        return _USUAL_SCALE
    growth = np.sqrt(gaps)  # of the variance over a gap: half way between a wandering level's and passing noise's
    departures = np.abs(changes - np.median(changes / gaps) * gaps) / np.sqrt(growth)
    of_one_bird = np.median(1 / (counts.birds[years] + 1)) if counts.poisson or counts.per_bird.any() else 0.0
    seen, of_counting = (_MAD_TO_SD * np.median(departures)) ** 2, np.median(counts.error_var[years])
    real = seen - 2 * (of_counting + counts.poisson * of_one_bird) / np.median(growth)
    # Most changes among a few birds are exactly zero, which says nothing of how large the others are.
    own = np.sqrt(max(real, _LEAST_REAL_SHARE * seen, of_one_bird / 4, _LEAST_SCALE**2))
    trust = changes.size / (changes.size + _USUAL_SCALE_WORTH)
    return float(own**trust * _USUAL_SCALE ** (1 - trust))


def parameters_at(z: Floats, regime: Ints, scale: Floats | float, error_known: bool = False) -> Parameters:
    """`z` has the `COORDINATES` first. The rest of its shape broadcasts against `regime` and `scale`."""

    def variance(coordinate: Floats, prior: tuple[float, float], unit: Floats | float = scale) -> Floats:
        return (unit * prior[0]) ** 2 * np.exp(2 * prior[1] * coordinate)

    uniform = 1 / (1 + np.exp(-1.7 * z[5:]))  # the logistic stands in for the normal distribution function
    changing = regime == CHANGING_TREND
    return Parameters(
        level_var=variance(z[0], LEVEL_SD) * (regime != STEADY),
        slope_var=variance(z[1], SLOPE_SD, np.sqrt(scale * _USUAL_SCALE)) * changing,
        passing_var=variance(z[2], PASSING_SD),
        error_var=variance(z[3], ERROR_SD) * (not error_known),
        damping=1 - (1 - LEAST_DAMPING) * uniform[0] * changing,
        persistence=PERSISTENCE[0] + (PERSISTENCE[1] - PERSISTENCE[0]) * uniform[1],
        first_slope_var=np.where(regime == STEADY, STEADY_SLOPE_SD**2, variance(z[4], FIRST_SLOPE_SD, 1.0)),
        chance=uniform[2],
    )
