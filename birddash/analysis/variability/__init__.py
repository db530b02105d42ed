"""How much a population fluctuates around its equilibrium, and whether it has one."""

from birddash.analysis.variability.density_dependence import DensityDependence
from birddash.analysis.variability.estimates import Logistic, Loglinear
from birddash.analysis.variability.fit import Variability, fit_variability

__all__ = ["DensityDependence", "Logistic", "Loglinear", "Variability", "fit_variability"]
