"""A dipper-like river bird whose survival follows the winters, with a survey of neighbouring rivers."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from birddash.analysis.growth.forward import environment, simulate_females
from birddash.data import Dataset, LifeHistory
from birddash.data.arrays import Floats, Ints
from birddash.data.life_history import rates_dataset
from birddash.data.natural_rates import Natural, life_history_from

SEED = 7
NAME, SPECIES, CAPACITY = "Dipper", "Cinclus cinclus", 90
TRAITS = {"age_at_maturity": 1, "adult_survival": 0.52, "clutch_size": 5.1, "body_mass_g": 62, "migration": "resident"}

WINTERS, COUNTED, SURVEYED = np.arange(1950, 2025), np.arange(1980, 2025), np.arange(1995, 2025)
MEAN_WINTER, WINTER_SD = -3.0, 2.2  # °C
WARMING = {"Low emissions": 0.012, "Mid emissions": 0.04, "High emissions": 0.075}  # °C a year, after the last winter
MEMBERS, SITES = 60, 40
WINTER_LOADING = np.array([0.0, 0.5, 0.5])  # of each rate's standard deviation
RELIEF = 0.22  # a winter one sd milder multiplies the effect of density by exp(−RELIEF)


def life_history() -> LifeHistory:
    rates = Natural(4.3, 4.0, 0.14), Natural(0.38, 0.24, 0.05), Natural(0.64, 0.52, 0.07)
    return life_history_from(NAME, 1, *rates, (0.1, 0.05, 0.6))


def simulate(seed: int = SEED) -> list[Dataset]:
    weather, birds, rivers, models = np.random.default_rng(seed).spawn(4)
    life = life_history()
    temperature = _observed_trend(WINTERS) + WINTER_SD * weather.standard_normal(WINTERS.size)
    females = _females(life, (temperature - temperature.mean()) / temperature.std(ddof=1), birds)
    counts = {"population": NAME, "species": SPECIES, "year": COUNTED, "count": females[-COUNTED.size :]}
    return [
        Dataset.of("counts", counts | {"unit": "pairs"}),
        rates_dataset([life]),
        Dataset.of("life_history", {"species": [SPECIES], "common_name": NAME, **TRAITS}),
        *_survey(life, rivers),
        Dataset.of("climate", {"year": WINTERS, "temperature": temperature.round(1)}),
        _ensemble(models),
    ]


def _observed_trend(years: Ints) -> Floats:
    return MEAN_WINTER + 0.025 * (np.clip(years, 1980, WINTERS[-1]) - 1990)


def _females(life: LifeHistory, winters: Floats, rng: np.random.Generator) -> Ints:
    """A winter acts on the change into the year of its January, both directly and by easing competition."""
    # At K the winter's two effects and the remaining noise add up to the variances of the life history.
    sds = np.array([life.fecundity.sd, life.juvenile.sd, life.adult.sd])
    through_density = -RELIEF * np.array([life.fecundity.slope, life.juvenile.slope, life.adult.slope])
    direct = np.maximum(WINTER_LOADING * sds - through_density / 2, 0)
    remaining = np.sqrt(np.maximum(sds**2 - (direct + through_density) ** 2, 0)) / sds
    unrelated = replace(life, correlations=(0.0, 0.0, 0.0))
    noise = environment(unrelated, rng.standard_normal((winters.size, 1, 3))) * remaining
    deviations = noise + winters[:, None, None] * direct
    return simulate_females(life, CAPACITY, deviations, rng, crowding=np.exp(-RELIEF * winters))[:, 0]


def _survey(life: LifeHistory, rng: np.random.Generator) -> list[Dataset]:
    """Rivers share their weather, less so with distance. In the small ones, chance births and deaths drown it."""
    positions = rng.uniform((0, 0), (260, 200), (SITES, 2))
    distance = np.linalg.norm(positions[:, None] - positions, axis=-1)
    shared = np.linalg.cholesky(0.15 + 0.8 * np.exp(-distance / 70) + 0.05 * np.eye(SITES))
    capacities = rng.permutation(np.geomspace(10, 300, SITES))
    deviations = environment(life, shared @ rng.standard_normal((SURVEYED.size + 5, SITES, 3)))
    females = simulate_females(life, capacities, deviations, rng)[5:]
    names = np.array([f"River {number:02d}" for number in range(1, SITES + 1)])
    year, site = np.nonzero(rng.random(females.shape) > 0.04)  # now and then a river is not visited
    survey = {"species": SPECIES, "site": names[site], "year": SURVEYED[year], "count": females[year, site]}
    x, y = positions.round(1).T
    return [Dataset.of("survey", survey), Dataset.of("sites", {"site": names, "x": x, "y": y})]


def _ensemble(rng: np.random.Generator) -> Dataset:
    """Invented climate models, each with a bias and a sensitivity of its own."""
    years = np.arange(WINTERS[0], 2081)
    bias, sensitivity = rng.normal(0, 1, (MEMBERS, 1)), rng.uniform(0.7, 1.3, (MEMBERS, 1))
    warming = np.array(list(WARMING.values()))[:, None, None] * sensitivity * np.maximum(years - WINTERS[-1], 0)
    # Each year deals the same spread of weather among the members, which gives the fans of a far larger ensemble.
    spread = np.array([NormalDist(0, WINTER_SD).inv_cdf((rank + 0.5) / MEMBERS) for rank in range(MEMBERS)])
    weather = rng.permuted(np.tile(spread[:, None], years.size), axis=0)
    past = weather[:, : WINTERS.size]
    past[:] = WINTER_SD * (past - past.mean(axis=1, keepdims=True)) / past.std(axis=1, keepdims=True)
    values = _observed_trend(years) + bias + warming + weather
    scenario, member, year = np.indices(values.shape).reshape(3, -1)
    members = np.array([f"Model {number + 1}" for number in range(MEMBERS)])
    columns = {"scenario": np.array(list(WARMING))[scenario], "member": members[member], "year": years[year]}
    return Dataset.of("ensemble", columns | {"value": values.ravel().round(1)})
