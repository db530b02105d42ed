"""Two simulated kittiwake colonies: one in decline, and one that only wanders but is counted roughly."""

import numpy as np
import pandas as pd

from birddash.analysis.core.counts import miscounted, simulate_log_sizes
from birddash.data import AgeTable, Dataset, YearlyRate
from birddash.data.age_table import age_dataset
from birddash.data.arrays import Floats

YEARS = np.arange(1986, 2025)
SPECIES = "Rissa tridactyla"
DECLINING, WANDERING = "Gull Stack", "North Cliff"
_UNCOUNTED = (1988, 1989, 1993, 1997, 2001, 2002, 2003, 2004, 2010, 2014, 2020)


def _counts(pairs: float, trend: float, noise: float, census_cv: float, seed: int) -> Floats:
    """A random walk of the log size, which nothing regulates, seen with lognormal error."""
    random = np.random.default_rng(seed)
    logs = simulate_log_sizes(0, YEARS.size - 1, lambda *_: random.normal(trend, noise, ()))
    return np.round(miscounted(pairs * np.exp(logs), census_cv, random))


def _rates(colony: str, productivity: float) -> AgeTable:
    """The colonies differ only in how well they breed."""
    young = YearlyRate(0.7, 0.08), YearlyRate(0.82, 0.05), YearlyRate(0.85, 0.04), YearlyRate(0.85, 0.04)
    return AgeTable(colony, YearlyRate(productivity, 0.2), young, YearlyRate(0.85, 0.04))


def simulate() -> list[Dataset]:
    falling = _counts(3200, -0.035, 0.05, 0.1, seed=2)
    declining = pd.DataFrame({"population": DECLINING, "year": YEARS, "count": falling, "se": np.round(0.1 * falling)})
    wandering = pd.DataFrame({"population": WANDERING, "year": YEARS, "count": _counts(800, 0, 0.05, 0.25, seed=5)})
    counts = pd.concat([declining[~np.isin(YEARS, _UNCOUNTED)], wandering]).assign(species=SPECIES, unit="pairs")
    traits = {"species": [SPECIES], "common_name": "Kittiwake", "age_at_maturity": 4, "adult_survival": 0.85}
    rates = age_dataset([_rates(DECLINING, 0.5), _rates(WANDERING, 0.73)], "Invented")
    return [Dataset.of("counts", counts, "Simulated"), Dataset.of("life_history", traits), rates]
