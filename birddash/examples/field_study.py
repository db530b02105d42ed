"""A simulated field study: counts, broods, ringed young and recaptured adults, from known vital rates."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.growth import Parameters
from birddash.analysis.growth.forward import environment, simulate_females
from birddash.data import Dataset, LifeHistory
from birddash.data.arrays import Floats, Ints
from birddash.data.natural_rates import Natural, life_history_from


@dataclass(frozen=True)
class Fieldwork:
    years: int = 30
    K: float = 120
    start: float = 0.25  # the first year's N/K
    monitored: float = 0.7  # the share of females whose broods are counted and ringed
    recapture: float = 0.75
    first_year: int = 1994


def true_life_history() -> LifeHistory:
    """Survival falls with density and fecundity does not, as Lack proposed."""
    rates = Natural(6.0, 6.0, 0.2), Natural(0.29, 0.17, 0.035), Natural(0.66, 0.49, 0.06)
    return life_history_from("Nest-box bird", 1, *rates, correlations=(0.2, 0.1, 0.4))


def simulate() -> list[Dataset]:
    life = true_life_history()
    traits = {"species": [life.name], "age_at_maturity": [life.age_at_maturity]}
    return [*simulate_fieldwork(life, Fieldwork(), np.random.default_rng(4)), Dataset.of("life_history", traits)]


def simulate_fieldwork(life: LifeHistory, work: Fieldwork, rng: np.random.Generator) -> list[Dataset]:
    """The counts and the records share each year's density and weather. Their birds are drawn apart."""
    deviations = environment(life, rng.standard_normal((work.years, 1, 3)))
    later = simulate_females(life, work.K, deviations, rng, start=work.start)[:-1, 0]
    counts = np.append(int(np.ceil(work.K * work.start)), later)
    truth = Parameters.of(life)
    fecundity, juvenile, adult = (truth.intercepts + np.outer(counts / work.K, truth.slopes) + deviations[:, 0]).T

    years = work.first_year + np.arange(work.years)
    females = rng.binomial(counts, work.monitored)
    fledglings = rng.poisson(females * np.exp(fecundity))
    cohorts = slice(work.years - life.age_at_maturity)
    ringed = rng.binomial(fledglings, 0.5)[cohorts]
    recruited = rng.binomial(ringed, scipy.special.expit(juvenile[cohorts]))
    birds, occasions = _captures(counts, scipy.special.expit(adult), work.recapture, rng)
    tables = {
        "counts": {"population": life.name, "year": years, "count": counts, "unit": "pairs"},
        "breeding": {"year": years, "females": females, "fledglings": fledglings},
        "recruits": {"year": years[cohorts], "ringed": ringed, "recruited": recruited},
        "captures": {"individual": [f"F{bird:05d}" for bird in birds], "year": years[occasions]},
    }
    return [Dataset.of(kind, table, "Simulated") for kind, table in tables.items()]


def _captures(counts: Ints, survival: Floats, recapture: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Each year, unringed females make up what the ringed survivors leave of the count."""
    alive, marked, caught = np.empty(0, dtype=np.int64), 0, []
    for count, surviving in zip(counts, survival, strict=True):
        new = marked + np.arange(rng.binomial(max(count - alive.size, 0), recapture))
        caught.append(np.append(alive[rng.random(alive.size) < recapture], new))
        alive, marked = np.append(alive, new), marked + new.size
        alive = alive[rng.random(alive.size) < surviving]
    return np.concatenate(caught), np.repeat(np.arange(counts.size), [birds.size for birds in caught])
