"""Two simulated studies of one species at many sites: colonies to add up, and meadows of which half were fenced."""

import numpy as np
import pandas as pd

from birddash.analysis.core.counts import miscounted, simulate_log_sizes
from birddash.data import Dataset
from birddash.data.arrays import Floats, Ints

_ISLANDS = (
    *("Long Holm", "Shingle Point", "Black Skerry", "Lamb Isle", "The Scar", "Seal Rock", "Saltings"),
    *("Far Bank", "Beacon Spit", "Round Holm", "Old Harbour", "Shell Ridge", "West Lagoon", "Gull Sand"),
)
FENCED_SINCE, FENCE_GAIN = 2015, 0.07  # a year, on the log scale


def _counts(sizes: Floats, growth: Floats, missing: float, random: np.random.Generator) -> Floats:
    """Years × sites. Each site has its own growth in each year and its own luck, and all share good and bad years."""
    logs = simulate_log_sizes(np.log(sizes), len(growth), lambda year, _: random.normal(growth[year], 0.05))
    counts = random.poisson(miscounted(np.exp(logs + random.normal(0, 0.08, (len(logs), 1))), 0.08, random))
    return np.where(random.random(counts.shape) < missing, np.nan, counts)


def _rows(counts: Floats, years: Ints, names: tuple[str, ...], key: str) -> pd.DataFrame:
    columns = {key: np.tile(names, years.size), "year": np.repeat(years, len(names)), "count": counts.ravel()}
    return pd.DataFrame(columns).dropna().assign(unit="pairs")


def tern_colonies() -> list[Dataset]:
    random, years, species = np.random.default_rng(4), np.arange(1989, 2025), "Thalasseus sandvicensis"
    trends = np.repeat([-0.05, 0.0], 7) + random.normal(0, 0.02, 14)
    sizes = np.array([5200, 2600, 1500, 800, 450, 300, 120, 1100, 600, 350, 200, 150, 90, 40.0])
    rows = _rows(_counts(sizes, np.tile(trends, (years.size - 1, 1)), 0.5, random), years, _ISLANDS, "population")
    return [
        Dataset.of("counts", rows.assign(species=species), "Simulated"),
        Dataset.of("sites", {"site": _ISLANDS, "group_region": np.repeat(["north", "south"], 7)}),
        Dataset.of("life_history", {"species": [species], "common_name": "Sandwich tern", "generation_length": 10}),
    ]


def fenced_meadows() -> list[Dataset]:
    """The fenced meadows were falling faster than the others, as sites that get help often are."""
    random, years, fenced = np.random.default_rng(2), np.arange(2003, 2025), np.arange(18) < 8
    names = tuple(f"Meadow {number:02}" for number in range(1, 19))
    growth = random.normal(-0.02, 0.01, 18) + fenced * (FENCE_GAIN * (years[1:, None] >= FENCED_SINCE) - 0.03)
    rows = _rows(_counts(random.lognormal(4, 0.4, 18), growth, 0.1, random), years, names, "site")
    groups = {
        "group_treatment": np.where(fenced, "fenced", "unfenced"),
        "group_fenced_since": np.where(fenced, str(FENCED_SINCE), ""),
    }
    return [
        Dataset.of("survey", rows.assign(species="Vanellus vanellus"), "Simulated"),
        Dataset.of("sites", {"site": names, **groups}),
        Dataset.of(
            "life_history", {"species": ["Vanellus vanellus"], "common_name": "Lapwing", "generation_length": 6}
        ),
    ]
