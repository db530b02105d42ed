"""The statistics: validated data in, frozen results out."""

from birddash.analysis.regulation import fit_regulation
from birddash.analysis.variability import fit_variability

__all__ = [
    "fit_regulation",
    "fit_variability",
]
