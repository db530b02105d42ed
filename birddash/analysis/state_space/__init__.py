"""The true numbers behind counts that have error and gaps, and the course that they took."""

from birddash.analysis.state_space.change import Change, change_of, change_years
from birddash.analysis.state_space.counts import FEWEST_COUNTS
from birddash.analysis.state_space.draws import CoursePosterior, posterior_of
from birddash.analysis.state_space.fit import StateSpace, fit_state_space
from birddash.analysis.state_space.futures import State
from birddash.analysis.state_space.judging import course_of, stationarity_of
from birddash.analysis.state_space.risk import Decline, risks_below
from birddash.analysis.state_space.special_cases import RegulatedModel, TrendModel
from birddash.analysis.state_space.verdict import Band, Course, Equilibrium, Event, Noise, Now, Phase, Stationarity

__all__ = [
    "FEWEST_COUNTS",
    "Band",
    "Change",
    "Course",
    "CoursePosterior",
    "Decline",
    "Equilibrium",
    "Event",
    "Noise",
    "Now",
    "Phase",
    "RegulatedModel",
    "State",
    "StateSpace",
    "Stationarity",
    "TrendModel",
    "change_of",
    "change_years",
    "course_of",
    "fit_state_space",
    "posterior_of",
    "risks_below",
    "stationarity_of",
]
