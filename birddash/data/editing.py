"""Corrections to a data set, row by row. Each names the row as it was, so that none can overwrite another unseen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from birddash.data.age_table import age_tables_of
from birddash.data.captures import m_arrays_of, recoveries_of
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS, UNITS
from birddash.data.life_history import life_histories_of
from birddash.data.names import spelled_like
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.spelling import is_missing, parse_number

Row = Mapping[str, str]  # column -> text
_USUAL_GAP = 25  # years; a new row further than this from all others is asked about


class StaleEdit(DataError):
    """A row is no longer what the editor saw."""


@dataclass(frozen=True)
class Edit:
    was: Row | None  # None adds a row
    now: Row | None  # None removes one


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if pd.isna(value) else repr(float(value)).removesuffix(".0")  # type: ignore[arg-type]


def rows_as_text(table: pd.DataFrame) -> list[list[str]]:
    return [list(map(cell_text, row)) for row in table.itertuples(index=False)]


def matching_rows(table: pd.DataFrame, find: str) -> pd.DataFrame:
    """The rows in which each word is part of a name, or a whole year."""
    wanted = np.ones(len(table), bool)
    searched = {name: pd.factorize(cells) for name, cells in table.items() if find and cells.dtype.kind != "f"}
    for word in find.casefold().split()[:8]:
        found = np.zeros(len(table), bool)
        for codes, values in searched.values():
            hits = [word in each.casefold() if isinstance(each, str) else word == str(each) for each in values]
            found |= np.array(hits)[codes]
        wanted &= found
    return table[wanted]


def edited(dataset: Dataset, edits: Sequence[Edit]) -> Dataset:
    table, key = dataset.table, _key(dataset)
    if not key:
        raise DataError("A tree cannot be edited here. Upload a new one.")
    index = pd.MultiIndex.from_frame(table[key])
    gone = [_position(dataset, index, edit.was) for edit in edits if edit.was is not None]
    added = [_typed(dataset, _without_stale_error(edit.was, edit.now)) for edit in edits if edit.now is not None]
    remaining = table.drop(index=gone)
    for name in (name for name in key if table[name].dtype.kind not in "if"):
        known = remaining[name].unique()  # "wren" continues "Wren"
        spelling = {new: spelled_like([new], known).get(new, new) for new in {str(row[name]) for row in added}}
        added = [row | {name: spelling[str(row[name])]} for row in added]
    taken, freed = set(), set(gone)
    for row in added:
        identity = tuple(row[name] for name in key)
        name = ", ".join(map(cell_text, identity))
        if identity in taken:
            raise DataError(f"Your changes hold two rows for {name}. Remove one.")
        if identity in index and (at := index.get_loc(identity)) not in freed:
            raise StaleEdit(f"Nothing was saved: there is already a row for {name}{_values(dataset, _row(table, at))}.")
        taken.add(identity)
    parts = [remaining, *([pd.DataFrame(added)] if added else [])]
    changed = Dataset.of(dataset.kind, pd.concat(parts, ignore_index=True), dataset.source)
    if changed.kind == "m_array":
        m_arrays_of(changed)
    elif changed.kind == "recoveries":
        recoveries_of(changed)
    elif changed.kind == "rates":
        life_histories_of(changed)
    elif changed.kind == "age_table":
        age_tables_of(changed)
    return changed


def _without_stale_error(was: Row | None, now: Row) -> Row:
    """A standard error belongs to the count that it came with."""
    is_stale = was and "se" in now and now["se"] == was.get("se") and now.get("count") != was.get("count")
    return {**now, "se": ""} if is_stale else now


def rebased(dataset: Dataset, edits: Sequence[Edit], keep: Literal["mine", "theirs"]) -> list[Edit]:
    """The edits as they apply to a data set that has changed since. `keep` says whose value holds if both changed."""
    index = pd.MultiIndex.from_frame(dataset.table[_key(dataset)])

    def held(row: Row | None) -> Row | None:
        identity = row and _identity(dataset, row)
        return _row(dataset.table, index.get_loc(identity)) if identity and identity in index else None

    moving = [held(edit.was) for edit in edits if edit.was]
    result = []
    for edit in edits:
        was, now = held(edit.was), edit.now
        if edit.was and was and now:
            mine = {name: text for name, text in now.items() if text != edit.was.get(name)}
            now = {
                **was,
                **{name: text for name, text in mine.items() if keep == "mine" or was.get(name) == edit.was.get(name)},
            }
        elif edit.was and was != edit.was and keep == "theirs":
            continue
        if (in_the_way := held(now)) and in_the_way not in moving:
            if keep == "theirs":
                continue
            result += [Edit(was, None)] if was else []
            was = in_the_way
        result += [Edit(was, now)] if was != now else []
    return result


def doubtful_years(dataset: Dataset, edits: Sequence[Edit]) -> str:
    """A question about new years that look mistyped, or "" if there are none."""
    column = next((name for name in _key(dataset) if name.endswith("year")), None)
    if column is None:
        return ""
    held = sorted(set(dataset.table[column].tolist()))
    latest = np.inf if dataset.kind == "ensemble" else max(held[-1], date.today().year)
    new = sorted({int(_typed(dataset, edit.now)[column]) for edit in edits if edit.now} - set(held))
    # A run of years that leads away from the others, step by step, is no slip.
    years = np.array(sorted([*held, *new]))
    runs = np.split(years, np.flatnonzero(np.diff(years) > _USUAL_GAP) + 1)
    apart = {year for run in runs if not set(run) & set(held) for year in run}
    odd = [str(year) for year in new if year in apart or year > latest]
    if not odd:
        return ""
    why = "lies in the future" if int(odd[0]) > latest else f"lies far from the other years, {held[0]} to {held[-1]}"
    more = f" Check {listed(odd[1:])} too." if odd[1:] else ""
    return f"The year {odd[0]} {why}.{more} Is that what you meant?"


def described(dataset: Dataset, edits: Sequence[Edit]) -> str:
    """For the history: “North wood, 2007: count 88 → 90”."""
    key, said = _key(dataset), []
    for edit in edits[:6]:
        was, now = edit.was or {}, _without_stale_error(edit.was, edit.now or {})
        name = ", ".join((was or now).get(column, "") for column in key)
        if was and now:
            changed = [column for column in now if now[column] != was.get(column)]
            moves = [f"{each} {was.get(each) or 'blank'} → {now[each] or 'blank'}" for each in changed]
            said.append(f"{name}: {listed(moves, 3)}")
        else:
            said.append(f"Added {name}{_values(dataset, now)}" if now else f"Removed {name}")
    return "; ".join(said) + (f"; and {len(edits) - 6:,} more rows" if len(edits) > 6 else "")


def entered_count(dataset: Dataset, entry: Row) -> Edit:
    """One year's count of a known series, in place of any row that it has for that year."""
    table, names = dataset.table, [name for name in _key(dataset) if name != "year"]
    own = table[np.all([table[name] == entry.get(name, "") for name in names], axis=0)]
    like = _row(own, -1) if len(own) else {}
    now = {str(name): like.get(str(name), "") if cells.dtype.kind != "f" else "" for name, cells in table.items()}
    now |= {name: entry.get(name, "") for name in (*names, "year", "count")}
    typed = _typed(dataset, now)
    if pd.isna(typed["count"]):
        raise DataError("Give the count. Write 0 if you looked and found none.")
    if len(own) and not own["year"].min() - 100 <= typed["year"] <= own["year"].max() + 100:
        raise DataError(f"The year {now['year']} lies far from the others. Write it with four digits.")
    held = own[own["year"] == typed["year"]]
    return Edit(_row(held, 0) if len(held) else None, now)


def _key(dataset: Dataset) -> list[str]:
    return [name for name in KINDS[dataset.kind].key if name in dataset.table]


def _row(table: pd.DataFrame, at: Any) -> Row:
    return dict(zip(map(str, table.columns), rows_as_text(table.iloc[[at]])[0], strict=True))


def _values(dataset: Dataset, row: Row) -> str:
    numbers = [f"{name} {text}" for name, text in row.items() if text and dataset.table[name].dtype.kind == "f"]
    return f": {listed(numbers, 3)}" if numbers else ""


def _identity(dataset: Dataset, row: Row) -> tuple[str | int, ...]:
    texts = {name: " ".join(row.get(name, "").split()) for name in _key(dataset)}
    return tuple(
        int(text) if dataset.table[name].dtype.kind == "i" and text.isdecimal() and len(text) < 9 else text
        for name, text in texts.items()
    )


def _position(dataset: Dataset, index: pd.MultiIndex, was: Row) -> int:
    identity = _identity(dataset, was)
    texts = list(map(str, identity))
    if identity not in index:
        raise StaleEdit(f"Nothing was saved: the row for {', '.join(texts)} has since been removed.")
    at = int(index.get_loc(identity))  # type: ignore[arg-type]
    for name, text in _row(dataset.table, at).items():
        if text != was.get(name, ""):
            raise StaleEdit(
                f"Nothing was saved: {name} of {', '.join(texts)} has since been changed to {quoted(text)}."
            )
    return at


def _typed(dataset: Dataset, row: Row) -> dict[str, str | float]:
    columns = {column.name: column for column in KINDS[dataset.kind].columns_among(dataset.table.columns)}
    where = ", ".join(filter(None, (row.get(name, "") for name in _key(dataset)))) or "A new row"
    if unknown := set(row) - set(dataset.table.columns):
        raise StaleEdit(f"Nothing was saved: the table no longer has the column {quoted(min(unknown))}.")
    typed: dict[str, str | float] = {}
    for name in map(str, dataset.table.columns):
        text, column = " ".join(row.get(name, "").split()), columns.get(name)
        blank = not text if column and column.type == "text" else is_missing(text)
        if blank and column and not column.blank_ok:
            raise DataError(f"{where}: {name} cannot be blank.")
        if column and column.type == "text":
            if name == "unit" and text not in ("", *UNITS):
                raise DataError(f"{where}: the unit is one of {', '.join(UNITS)}.")
            typed[name] = text
            continue
        typed[name] = value = np.nan if blank else _number(text, f"{where}: {name}")
        if column and column.low is not None and value < column.low:
            raise DataError(f"{where}: {name} cannot be below {column.low:g}.")
        if column and column.high is not None and value > column.high:
            raise DataError(f"{where}: {name} cannot be above {column.high:g}.")
        if column and column.type == "whole":
            if value % 1:
                raise DataError(f"{where}: {name} must be a whole number.")
            typed[name] = int(value)
    return typed


def _number(text: str, where: str) -> float:
    """The grid shows decimal points, so a point is one. A comma is too, unless it could mark thousands."""
    if not (number := parse_number(text)):
        raise DataError(f"{where} {quoted(text)} is not a number.")
    if "," in text and number.with_point != number.with_comma:
        raise DataError(
            f"{where} {quoted(text)} could be {number.with_point:g} or {number.with_comma:g}. Write one of those."
        )
    return number.with_point
