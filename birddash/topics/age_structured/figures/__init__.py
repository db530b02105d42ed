"""Figures of the age-structured climate model."""
