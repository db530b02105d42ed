"""Figures of process variance and local extinction."""
