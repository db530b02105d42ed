"""Density-dependent vital rates from nests, ringed young and recaptured adults."""

from birddash.analysis.vital_rates.fit import fit_vital_rates
from birddash.analysis.vital_rates.result import Lack, RateFit, VitalRates

__all__ = ["Lack", "RateFit", "VitalRates", "fit_vital_rates"]
