"""Indices and trends from a monitoring scheme, and its indicator."""
