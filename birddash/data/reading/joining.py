"""Data sets of one kind as one: those of several files, or a study's own and those added to it."""

import re
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from typing import Any

import pandas as pd

from birddash.data.climate import YEARLY
from birddash.data.dataset import Dataset
from birddash.data.kinds import GROUP, KINDS
from birddash.data.merge import joined_sources
from birddash.data.names import name_key, spelled_like
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.series import populations_of
from birddash.data.study import Study
from birddash.data.tree import Tree

NAMED_BY = {"counts": "population", "survey": "species", "life_history": "species"}
_PLACES = ("population", "site")  # a population's position stands under its name as a site
_PER_PAIR = {"pairs": 1, "females": 1, "individuals": 2}
_WHOSE = {  # by whether the first is a study's own
    False: {"last": "Keep the values of the one named last", "first": "Keep those of the one named first"},
    True: {"last": "Take the new values", "first": "Keep the study's"},
}
_UNIT = re.compile(
    r"(?i)(.+?)[ _,(\[]+(?:in )?(?:°|º|deg(?:rees)?[ _.]?)?(c|f|k|celsius|fahrenheit|mm|cm|m|in|hpa|h|%|m/s)[)\]]?"
)


def birds_of(datasets: Iterable[Dataset]) -> list[str]:
    """The species that are counted, or the populations that name none; failing those, the species with traits."""
    by_kind = {each.kind: each for each in datasets}
    if "counts" in by_kind:
        return list(dict.fromkeys(each.species or each.name for each in populations_of(by_kind["counts"]).values()))
    return next((by_kind[kind].distinct("species") for kind in NAMED_BY if kind in by_kind), [])


def mismatches(study: Study) -> list[str]:
    """Sentences on the species and sites that one table names and another lacks."""
    species = [each.species or each.name for each in study.populations.values()]
    species += study.survey.species if "survey" in study else []
    lacking = {"have no life-history traits": [name for name in species if study.traits and not study.traits_for(name)]}
    if "tree" in study:
        tips = species or study.traits
        lacking["are not in the tree"] = list(filterfalse(Tree.of(study["tree"]).__contains__, tips))
    if "survey" in study and "sites" in study and {"latitude", "x"} & set(sites := study["sites"].table):
        placed = set(sites.filter(["site", "latitude", "longitude", "x", "y"]).dropna(thresh=3)["site"])
        lacking["sites have no position"] = list(filterfalse(placed.__contains__, study.survey.sites))
    return [f"These {what}: {listed(list(dict.fromkeys(names)), 12)}." for what, names in lacking.items() if names]


def joined_by_kind(datasets: Sequence[Dataset], choices: Choices, national_sites: bool) -> dict[str, Dataset]:
    """Sites take the survey's spelling, and a national list of them is cut down to the survey's."""
    kinds = dict.fromkeys(each.kind for each in datasets)
    found = {kind: _merged([each for each in datasets if each.kind == kind], choices) for kind in kinds}
    if "survey" in found and "sites" in found:
        surveyed = pd.DataFrame({"site": found["survey"].distinct("site")})
        table = _respelled(found["sites"].table, surveyed)
        used = table[table["site"].isin(surveyed["site"])]
        found["sites"] = Dataset.of("sites", used if national_sites and len(used) else table, found["sites"].source)
    return found


def joined_to(study: Study, datasets: Iterable[Dataset], choices: Choices) -> dict[str, Dataset]:
    """The data sets to save in a study that may hold their kinds already."""
    options, joined = {"add": "Add these to them", "replace": "Replace them with these"}, {}
    for dataset in datasets:
        kind, wording = dataset.kind, f"The study already holds {KINDS[dataset.kind].label.lower()}"
        adding = kind in study and choices.decide(f"held-{kind}", wording, options, "add") == "add"
        others = [each.table.filter([*_PLACES, "species"]) for each in study.datasets.values() if each.kind != kind]
        if (table := _respelled(dataset.table, _names_in(others))) is not dataset.table:
            dataset = Dataset.of(kind, table, dataset.source)
        joined[kind] = _merged([study[kind], dataset], choices, corrections=True) if adding else dataset
    return joined


def _merged(several: Sequence[Dataset], choices: Choices, corrections: bool = False) -> Dataset:
    """Where they disagree, the user says whose values hold.

    With `corrections` the first is a study's own, and a blank in the second may be meant to replace its value.
    """
    kind, label = several[0].kind, KINDS[several[0].kind].label.lower()
    if len(several) == 1:
        return several[0]
    if len({each.digest for each in several}) == 1:
        choices.note(f"The same {label} came twice, and are kept once.")
        return several[0]
    if kind == "m_array" and (by_age := _m_arrays_by_age(several)):
        return by_age
    named = "The study and the new data" if corrections else listed([each.source for each in several])
    if kind in ("tree", "m_array") or (kind == "ensemble" and len({tuple(each.columns) for each in several}) > 1):
        wording = f"{named} each hold a whole {label}, and a study has one."
        return several[0 if choices.ask(f"overlap-{kind}", wording, **_WHOSE[corrections]) == "first" else -1]
    table = _overlaid(_aligned(several, choices), kind, named, choices, corrections)
    return Dataset.of(kind, _described_alike(table, kind), joined_sources(several))


def _aligned(several: Sequence[Dataset], choices: Choices) -> list[pd.DataFrame]:
    """Their tables, with the names and units of those before them."""
    tables, seen, kind = [], pd.DataFrame(), several[0].kind
    for each in several:
        table = _respelled(each.table, seen)
        tables.append(_in_held_units(table, seen, kind, choices) if "unit" in table and "unit" in seen else table)
        seen = _names_in([seen, tables[-1]])
    return _climates_aligned(tables, choices) if kind == "climate" else tables


def _overlaid(tables: list[pd.DataFrame], kind: str, named: str, choices: Choices, corrections: bool) -> pd.DataFrame:
    """One row for each key. `named` says whose tables they are."""
    table = pd.concat(tables, ignore_index=True)
    key = [name for name in KINDS[kind].key if name in table]
    rows = table.mask(table == "").groupby(key, sort=False, dropna=False)
    differing, blanked = rows.nunique() > 1, _blanked(tables[0], tables[1], key) if corrections else pd.DataFrame()
    sentences, options = [], dict(_WHOSE[corrections])
    if count := differing.any(axis=1).sum():
        sentences.append(f"{named} disagree in {count:,} of their rows, such as {_example(differing, rows)}.")
    if count := blanked.any(axis=1).sum():
        options |= {"filled": "Take the new values, but not the blanks"} if sentences else {}
        options["last"] = "Take the new data, blanks too"
        sentences.append(f"A value is now blank in {count:,} of the study's rows, such as {_example(blanked, rows)}.")
    if (keep := choices.ask(f"overlap-{kind}", " ".join(sentences), **options) if sentences else "last") == "first":
        return rows.first().reset_index()
    result = rows.last()
    result = result.mask(blanked.reindex_like(result).eq(True)) if keep == "last" and len(blanked) else result
    if corrections and "se" in tables[0] and "se" not in tables[1]:
        result["se"] = result["se"].mask(differing["count"] | result["count"].isna())  # it was the old count's
    return result.reset_index()


def _m_arrays_by_age(several: Sequence[Dataset]) -> Dataset | None:
    """The m-arrays as one table, if each is of another age."""
    tables = [each.table.assign(age=each.table.get("age", "adult")) for each in several]
    ages = [age for table in tables for age in table["age"].replace("", "adult").unique()]
    if len(set(ages)) < len(ages):
        return None
    return Dataset.of("m_array", pd.concat(tables).sort_index(axis=1).fillna(0), joined_sources(several))


def _climates_aligned(tables: list[pd.DataFrame], choices: Choices) -> list[pd.DataFrame]:
    """With one name for each variable. Monthly records stay whole beside variables that have one value a year."""
    held: dict[str, bool] = {}  # whether each variable so far is yearly
    aligned = []
    for table in tables:
        months = table.get("month", pd.Series(YEARLY, table.index))
        yearly = {str(h): not c[months != YEARLY].count() for h, c in table.items() if h not in ("year", "month")}
        spare = {name: kind for name, kind in held.items() if name not in table or kind != yearly[name]}
        names = {h: h if held.get(h) == kind else _continued(h, kind, spare) for h, kind in yearly.items()}
        for name in names.keys() - names.values():
            choices.note(f"{quoted(name)} is kept as {quoted(names[name])}.")
        held |= {names[name]: kind for name, kind in yearly.items()}
        aligned.append(table.assign(month=months).rename(columns=names))
    return aligned if any("month" in table for table in tables) else [each.drop(columns="month") for each in aligned]


def _continued(name: str, yearly: bool, spare: dict[str, bool]) -> str:
    """The variable that this one continues, which is then no longer spare: “Temperature (°C)” does “temperature”."""
    bare, unit = _name_and_unit(name)
    for other, (its_name, its_unit) in ((each, _name_and_unit(each)) for each in spare if spare[each] == yearly):
        if its_name == bare and len({unit, its_unit} - {""}) < 2:
            del spare[other]
            return other
    return f"{name} ({'yearly' if yearly else 'monthly'})" if name in spare else name


def _name_and_unit(variable: str) -> tuple[str, str]:
    found = _UNIT.fullmatch(bare := re.sub(r" \((yearly|monthly)\)$", "", variable))
    return (name_key(found[1]), found[2].lower()[: 1 if len(found[2]) > 4 else None]) if found else (name_key(bare), "")


def _names_in(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A short table with all their headings, and each combination of their texts."""
    short = [each[~each.select_dtypes(exclude="number").assign(all=0).duplicated()] for each in tables if len(each)]
    return pd.concat(short, ignore_index=True) if short else pd.DataFrame()


def _respelled(table: pd.DataFrame, seen: pd.DataFrame) -> pd.DataFrame:
    """Names and headings that differ from those seen only in case or spacing take their spelling."""
    for column in table.columns.intersection([*_PLACES, "species", "individual", "scenario", "member", "variable"]):
        alike = seen.columns.intersection(list(_PLACES) if column in _PLACES else [column])
        known = {name for other in alike for name in seen[other].dropna().unique()}
        if spelling := spelled_like(table[column].unique(), known):
            table = table.assign(**{column: table[column].replace(spelling)})
    headings = spelled_like(table.columns, seen.columns)
    return table.rename(columns=headings) if headings else table


def _in_held_units(table: pd.DataFrame, seen: pd.DataFrame, kind: str, choices: Choices) -> pd.DataFrame:
    """Counts of one thing never continue a series of another unasked."""
    series = KINDS[kind].key[0]
    units = seen[seen["unit"].fillna("") != ""].drop_duplicates(series).set_index(series)["unit"]
    held, new, table = table[series].map(units), table["unit"], table.copy()
    clash = held.notna() & (new != "") & (held != new)
    for old, unit in dict.fromkeys(zip(held[clash], new[clash], strict=True)):
        rows = (held == old) & (new == unit)
        factor = _PER_PAIR[old] / _PER_PAIR[unit] if {old, unit} <= _PER_PAIR.keys() else 1
        options = {"apart": "Keep them as a series of their own"}
        if factor != 1:
            options["convert"] = f"{'Halve' if factor < 1 else 'Double'} them, taking two birds as a pair"
        options["same"] = f"Add them as they are: they stand for {old} too"
        names = listed([quoted(name) for name in table.loc[rows, series].unique()], 3)
        wording = f"{names}: the series is of {old}, but the new counts are of {unit}."
        if (answer := choices.ask(f"unit-{unit}-as-{old}", wording, **options)) == "apart":
            table.loc[rows, series] += f" ({unit})"
        else:
            table.loc[rows, "unit"] = old
            table.loc[rows, table.columns.intersection(["count", "se"])] *= factor if answer == "convert" else 1
    return table


def _blanked(held: pd.DataFrame, new: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """For the rows and numeric columns that both have, whether the new table lacks a number that the held one has."""
    if not set(key) <= set(held) & set(new):
        return pd.DataFrame()
    old, fresh = (each.set_index(key).select_dtypes(float) for each in (held, new))
    old, fresh = old.align(fresh, join="inner")
    return old.notna() & fresh.isna()


def _example(marked: pd.DataFrame, rows: Any) -> str:
    """The first marked cell, and its values: “Wren, 2020” (count 12 and 15)."""
    where: Any = marked.any(axis=1).idxmax()
    column = marked.loc[where].idxmax()
    parts = where if isinstance(where, tuple) else (where,)
    values = rows.get_group(parts)[column].dropna().unique()[:3]
    shown = " and ".join(quoted(each) if isinstance(each, str) else f"{each:g}" for each in values)
    return f"{quoted(', '.join(map(str, parts)))} ({column} {shown})"


def _described_alike(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A row that does not name its unit, species or group takes that of its series."""
    series = [name for name in KINDS[kind].key if name != "year"]
    described = [name for name in table.columns.difference(series) if name.split("_")[0] in ("unit", "species", GROUP)]
    if kind in ("counts", "survey") and described:
        table[described] = table[described].fillna(table.groupby(series)[described].transform("first"))
    return table
