"""Simulated surveys with known synchrony, made without birddash's own statistics."""

import numpy as np

from birddash.data.survey import Positions, SiteCounts

NEAR, FAR, SCALE_KM = 0.6, 0.15, 40
SIDE_KM = 200


def simulated_species(rng, sites, years, sd=0.3, census_sd=0.0, poisson=False):
    """Regulated populations of many sizes, whose log fluctuations correlate by distance alone."""
    east, north = rng.uniform(0, SIDE_KM, (2, sites))
    correlation = FAR + (NEAR - FAR) * np.exp(-np.hypot(east - east[:, None], north - north[:, None]) / SCALE_KM)
    np.fill_diagonal(correlation, 1)
    level = np.linalg.cholesky(correlation) @ rng.normal(0, sd, (sites, years))
    for year in range(1, years):
        level[:, year] = 0.5 * level[:, year - 1] + np.sqrt(0.75) * level[:, year]
    sizes = np.geomspace(3, 60, sites)[:, None] * np.exp(level)
    error = rng.normal(0, census_sd, sizes.shape)
    counts = rng.poisson(sizes).astype(float) if poisson else sizes * np.exp(error)
    names = tuple(f"site {index}" for index in range(sites))
    positions = Positions(dict(zip(names, zip(east, north, strict=True), strict=True)), geographic=False)
    return SiteCounts("Simulated", names, 1950 + np.arange(years), counts), positions


def random_walks(rng, plots, years, process_sd, census_sd=0.0, trend=-0.02, start=30.0):
    """True log sizes and counts, with a row for each plot. The SDs and `start` may be columns."""
    steps = trend + process_sd * rng.standard_normal((plots, years))
    level = np.log(start) + steps.cumsum(axis=1) - steps[:, :1]
    return level, np.exp(level + census_sd * rng.standard_normal(level.shape))


def as_species(counts, name="Simulated"):
    sites, years = counts.shape
    return SiteCounts(name, tuple(f"site {index}" for index in range(sites)), 1950 + np.arange(years), counts)
