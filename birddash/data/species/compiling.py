"""The published tables, joined into one row for each species."""

import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from birddash.data.catalogue.r_files import r_object
from birddash.data.species.names import OTHER_NAMES, RELATED_GENERA, epithet_stem, search_key

_BIRD_COLUMNS = {
    "Scientific_name": "species",
    "Common_name": "common_name",
    "Order": "order",
    "Family": "family",
    "S_value": "measured_survival",
    "Source_S": "survival_source",
    "F_value": "measured_age",
    "Source_F": "age_source",
    "Adult_survival": "modelled_survival",
    "Age_at_first_breeding": "modelled_age",
    "GenLength": "generation_length",
}
_AMNIOTE_COLUMNS = {
    "litter_or_clutch_size_n": "clutch_size",
    "litters_or_clutches_per_y": "annual_clutches",
    "adult_body_mass_g": "body_mass_g",
}


def read_published(measured: Path, modelled: Path, clutches: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Bird et al.'s species, and Myhrvold et al.'s birds under their older names."""
    first, second = (pd.read_csv(path, encoding="cp1252", low_memory=False) for path in (measured, modelled))
    birds = first.merge(second, on="Scientific_name", suffixes=("", "_again"))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about the file's citation, which is unused
        older = r_object(clutches).rename(columns=str)
    older = older[older["Class"] == "Aves"].rename(columns=_AMNIOTE_COLUMNS)
    older = older.assign(species=older["Genus"] + " " + older["Species"]).drop_duplicates("species")
    return (
        birds[list(_BIRD_COLUMNS)].rename(columns=_BIRD_COLUMNS),
        older[["species", "common_name", *_AMNIOTE_COLUMNS.values()]],
    )


def compiled(birds: pd.DataFrame, older: pd.DataFrame) -> dict[str, Any]:
    """The columns of the joined table, and the fields of its `Names`, as JSON holds them."""
    birds, older = birds.reset_index(drop=True), older.reset_index(drop=True)
    scientific, english = (birds[name].map(search_key).tolist() for name in ("species", "common_name"))
    former, former_english = (older[name].fillna("").map(search_key).tolist() for name in ("species", "common_name"))
    rows = {key: row for keys in (english, scientific) for row, key in enumerate(keys)}
    present = _present_rows(former, former_english, scientific, english, birds["family"].tolist())

    # A species that kept its name takes its clutch from that row, and not from a synonym's.
    places = sorted(present, key=lambda place: former[place] in rows)
    taken = {present[place]: place for place in places}
    table = birds.join(older[list(_AMNIOTE_COLUMNS.values())].iloc[list(taken.values())].set_axis(list(taken)))

    other_names = [(names[place], row) for names in (former, former_english) for place, row in present.items()]
    other_names += [
        (search_key(name), rows[key]) for name, to in OTHER_NAMES.items() if (key := search_key(to)) in rows
    ]
    for name, row in other_names:
        if name:
            rows.setdefault(name, row)
    sources = table["survival_source"].fillna("") + "," + table["age_source"].fillna("")
    return {
        "columns": {name: cells.astype(object).where(cells.notna(), None).tolist() for name, cells in table.items()},
        "names": {
            "rows": rows,
            "by_stem": {f"{_genus(name)} {_stem(name)}": row for row, name in enumerate(scientific)},
            "kin": _kin(scientific, [(former[place], scientific[row]) for place, row in present.items()]),
            "studied": sources.str.count(r"\d{4}").tolist(),
        },
    }


def _present_rows(
    former: list[str], former_english: list[str], scientific: list[str], english: list[str], families: list[str]
) -> dict[int, int]:
    """The present species of each older one: by either name, or else by an epithet that is alone in its family."""
    by_scientific, by_english = ({key: row for row, key in enumerate(keys)} for keys in (scientific, english))
    named = (by_scientific.get(one, by_english.get(other)) for one, other in zip(former, former_english, strict=True))
    present = {place: row for place, row in enumerate(named) if row is not None}
    family_of = {_genus(former[place]): families[row] for place, row in present.items()}
    family_of |= {_genus(name): family for name, family in zip(scientific, families, strict=True)}
    by_epithet = defaultdict(list)
    for row, name in enumerate(scientific):
        by_epithet[families[row], _stem(name)].append(row)
    for place, name in enumerate(former):
        alike = by_epithet[family_of.get(_genus(name), ""), _stem(name)]
        if place not in present and len(alike) == 1:
            words = set(former_english[place].split())
            if not words or words & set(english[alike[0]].split()):
                present[place] = alike[0]
    return present


def _kin(scientific: list[str], moves: list[tuple[str, str]]) -> dict[str, list[str]]:
    """Each genus with those that it gave species to or took them from, and those that shared a former genus with it."""
    became: dict[str, set[str]] = defaultdict(set)
    for former, present in (*zip(scientific, scientific, strict=True), *moves):
        became[_genus(former)] |= {_genus(former), _genus(present)}
    kin: dict[str, set[str]] = defaultdict(set)
    for genera in (*became.values(), *(set(line.split()) for line in RELATED_GENERA)):
        for genus in genera:
            kin[genus] |= genera
    return {genus: sorted(genera) for genus, genera in kin.items()}


def _genus(name: str) -> str:
    return name.split()[0]


def _stem(name: str) -> str:
    return epithet_stem(name.split()[1])
