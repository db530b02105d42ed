"""A ringing study simulated bird by bird, in which one rate falls."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from birddash.data import Dataset
from birddash.data.arrays import Floats

NAME = "Simulated little owl"


@dataclass(frozen=True)
class Design:
    """The bird and the fieldwork. Only females are followed."""

    pairs: int = 130
    years: int = 24
    years_before: int | None = None  # the change; by default half of them
    first_year: int = 2000
    age_at_maturity: int = 1
    productivity: float = 3.2
    first_year_survival: float = 0.22
    adult_survival: float = 0.62
    net_immigration: float = 0.06
    later: dict[str, float] = field(default_factory=lambda: {"adult_survival": 0.49})  # the rates after the change
    year_sds: tuple[float, float, float] = (0.14, 0.15, 0.1)  # of the first three rates, on the log or logit scale
    census_cv: float = 0.08
    monitored: float = 0.7  # the share of broods that are counted and ringed
    recapture: float = 0.6  # of a breeding female
    recovery: float = 0  # the chance that a dead ringed bird is reported
    ring_loss: float = 0  # in each year
    skipping: float = 0  # the chance that a mature female sits a year out, neither counted nor caught

    @property
    def split(self) -> int:
        return self.first_year + (self.years_before or self.years // 2)


def simulate() -> list[Dataset]:
    counts, *records = simulate_birds(Design(), np.random.default_rng(2))[0]
    table = counts.table.assign(count=counts.table["count"].mask(counts.table["year"].isin([2005, 2020])))
    traits = Dataset.of("life_history", {"species": [NAME], "age_at_maturity": [1]})
    return [Dataset.of("counts", table, counts.source), *records, traits]


def simulate_birds(design: Design, rng: np.random.Generator) -> tuple[list[Dataset], dict[str, Floats]]:
    """The records, and each year's true rates."""
    years, age = design.first_year + np.arange(design.years), design.age_at_maturity
    rates = _yearly_rates(design, years, rng)
    yearlings = design.productivity / 2 * design.first_year_survival
    shares = [yearlings * design.adult_survival**older for older in range(age - 1)] + [1]
    ages = np.repeat(np.arange(1, age + 1), np.rint(design.pairs * np.array(shares)).astype(int))
    rings = np.full(ages.size, -1)  # each living female's ring, or -1
    ringed: list[list[float]] = []  # year, age and dead_by of each ring
    pairs, broods, captures = [], [], []
    for year, productivity, first_year, adult, immigration in zip(years, *rates.values(), strict=True):
        breeding = (ages >= age) & (rng.random(ages.size) >= design.skipping)
        caught = breeding & (rng.random(ages.size) < design.recapture)
        followed = rng.binomial(breeding.sum(), design.monitored)
        young = rng.poisson(productivity * np.array([followed, breeding.sum() - followed]))
        daughters = rng.binomial(young, 0.5)
        pairs.append(breeding.sum())
        broods.append((followed, young[0]))

        ages, rings = np.append(ages, np.zeros(daughters.sum(), int)), np.append(rings, np.full(daughters.sum(), -1))
        caught = np.append(caught, np.repeat([True, False], daughters))
        new = np.flatnonzero(caught & (rings < 0))
        rings[new] = len(ringed) + np.arange(new.size)
        ringed += [[year, np.nan if each else 0, np.nan] for each in ages[new]]
        captures += [(ring, year, year - ringed[ring][0] + ringed[ring][1]) for ring in rings[caught]]

        rings[rng.random(rings.size) < design.ring_loss] = -1
        lives = rng.random(ages.size) < np.where(ages == 0, first_year, adult)
        for ring in rings[~lives & (rings >= 0) & (rng.random(ages.size) < design.recovery)]:
            ringed[ring][2] = year + 1
        arrivals = rng.poisson(immigration * pairs[-1])
        ages, rings = np.append(ages[lives] + 1, np.full(arrivals, age)), np.append(rings[lives], np.full(arrivals, -1))

    counts = np.rint(pairs * rng.lognormal(0, np.sqrt(np.log1p(design.census_cv**2)), years.size))
    errors, (birds, when, old) = (design.census_cv * counts).round(1), zip(*captures, strict=True)
    tables = {
        "counts": {"population": NAME, "year": years, "count": counts, "se": errors, "unit": "pairs"},
        "breeding": {"year": years, **dict(zip(("females", "fledglings"), np.transpose(broods), strict=True))},
        "captures": {"individual": [f"L{bird:05d}" for bird in birds], "year": when, "age": old},
    }
    if design.recovery:
        fates = dict(zip(("year", "age", "dead_by"), np.transpose(ringed), strict=True))
        tables["recoveries"] = {"individual": [f"L{bird:05d}" for bird in range(len(ringed))], **fates}
    return [Dataset.of(kind, table, "Simulated") for kind, table in tables.items()], rates


def _yearly_rates(design: Design, years: np.ndarray, rng: np.random.Generator) -> dict[str, Floats]:
    names = "productivity", "first_year_survival", "adult_survival", "net_immigration"
    usual = np.array([[getattr(design, name)] for name in names])
    later = np.array([[design.later.get(name, getattr(design, name))] for name in names])
    rates, noise = np.where(years < design.split, usual, later), rng.normal(0, design.year_sds, (years.size, 3)).T
    survival = scipy.special.expit(scipy.special.logit(rates[1:3]) + noise[1:])
    return dict(zip(names, [rates[0] * np.exp(noise[0]), *survival, rates[3]], strict=True))
