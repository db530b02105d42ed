"""A dozen birds from fast lives to slow. The rates are invented to resemble each species; they are not measurements."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birddash.analysis.growth.forward import environment, simulate_females
from birddash.data import Dataset, LifeHistory
from birddash.data.life_history import rates_dataset
from birddash.data.natural_rates import Natural, life_history_from
from birddash.examples import dipper

LAST_YEAR = 2024
_SETTLING = 60  # years simulated before the first count


@dataclass(frozen=True)
class Bird:
    name: str
    species: str
    description: str
    traits: tuple[int, float, float, str]  # age at maturity, clutch size, body mass in g, migration
    fledglings: tuple[float, float, float]  # as `Natural`
    juvenile: tuple[float, float]  # at n = 0.25 as a multiple of that at K, and the CV; λ(K) = 1 fixes the rest
    adult: tuple[float, float, float]
    correlations: tuple[float, float, float]
    capacity: int
    years: int
    seed: int  # one whose series is typical of the life history
    start: float | None = None  # N/K in the first year, for a population that has not settled

    def life_history(self) -> LifeHistory:
        fecundity, adult = Natural(*self.fledglings), Natural(*self.adult)
        at_k = 2 * (1 - adult.at_k) / fecundity.at_k
        juvenile = Natural(at_k * self.juvenile[0], at_k, at_k * self.juvenile[1])
        return life_history_from(self.name, self.traits[0], fecundity, juvenile, adult, self.correlations)

    def simulate(self) -> list[Dataset]:
        life, rng = self.life_history(), np.random.default_rng([self.seed, self.capacity, self.years])
        years = self.years + (_SETTLING if self.start is None else 0)
        deviations = environment(life, rng.standard_normal((years, 1, 3)))
        females = simulate_females(life, self.capacity, deviations, rng, self.start or 1.0)[-self.years :, 0]
        counted = np.arange(LAST_YEAR - self.years, LAST_YEAR) + 1
        counts = {"population": self.name, "species": self.species, "year": counted, "count": females, "unit": "pairs"}
        traits = dict(zip(("age_at_maturity", "clutch_size", "body_mass_g", "migration"), self.traits, strict=True))
        traits |= {"species": self.species, "common_name": self.name, "adult_survival": self.adult[1]}
        return [Dataset.of("counts", counts), rates_dataset([life]), Dataset.of("life_history", pd.DataFrame([traits]))]


# fmt: off
BIRDS = {
    "blue-tit": Bird(
        "Blue tit", "Cyanistes caeruleus", "The fastest life: large broods, few survivors and a quick return to K.",
        (1, 11, 11, "resident"), (9.6, 9.0, 0.12), (1.6, 0.2), (0.52, 0.4, 0.045), (0.1, 0.0, 0.4), 140, 45, 4),
    "great-tit": Bird(
        "Great tit", "Parus major", "A fast life in which the winter's seed crop makes good and bad years.",
        (1, 9, 18, "resident"), (8.6, 7.4, 0.16), (1.5, 0.3), (0.56, 0.46, 0.07), (0.2, 0.1, 0.6), 220, 50, 5),
    "pied-flycatcher": Bird(
        "Pied flycatcher", "Ficedula hypoleuca", "A migrant in nest boxes, with steady numbers.",
        (1, 6.5, 13, "migrant"), (5.2, 5.1, 0.08), (1.7, 0.12), (0.58, 0.48, 0.03), (0.0, 0.0, 0.3), 260, 40, 3),
    "ground-finch": Bird(
        "Ground finch", "Geospiza fortis", "Resource pulses: a boom after each rainy year, and a crash after that.",
        (1, 3.5, 17, "resident"), (3.0, 2.6, 0.85), (1.7, 0.4), (0.8, 0.68, 0.11), (0.4, 0.2, 0.4), 300, 45, 11),
    "tawny-owl": Bird(
        "Tawny owl", "Strix aluco", "Resource pulses in a longer life: breeding follows the voles.",
        (1, 3.2, 520, "resident"), (2.5, 2.2, 0.55), (1.8, 0.45), (0.84, 0.75, 0.08), (0.5, 0.2, 0.4), 70, 45, 4),
    "coot": Bird(
        "Coot", "Fulica atra", "A territorial waterbird that first breeds at two.",
        (2, 7, 800, "partial"), (2.9, 2.4, 0.25), (1.6, 0.28), (0.8, 0.7, 0.055), (0.1, 0.0, 0.4), 160, 40, 8),
    "sparrowhawk": Bird(
        "Sparrowhawk", "Accipiter nisus", "A raptor held close to K by competition for territories.",
        (2, 4.8, 220, "resident"), (2.6, 2.5, 0.12), (2.1, 0.14), (0.8, 0.66, 0.03), (0.0, 0.0, 0.2), 90, 40, 1),
    "common-tern": Bird(
        "Common tern", "Sterna hirundo", "A colony whose breeding swings widely while its adults live on.",
        (3, 2.7, 125, "migrant"), (1.2, 1.0, 0.5), (1.7, 0.3), (0.92, 0.87, 0.035), (0.3, 0.1, 0.3), 450, 50, 8),
    "oystercatcher": Bird(
        "Oystercatcher", "Haematopus ostralegus", "A long-lived wader with few young and slow regulation.",
        (4, 2.8, 540, "partial"), (0.62, 0.5, 0.35), (1.6, 0.2), (0.95, 0.9, 0.03), (0.1, 0.0, 0.3), 180, 55, 3),
    "crane": Bird(
        "Crane", "Grus americana", "A recovering population, still far below its K: no equilibrium is in sight.",
        (4, 2, 6400, "migrant"), (0.56, 0.5, 0.25), (1.4, 0.15), (0.935, 0.91, 0.02), (0.1, 0.0, 0.2), 900, 55, 3,
        start=0.02),
    "guillemot": Bird(
        "Guillemot", "Uria aalge", "A seabird that lays one egg and first breeds at six.",
        (6, 1, 950, "partial"), (0.8, 0.7, 0.18), (2.6, 0.35), (0.987, 0.92, 0.03), (0.3, 0.2, 0.4), 1200, 60, 11),
    "albatross": Bird(
        "Albatross", "Diomedea exulans", "The slowest life: all rests on the survival of the adults.",
        (10, 1, 8500, "migrant"), (0.38, 0.34, 0.12), (2.4, 0.25), (0.995, 0.95, 0.018), (0.1, 0.1, 0.3), 600, 70, 8),
}
# fmt: on

# The branch lengths are invented.
TREE = (
    "((((((Cyanistes_caeruleus:15,Parus_major:15):20,((Ficedula_hypoleuca:24,Cinclus_cinclus:24):8,Geospiza_fortis:32)"
    ":3):30,(Strix_aluco:62,Accipiter_nisus:62):3):5,Diomedea_exulans:70):2,((Sterna_hirundo:30,Uria_aalge:30):28,"
    "Haematopus_ostralegus:58):14):1,(Fulica_atra:45,Grus_americana:45):28);"
)


def all_species() -> list[Dataset]:
    """The same counts as in each bird's own example."""
    datasets = [*dipper.simulate(), *(dataset for bird in BIRDS.values() for dataset in bird.simulate())]
    joined = [
        Dataset.of(kind, pd.concat([dataset.table for dataset in datasets if dataset.kind == kind]))
        for kind in ("counts", "rates", "life_history")
    ]
    return [*joined, Dataset.of("tree", {"newick": [TREE]})]
