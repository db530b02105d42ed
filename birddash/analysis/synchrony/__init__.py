"""Spatial synchrony, and how it depends on population size (Sæther et al. 2011, Fig. 4)."""

from birddash.analysis.synchrony.estimate import estimate_synchrony, survey_synchrony
from birddash.analysis.synchrony.results import SurveySynchrony, Synchrony

__all__ = ["SurveySynchrony", "Synchrony", "estimate_synchrony", "survey_synchrony"]
