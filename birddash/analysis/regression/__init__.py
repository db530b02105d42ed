"""Straight lines across species: ordinary, with each point left out, and allowing for a phylogeny."""

from birddash.analysis.regression.fit import FEWEST_POINTS, Regression, regress
from birddash.analysis.regression.lines import Line

__all__ = ["FEWEST_POINTS", "Line", "Regression", "regress"]
