"""The prior of the course's parameters, as a function of a regime and independent standard normal coordinates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from birddash.analysis.state_space.counts import Counts
from birddash.analysis.state_space.filter import Parameters
from birddash.data.arrays import Floats, Ints

# The regimes: the level is steady, has one trend, has a changing trend, or settles after an early rise or fall.
STEADY, SETTLING = 0, 3
_REGIME_CHANCES = np.array([0.38, 0.22, 0.25, 0.15])
_FIRST_LEVEL_VAR = 2.0

# The medians of exponential priors, which reach zero, by regime. They are shares of the scale of the yearly changes.
_LEVEL_SD = np.array([0, 0.22, 0.22, 0.08])
_PASSING_SD = np.array([1, 0.65, 0.65, 1])
_ERROR_SD = 0.42
_WITH_KNOWN_ERROR = 1.3  # the real noise then has all of the scale to itself
# Lognormal priors: the median and the sd of the log. Quiet populations turn too, so their scale is half way to usual.
_SLOPE_SD = np.array([0, 0, 0.07, 0.02]), 0.9
_FIRST_SLOPE_SD = np.array([0.007, 0.17, 0.17, 1.8]), np.array([0, 1.2, 1.2, 0.7])  # no population is quite level
# The ends of uniform priors.
_DAMPING = np.array([1, 1, 0.7, 0.15]), np.array([1, 1, 1, 0.85])
_PERSISTENCE = -0.2, 0.93
# In the years ahead a rise fades as the habitat fills, the sooner the steeper it is. Nothing need slow a fall.
MOST_CROWDING = 3.0
# A trend that the counts do not show yet may set in. It is the steeper, the more the level wanders and has moved.
TURN_CHANCE, TURN_DAMPING = 0.025, 0.75
TURN_BY_WANDER, TURN_BY_DISTANCE = 4.5, 0.1
STEEPEST_TURNS = -0.7, 0.3  # birds can die faster than they can breed
_USUAL_SCALE, _USUAL_SCALE_WORTH = 0.15, 2.0  # what a few counts' own scale is drawn towards, worth so many changes
_LEAST_REAL_SHARE = 0.5  # of the variance of the changes, however large the known error
_LEAST_SCALE = 0.005
_MAD_TO_SD = 1.4826


@dataclass(frozen=True, eq=False)
class Model:
    """A prior of the filter's parameters, and how finely its posterior is weighed."""

    chances: Floats  # of its regimes
    coordinates: int
    parameters_at: Callable[[Floats, Ints, Floats | float, bool], Parameters]
    points: int  # of each regime, in each round
    enough_points: int  # effective ones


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


def _course_at(z: Floats, regime: Ints, scale: Floats | float, error_known: bool) -> Parameters:
    """`z` has the coordinates first. The rest of its shape broadcasts against `regime` and `scale`."""
    logits = 1.7 * z  # the logistic stands in for the normal distribution function
    level, passing, error = scale * np.logaddexp(0, logits[:3]) / np.log(2)
    damping, persistence, chance = 1 / (1 + np.exp(-logits[5:]))
    real, of_slopes = _WITH_KNOWN_ERROR if error_known else 1, np.sqrt(scale * _USUAL_SCALE)
    return Parameters(
        level_var=(real * _LEVEL_SD[regime] * level) ** 2,
        slope_var=(of_slopes * _SLOPE_SD[0][regime] * np.exp(_SLOPE_SD[1] * z[3])) ** 2,
        passing_var=(real * _PASSING_SD[regime] * passing) ** 2,
        error_var=(_ERROR_SD * error) ** 2 * (not error_known),
        damping=_DAMPING[0][regime] + (_DAMPING[1] - _DAMPING[0])[regime] * damping,
        persistence=_PERSISTENCE[0] + (_PERSISTENCE[1] - _PERSISTENCE[0]) * persistence,
        first_level_var=np.full(chance.shape, _FIRST_LEVEL_VAR),
        first_slope_var=(of_slopes * _FIRST_SLOPE_SD[0][regime] * np.exp(_FIRST_SLOPE_SD[1][regime] * z[4])) ** 2,
        chance=chance,
        pull=np.zeros(chance.shape),
    )


COURSE = Model(_REGIME_CHANCES, coordinates=8, parameters_at=_course_at, points=96, enough_points=150)
