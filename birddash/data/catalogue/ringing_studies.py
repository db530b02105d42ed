"""Three ringing studies from the data of Schaub & Kéry's book on integrated population models."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birddash.data.catalogue.r_files import r_object
from birddash.data.dataset import Dataset


def hoopoe(path: Path) -> list[Dataset]:
    found = r_object(path)
    years, broods, histories = 2002 + np.arange(len(found["count"])), found["reproAgg"], np.asarray(found["ch"])
    birds, occasions = np.nonzero(histories)
    since_ringing = occasions - histories.argmax(axis=1)[birds]
    ages = np.where(found["age"][birds] == 1, since_ringing, np.nan)  # the source's age 1 is a nestling
    captures = {"individual": [f"H{bird + 1}" for bird in birds], "year": years[occasions], "age": ages}
    breeding = broods["B1"] + broods["B2"], broods["J1"] + broods["J2"]
    return [*_yearly("Hoopoe", "Upupa epops", 1, years, found["count"], *breeding), Dataset.of("captures", captures)]


def shrike(path: Path) -> list[Dataset]:
    found = r_object(path)
    years = 1971 + np.arange(len(found["count"]))
    m_arrays = [
        pd.DataFrame(found[name], columns=[*years[1:], "never_seen"]).assign(age=age, release_year=years[:-1])
        for age, name in (("nestling", "marr.j"), ("adult", "marr.a"))
    ]
    yearly = _yearly("Red-backed shrike", "Lanius collurio", 1, years, found["count"], found["B"], found["J"])
    return [*yearly, Dataset.of("m_array", pd.concat(m_arrays))]


def peregrine(path: Path) -> list[Dataset]:
    counts, broods, histories = (np.asarray(r_object(path)[name]) for name in ("count", "productivity", "recoveries"))
    years = counts[:, 0]
    ringed, last = years[histories.argmax(axis=1)], years[::-1][histories[:, ::-1].argmax(axis=1)]
    birds = {"individual": [f"P{bird + 1}" for bird in range(ringed.size)], "year": ringed, "age": 0}
    recoveries = Dataset.of("recoveries", birds | {"dead_by": np.where(last > ringed, last, np.nan)})
    return [*_yearly("Peregrine", "Falco peregrinus", 2, years, counts[:, 1], *broods[:, 1:].T), recoveries]


def _yearly(name: str, species: str, age: int, years: Any, pairs: Any, females: Any, fledglings: Any) -> list[Dataset]:
    return [
        Dataset.of("counts", {"population": name, "species": species, "year": years, "count": pairs, "unit": "pairs"}),
        Dataset.of("life_history", {"species": [species], "common_name": name, "age_at_maturity": age}),
        Dataset.of("breeding", {"year": years, "females": females, "fledglings": fledglings}),
    ]
