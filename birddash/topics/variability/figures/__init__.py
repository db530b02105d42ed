"""Figures of variability, density dependence and simulated studies."""
