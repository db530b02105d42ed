"""A farmland bird scheme, whose volunteers come and go. The trends, densities and traits are invented, not measured."""

import numpy as np
import pandas as pd

from birddash.data import Dataset
from birddash.data.arrays import Flags, Floats

SEED = 5
YEARS, SITES = np.arange(1995, 2025), 90
VISITED = 0.85  # the chance that a square is counted in a year in which it has a volunteer
SITE_MEMORY, SITE_NOISE, SITE_TREND_SD = 0.6, 0.22, 0.008
YEAR_MEMORY, YEAR_NOISE = 0.5, 0.08

BIRDS = pd.DataFrame(
    [
        ("Alauda arvensis", "Skylark", 0.51, 1, 14, -0.035, -0.008, 0),
        ("Emberiza citrinella", "Yellowhammer", 0.54, 1, 8, -0.025, -0.025, 0),
        ("Perdix perdix", "Grey partridge", 0.45, 1, 5, -0.075, -0.07, 0),
        ("Vanellus vanellus", "Lapwing", 0.72, 2, 6, -0.02, -0.045, 0),
        ("Linaria cannabina", "Linnet", 0.38, 1, 7, -0.03, -0.03, 0.05),
        ("Passer montanus", "Tree sparrow", 0.43, 1, 4, -0.01, 0, 0),
        ("Sturnus vulgaris", "Starling", 0.68, 2, 10, -0.03, -0.035, 0),
        ("Hirundo rustica", "Swallow", 0.37, 1, 6, 0.012, 0.012, -0.06),
        ("Curruca communis", "Whitethroat", 0.39, 1, 4, 0, 0, 0),
        ("Carduelis carduelis", "Goldfinch", 0.37, 1, 2, 0.03, 0.03, 0),
        ("Columba oenas", "Stock dove", 0.55, 1, 1.5, 0.012, 0.015, 0),
        ("Falco tinnunculus", "Kestrel", 0.69, 1, 0.7, -0.012, -0.008, 0),
    ],
    columns=[
        *("species", "common_name", "adult_survival", "age_at_maturity"),
        "pairs",  # in a typical square at the start
        *("arable", "pasture"),  # the log change a year in each habitat
        "turn",  # what is added to it in the last ten years
    ],
)


def simulate(seed: int = SEED) -> list[Dataset]:
    """The north has few volunteers for its area, so each of its squares has a larger weight."""
    rng = np.random.default_rng(seed)
    names = np.array([f"Square {number:02d}" for number in range(1, SITES + 1)])
    x, y = rng.uniform(0, 200, SITES).round(1), (300 * rng.beta(1, 1.6, SITES)).round(1)
    is_northern, is_arable = y > 150, rng.random(SITES) < 0.3 + x / 400
    site, year = np.nonzero(_visits(rng))
    elapsed, surveys = YEARS - YEARS[0], []
    for bird in BIRDS.to_dict("records"):
        trends = np.where(is_arable, bird["arable"], bird["pasture"]) + rng.normal(0, SITE_TREND_SD, SITES)
        logs = np.log(bird["pairs"]) + rng.normal(0, 0.6, (SITES, 1)) + np.outer(trends, elapsed)
        logs += bird["turn"] * np.maximum(YEARS - YEARS[-10], 0)
        logs += _wandering(rng, 1, YEAR_MEMORY, YEAR_NOISE) + _wandering(rng, SITES, SITE_MEMORY, SITE_NOISE)
        counts = rng.poisson(np.exp(logs[site, year]))
        surveys.append(
            pd.DataFrame({"species": bird["species"], "site": names[site], "year": YEARS[year], "count": counts})
        )
    sites = {
        "site": names,
        "x": x,
        "y": y,
        "weight": np.where(is_northern, 2, 1),
        "group_habitat": np.where(is_arable, "arable", "pasture"),
        "group_region": np.where(is_northern, "north", "south"),
    }
    return [
        Dataset.of("survey", pd.concat(surveys)),
        Dataset.of("sites", sites),
        Dataset.of("life_history", BIRDS[["species", "common_name", "adult_survival", "age_at_maturity"]]),
    ]


def _visits(rng: np.random.Generator) -> Flags:
    joined = YEARS[0] + rng.integers(-20, 15, (SITES, 1))
    left = np.maximum(joined, YEARS[0]) + rng.integers(10, 50, (SITES, 1))
    return (joined <= YEARS) & (left >= YEARS) & (rng.random((SITES, YEARS.size)) < VISITED)


def _wandering(rng: np.random.Generator, rows: int, memory: float, sd: float) -> Floats:
    """Rows of first-order autoregressive noise over the years."""
    correlation = memory ** np.abs(np.subtract.outer(YEARS, YEARS))
    return sd * rng.standard_normal((rows, YEARS.size)) @ np.linalg.cholesky(correlation).T
