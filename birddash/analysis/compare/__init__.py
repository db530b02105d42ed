"""Populations side by side: one row of estimates and traits for each, and one column against another."""

from birddash.analysis.compare.cells import Value
from birddash.analysis.compare.columns import Column, columns_of
from birddash.analysis.compare.relation import Point, Relation, relate
from birddash.analysis.compare.table import Comparison, Row, compare_populations

__all__ = ["Column", "Comparison", "Point", "Relation", "Row", "Value", "columns_of", "compare_populations", "relate"]
