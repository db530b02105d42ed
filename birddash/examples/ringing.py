"""A simulated ringing study of a dipper-like bird, female by female. Every parameter is invented."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birddash.data import Dataset
from birddash.data.arrays import Floats, Ints

SOURCE = "Simulated by birddash"
FIRST_YEAR = 1980
SURVIVAL = np.array([0.48, 0.56, 0.54, 0.46])
RECRUITMENT = np.array([0.14, 0.22, 0.24, 0.18])
WINTER_MEAN, WINTER_SD = -1.5, 2.0  # °C
_RUN_IN = 10  # years before the study, for the ages to settle


@dataclass(frozen=True)
class Design:
    """The logit of survival and the log of recruitment both move by `shift`."""

    years: int = 36
    size: float = 120  # females, about
    crowding: float = 1.1  # the fall in `shift` from an empty area to `size`, in an average winter
    mildness: float = 0.3  # its rise with a winter 1 sd milder, at `size`
    k: float = 0.35  # Ricker's interaction
    ceiling: float = 0.45  # of the immigrants, as a share of `size`
    year_sd: float = 0.1
    recapture: float = 0.85
    count_error: float = 0.04  # its sd, as a share of `size`
    unknown_age: float = 0.2  # the share of immigrants

    def shift(self, females: int, winter: float) -> float:
        pressure = females / self.size * np.exp(-self.k * winter)
        return self.crowding * (1 - pressure) + (self.mildness - self.crowding * self.k) * winter

    def immigrants(self, local: int, winter: float) -> float:
        room = 1 / 0.3 - 1 / self.ceiling
        return self.size / (1 / self.ceiling + room * np.exp(5 * (local / self.size - 0.7) - 0.9 * winter))


@dataclass(frozen=True, eq=False)
class SimulatedStudy:
    datasets: list[Dataset]  # counts, captures, recruitment and climate
    numbers: Ints  # the truth, as (year, age class)
    survival: Floats
    recruitment: Floats
    immigrants: Ints


def simulate_ringing(design: Design, seed: int) -> SimulatedStudy:
    rng = np.random.default_rng(seed)
    years = FIRST_YEAR + np.arange(-_RUN_IN, design.years)
    winters = rng.normal(size=years.size + 1)
    rings = np.arange(round(design.size))
    ages, aged, issued = np.ones_like(rings), np.ones(rings.size, bool), rings.size
    captures, broods, numbers, rates, arrivals = [], [], [], [], [0]
    for year, winter in zip(years, winters[1:], strict=True):
        classes = np.minimum(ages, SURVIVAL.size) - 1
        noise = design.year_sd * (rng.normal(size=(2, 1)) + 0.5 * rng.normal(size=(2, SURVIVAL.size)))
        shift = design.shift(rings.size, winter) + noise
        survival, recruitment = 1 / (1 + (1 / SURVIVAL - 1) * np.exp(-shift[0])), RECRUITMENT * np.exp(shift[1])
        caught, lives = rng.random((2, rings.size)) < [np.full(rings.size, design.recapture), survival[classes]]
        daughters = rng.poisson(recruitment[classes])
        captures.append(pd.DataFrame({"ring": rings, "year": year, "age": np.where(aged, ages, np.nan)})[caught])
        mothers = pd.DataFrame({"year": year, "age": classes + 1, "mothers": 1, "recruits": daughters})
        broods.append(mothers[caught & aged])
        numbers.append(np.bincount(classes, minlength=SURVIVAL.size))
        rates.append((survival, recruitment))

        expected = design.immigrants(lives.sum() + daughters.sum(), winter) * rng.lognormal(0, design.year_sd)
        arrivals.append(rng.poisson(expected))
        new = np.arange(daughters.sum() + arrivals[-1])
        rings, ages = np.append(rings[lives], issued + new), np.append(ages[lives] + 1, np.ones_like(new))
        aged = np.append(aged[lives], (new < daughters.sum()) | (rng.random(new.size) > design.unknown_age))
        issued += new.size

    truth, ringed = np.array(numbers[_RUN_IN:]), pd.concat(captures[_RUN_IN:])
    counts = np.rint(rng.normal(truth.sum(axis=1), design.count_error * design.size)).clip(0)
    tables = {
        "counts": {"population": "Simulated dipper", "year": years[_RUN_IN:], "count": counts, "unit": "females"},
        "captures": ringed.assign(individual=[f"S{ring:05d}" for ring in ringed["ring"]]),
        "recruitment": pd.concat(broods[_RUN_IN:-1]).groupby(["year", "age"], as_index=False).sum(),
        "climate": {"year": years, "temperature": np.round(WINTER_MEAN + WINTER_SD * winters[:-1], 2)},
    }
    datasets = [Dataset.of(kind, table, SOURCE) for kind, table in tables.items()]
    survival, recruitment = np.swapaxes(rates[_RUN_IN:-1], 0, 1)
    return SimulatedStudy(datasets, truth, survival, recruitment, np.array(arrivals[_RUN_IN + 1 : -1]))


def ringing_study() -> list[Dataset]:
    return [*simulate_ringing(Design(), seed=1).datasets, _ensemble()]


def _ensemble() -> Dataset:
    rng, years = np.random.default_rng(1), np.arange(FIRST_YEAR - _RUN_IN, 2101)
    ahead = np.maximum(years - 2015, 0) / 10
    runs = [
        pd.DataFrame({"scenario": scenario, "member": f"m{member}", "year": years, "value": np.round(values, 2)})
        for scenario, per_decade in (("Slow warming", 0.3), ("Middle", 0.6), ("Fast warming", 0.9))
        for member, values in enumerate(rng.normal(WINTER_MEAN + per_decade * ahead, WINTER_SD, (40, years.size)))
    ]
    return Dataset.of("ensemble", pd.concat(runs), SOURCE)
