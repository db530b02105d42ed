"""The true numbers behind counts that have error, gaps and a trend."""

from birddash.analysis.state_space.fit import fit_state_space
from birddash.analysis.state_space.results import Band, Change, RegulatedModel, StateSpace, TrendModel

__all__ = ["Band", "Change", "RegulatedModel", "StateSpace", "TrendModel", "fit_state_space"]
