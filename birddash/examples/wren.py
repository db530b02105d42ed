"""A wren-like bird that cold months kill, with monthly weather in which to find them."""

import numpy as np

from birddash.analysis.core.counts import simulate_log_sizes
from birddash.data import Dataset

SEED = 3
NAME, SPECIES, CAPACITY = "Wren", "Troglodytes troglodytes", 120
YEARS, FIRST_COUNT = np.arange(1960, 2025), 1980
EFFECT = 0.11  # on Δln N, of each °C from December to February
REGULATION, NOISE = 0.45, 0.12


def simulate(seed: int = SEED) -> list[Dataset]:
    """The birds are counted in May. Rain has no effect on them."""
    random = np.random.default_rng(seed)
    year, month = YEARS.repeat(12), np.tile(np.arange(1, 13), YEARS.size)
    summer = -np.cos((month - 1) * np.pi / 6)
    anomaly = 0.02 * (year - 2000) + (1.7 - 0.5 * summer) * random.standard_normal(year.size)
    rain = random.gamma(5, 15 - 3 * summer)
    januaries = np.flatnonzero((month == 1) & (year >= FIRST_COUNT))
    shocks = EFFECT * anomaly[np.add.outer(januaries, [-1, 0, 1])].mean(axis=1) + random.normal(
        0, NOISE, januaries.size
    )
    logs = simulate_log_sizes(0, januaries.size, lambda at, now: REGULATION * (1 - np.exp(now)) + shocks[at])
    counts = np.round(CAPACITY * np.exp(logs[1:]))
    counted = {"population": NAME, "species": SPECIES, "year": YEARS[YEARS >= FIRST_COUNT], "unit": "pairs"}
    months = {"year": year, "month": month, "temperature": (9 + 6.5 * summer + anomaly).round(1), "rain": rain.round()}
    return [Dataset.of("counts", counted | {"count": counts}), Dataset.of("climate", months)]
