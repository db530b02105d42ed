"""Small field studies, made with no birddash code."""

import numpy as np
import pandas as pd
from scipy.special import expit

from birddash.data import Dataset, Study

K = 100


def field_tables(slopes=(0, -1.2, -1.2), years=20, seed=1, recapture=0.6, effort=1, counts=None, over_time=(0, 0, 0)):
    """At K: 5 fledglings, juvenile survival 0.2 and adult survival 0.5, each with an sd of 0.15 on its link scale."""
    rng, every = np.random.default_rng(seed), 2000 + np.arange(years)
    counts = rng.integers(30, 150, years) if counts is None else counts
    lines = np.log([[5], [0.25], [1]]) + np.outer(slopes, counts / K - 1)
    lines += np.outer(over_time, np.linspace(-0.5, 0.5, years))
    fecundity, juvenile, adult = lines + rng.normal(0, 0.15, lines.shape)
    captures = []
    for bird, first in enumerate(np.repeat(np.arange(years), 40 * effort)):
        captures.append((f"b{bird}", every[first]))
        for year in range(first, years - 1):
            if rng.random() > expit(adult[year]):
                break
            if rng.random() < recapture:
                captures.append((f"b{bird}", every[year + 1]))
    females, ringed = 40 * effort, 150 * effort
    tables = {
        "counts": {"population": "Wood", "year": every, "count": counts},
        "breeding": {"year": every, "females": females, "fledglings": rng.poisson(females * np.exp(fecundity))},
        "recruits": {"year": every[:-1], "ringed": ringed, "recruited": rng.binomial(ringed, expit(juvenile[:-1]))},
    }
    frames = {kind: pd.DataFrame(table) for kind, table in tables.items()}
    return frames | {"captures": pd.DataFrame(captures, columns=["individual", "year"])}


def study_of(tables, **replaced):
    """A replacement of None leaves that data set out."""
    kept = {kind: table for kind, table in (tables | replaced).items() if table is not None}
    return Study.of("Wood", [Dataset.of(kind, table) for kind, table in kept.items()])


def with_cell(table, year, **cells):
    changed = table.astype(dict.fromkeys(cells, float))
    changed.loc[changed["year" if "year" in table else "release_year"] == year, list(cells)] = list(cells.values())
    return changed


def m_array_table(captures):
    """Bird by bird."""
    years = range(captures.year.min(), captures.year.max() + 1)
    table = pd.DataFrame(0, index=years, columns=[*map(str, years[1:]), "never_seen"])
    for _, caught in captures.groupby("individual").year:
        history = sorted(caught)
        for released, fate in zip(history, [*map(str, history[1:]), "never_seen"], strict=True):
            table.loc[released, fate] += 1
    return table.rename_axis("release_year").reset_index()


def write_files(tables, folder):
    for kind, table in tables.items():
        table.to_csv(folder / f"{kind}.csv", index=False)
    return [folder / f"{kind}.csv" for kind in tables]
