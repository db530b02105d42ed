"""Data sets of one kind as one: those of several files, or a study's own and those added to it."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from birddash.data.climate import YEARLY
from birddash.data.dataset import Dataset
from birddash.data.kinds import GROUP, KINDS
from birddash.data.merge import joined_sources
from birddash.data.names import name_key, spelled_like
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.study import Study

_PLACES = ("population", "site")  # a population's position stands under its name as a site
_PER_PAIR = {"pairs": 1, "females": 1, "individuals": 2}
_THE_STUDY = "The study"
_YEARLY_MARK = " (yearly)"
_UNIT = re.compile(
    r"(?i)(.+?)[ _,(\[]+(?:in )?(?:°|º|deg(?:rees)?[ _.]?)?(c|f|k|celsius|fahrenheit|mm|cm|m|in|hpa|h|%|m/s)[)\]]?"
)


def joined_to(study: Study, datasets: Iterable[Dataset], choices: Choices) -> list[Dataset]:
    """The data sets to save in a study that may hold their kinds already."""
    options = {"add": "Add these to them", "replace": "Replace them with these"}
    joined = []
    for dataset in datasets:
        kind = dataset.kind
        wording = f"The study already holds {KINDS[kind].label.lower()}"
        adding = kind in study and choices.decide(f"held-{kind}", wording, options, "add") == "add"
        others = _names_in(
            each.table.filter([*_PLACES, "species"]) for each in study.datasets.values() if each.kind != kind
        )
        if (table := _respelled(dataset.table, others)) is not dataset.table:
            dataset = Dataset.of(kind, table, dataset.source)
        joined.append(merged([study[kind], dataset], choices, corrections=True) if adding else dataset)
    return joined


def merged(several: Sequence[Dataset], choices: Choices, corrections: bool = False) -> Dataset:
    """Where they disagree, the user says whose values hold.

    With `corrections` the first is a study's own, and a blank in the second may be meant to replace its value.
    """
    if len(several) == 1:
        return several[0]
    kind, sources = several[0].kind, [each.source or "the file" for each in several]
    names = list(dict.fromkeys([_THE_STUDY, *sources[1:]] if corrections else sources))
    named = " and ".join(listed(names).rsplit(", ", 1)) if len(names) < 6 else listed(names)
    options = {"last": "Keep the values of the one named last", "first": "Keep those of the one named first"}
    if corrections:
        options = {"last": "Take the new values", "first": "Keep the study's"}
    if len({each.digest for each in several}) == 1:
        choices.note(f"The same {KINDS[kind].label.lower()} came twice, and are kept once.")
        return several[0]
    unlike = kind == "ensemble" and len({tuple(each.table.columns) for each in several}) > 1
    if kind == "m_array" and (by_age := _m_arrays_by_age(several)):
        return by_age
    if kind in ("tree", "m_array") or unlike:
        wording = f"{named} each hold a whole {KINDS[kind].label.lower()}, and a study has one."
        return several[0 if choices.ask(f"overlap-{kind}", wording, options) == "first" else -1]
    tables, seen = [], pd.DataFrame()
    for each in several:
        table = _respelled(each.table, seen)
        tables.append(_in_held_units(table, seen, kind, choices) if "unit" in table and "unit" in seen else table)
        seen = _names_in([seen, tables[-1]])
    if kind == "climate":
        tables = _climates_aligned(tables, choices)
    table = _overlaid(tables, kind, named, options, choices, corrections)
    return Dataset.of(kind, _described_alike(table, kind), joined_sources(several))


def _overlaid(
    tables: list[pd.DataFrame], kind: str, named: str, options: dict[str, str], choices: Choices, corrections: bool
) -> pd.DataFrame:
    """One row for each key. `named` says whose tables they are, and `options` word keeping the first or the last."""
    table = pd.concat(tables, ignore_index=True)
    key = [name for name in KINDS[kind].key if name in table]
    rows = table.mask(table == "").groupby(key, sort=False, dropna=False)
    differing, blanked = rows.nunique() > 1, _blanked(tables[0], tables[1], key) if corrections else pd.DataFrame()
    sentences, keep = [], "last"
    if (count := differing.any(axis=1).sum()) > 0:
        sentences.append(f"{named} disagree in {count:,} of their rows, such as {_example(differing, rows)}.")
    if (count := blanked.any(axis=1).sum()) > 0:
        sentences.append(
            f"The new data leave a value blank in {count:,} of the study's rows, such as {_example(blanked, rows)}."
        )
        filled = {"filled": "Take the new values, but not the blanks"} if len(sentences) > 1 else {}
        options |= {"last": "Take the new data, blanks too", **filled}
    if sentences:
        keep = choices.ask(f"overlap-{kind}", " ".join(sentences), options)
    result = rows.first() if keep == "first" else rows.last()
    if keep == "last" and len(blanked):
        result = result.mask(blanked.reindex_like(result).eq(True))
    if corrections and keep != "first" and "se" in tables[0] and "se" not in tables[1]:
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
    any_monthly, aligned = any("month" in table for table in tables), []
    held: dict[tuple[str, bool], str] = {}  # by a variable's name without its unit, and whether it is yearly
    for table in tables:
        table = table.assign(month=table.get("month", YEARLY)) if any_monthly else table
        monthly = set(table[table["month"] != YEARLY].dropna(axis=1, how="all")) if any_monthly else set()
        earlier, names = dict(held), dict[str, str]()
        for name in map(str, table.columns.difference(["year", "month"], sort=False)):
            bare, unit = _name_and_unit(name.removesuffix(_YEARLY_MARK))
            yearly = name not in monthly
            known = earlier.get((bare, yearly), "")
            units = {unit, _name_and_unit(known.removesuffix(_YEARLY_MARK))[1]} - {""}
            if known and len(units) < 2 and known not in table and known not in names.values():
                names[name] = known
                choices.note(f"{quoted(name)} is taken for the same variable as {quoted(known)}.")
            elif not known and earlier.get((bare, not yearly)) == name:
                names[name] = name + (_YEARLY_MARK if yearly else " (monthly)")
            held.setdefault((bare, yearly), names.get(name, name))
        aligned.append(table.rename(columns=names))
    return aligned


def _name_and_unit(variable: str) -> tuple[str, str]:
    """“Temperature (°C)” and “temperature_degC” both give temperature and c."""
    found = _UNIT.fullmatch(variable)
    if not found:
        return name_key(variable), ""
    return name_key(found[1]), found[2].lower()[:1] if len(found[2]) > 4 else found[2].lower()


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
        answer = choices.ask(
            f"unit-{unit}-as-{old}", f"{names}: the series is of {old}, but the new counts are of {unit}.", options
        )
        if answer == "apart":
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
    described = [
        name for name in table.columns if name not in series and name.partition("_")[0] in ("unit", "species", GROUP)
    ]
    if kind in ("counts", "survey") and described:
        table[described] = table[described].fillna(table.groupby(series)[described].transform("first"))
    return table
