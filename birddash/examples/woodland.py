"""A survey of woodland birds, common and rare. The rates, totals and branch lengths are invented, not measured."""

import numpy as np
import pandas as pd

from birddash.analysis.growth.forward import environment, simulate_females
from birddash.data import Dataset, LifeHistory
from birddash.data.natural_rates import Natural, life_history_from

SEED = 3
YEARS, SITES = np.arange(1993, 2025), 48
DETECTION, VISITED = 0.92, 0.98  # the chances that a pair is found, and that a wood is visited in a year
_SETTLING = 3

TRAITS = pd.DataFrame(
    [
        ("Fringilla coelebs", "Chaffinch", 0.59, 4.5, 22, "short-distance", 5_000_000, 42),
        ("Erithacus rubecula", "Robin", 0.44, 5.0, 18, "resident", 6_500_000, 48),
        ("Turdus merula", "Blackbird", 0.65, 4.0, 100, "resident", 4_000_000, 30),
        ("Cyanistes caeruleus", "Blue tit", 0.42, 10.0, 11, "resident", 3_200_000, 40),
        ("Parus major", "Great tit", 0.5, 8.5, 18, "resident", 2_000_000, 22),
        ("Phylloscopus trochilus", "Willow warbler", 0.4, 6.0, 9, "long-distance", 1_800_000, 34),
        ("Sylvia atricapilla", "Blackcap", 0.46, 4.6, 19, "short-distance", 1_100_000, 17),
        ("Turdus philomelos", "Song thrush", 0.56, 4.3, 78, "short-distance", 1_300_000, 14),
        ("Garrulus glandarius", "Jay", 0.68, 4.8, 165, "resident", 170_000, 8),
        ("Sitta europaea", "Nuthatch", 0.52, 7.0, 23, "resident", 240_000, 12),
        ("Dendrocopos major", "Great spotted woodpecker", 0.64, 5.5, 84, "resident", 120_000, 7),
        ("Phoenicurus phoenicurus", "Redstart", 0.4, 6.4, 15, "long-distance", 90_000, 12),
        ("Poecile palustris", "Marsh tit", 0.5, 7.6, 11, "resident", 35_000, 7),
        ("Phylloscopus sibilatrix", "Wood warbler", 0.36, 6.0, 10, "long-distance", 8_000, 8),
    ],
    columns=[
        *("species", "common_name", "adult_survival", "clutch_size", "body_mass_g", "migration", "total_abundance"),
        "capacity",  # of a typical wood, in pairs
    ],
)

TREE = (
    "(Dendrocopos_major:62,(Garrulus_glandarius:40,(((Cyanistes_caeruleus:15,(Parus_major:13,Poecile_palustris:13):2):17,"
    "((Phylloscopus_trochilus:11,Phylloscopus_sibilatrix:11):14,Sylvia_atricapilla:25):7):3,(Fringilla_coelebs:33,"
    "(Sitta_europaea:29,((Turdus_merula:9,Turdus_philomelos:9):12,(Erithacus_rubecula:16,Phoenicurus_phoenicurus:16):5)"
    ":8):4):2):5):22);"
)


def simulate(seed: int = SEED) -> list[Dataset]:
    """Near woods share their weather. Births and deaths are by chance, so small populations drift and some die out."""
    rng = np.random.default_rng(seed)
    positions = rng.uniform((0, 0), (240, 170), (SITES, 2))
    distance = np.linalg.norm(positions[:, None] - positions, axis=-1)
    shared = np.linalg.cholesky(0.15 + 0.8 * np.exp(-distance / 70) + 0.05 * np.eye(SITES))
    # The woods are larger towards the west.
    area = np.exp(rng.normal(0, 0.6, SITES) - (positions[:, 0] - 120) / 150)
    names = np.array([f"Wood {number:02d}" for number in range(1, SITES + 1)])
    year, site = np.nonzero(rng.random((YEARS.size, SITES)) < VISITED)
    surveys = []
    for bird in TRAITS.to_dict("records"):
        life = _life_history(bird["common_name"], bird["adult_survival"], bird["clutch_size"])
        capacities = np.maximum(bird["capacity"] * area * np.exp(rng.normal(0, 0.3, SITES)), 2)
        deviations = environment(life, shared @ rng.standard_normal((YEARS.size + _SETTLING, SITES, 3)))
        found = rng.binomial(simulate_females(life, capacities, deviations, rng)[_SETTLING:], DETECTION)
        columns = {"species": bird["species"], "site": names[site], "year": YEARS[year], "count": found[year, site]}
        surveys.append(pd.DataFrame(columns))
    x, y = positions.round(1).T
    return [
        Dataset.of("survey", pd.concat(surveys)),
        Dataset.of("sites", {"site": names, "x": x, "y": y}),
        Dataset.of("life_history", TRAITS.drop(columns="capacity").assign(age_at_maturity=1)),
        Dataset.of("tree", {"newick": [TREE]}),
    ]


def _life_history(name: str, survival: float, clutch: float) -> LifeHistory:
    """Juvenile survival is what makes λ = 1 at K."""
    fledglings = 0.9 * clutch
    juvenile = 2 * (1 - survival) / fledglings
    rates = (
        Natural(1.05 * fledglings, fledglings, 0.12),
        Natural(1.3 * juvenile, juvenile, 0.2 * juvenile),
        Natural(survival + 0.04, survival, 0.06),
    )
    return life_history_from(name, 1, *rates, (0.1, 0.05, 0.5))
