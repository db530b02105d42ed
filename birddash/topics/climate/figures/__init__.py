"""Figures of climate models and their fans."""
