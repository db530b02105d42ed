"""Yearly indices, trends and an indicator from a monitoring scheme's visits, as in TRIM."""

from birddash.analysis.indices.groups import index_by_group
from birddash.analysis.indices.indicator import multi_species_indicator
from birddash.analysis.indices.scheme import survey_indices
from birddash.analysis.indices.species import fit_index

__all__ = ["fit_index", "index_by_group", "multi_species_indicator", "survey_indices"]
