"""Growth rate, elasticity and variance against density (Sæther et al. 2016, eqs 3–9)."""

from birddash.analysis.growth.curves import Parameters, curves
from birddash.analysis.growth.result import DENSITIES, Growth, growth_curves, growth_of_draws

__all__ = ["DENSITIES", "Growth", "Parameters", "curves", "growth_curves", "growth_of_draws"]
