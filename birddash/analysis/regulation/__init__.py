"""The strength of density dependence, on the time scales of years and of generations."""

from birddash.analysis.regulation.fit import Regulation, RegulationEstimates, fit_regulation
from birddash.analysis.regulation.life import Pace, pace_of

__all__ = ["Pace", "Regulation", "RegulationEstimates", "fit_regulation", "pace_of"]
