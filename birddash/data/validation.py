"""Checks that a table is the tidy form of its kind."""

import numpy as np
import pandas as pd

from birddash.data.errors import DataError
from birddash.data.kinds import KINDS, Column


def validated(kind: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the kind's columns, typed and sorted by key, or name the first cell that is wrong."""
    if kind not in KINDS:
        raise DataError(f"{kind!r} is no kind of data set. Choose from: {', '.join(KINDS)}.")
    form = KINDS[kind]
    table = table.rename(columns=str).reset_index(drop=True)
    if table.empty:
        raise DataError(f"{form.label}: the table has no rows.")
    missing = [column.name for column in form.columns if column.required and column.name not in table]
    if missing:
        raise DataError(f"{form.label}: there is no column {', '.join(missing)}.")
    columns = form.columns_among(table.columns)
    tidy = pd.DataFrame({column.name: _typed(table[column.name], column) for column in columns})
    key = [name for name in form.key if name in tidy]
    if not key:
        return tidy
    ordered = tidy.sort_values(key, kind="stable")
    keys = [np.asarray(ordered[name]) for name in key]
    repeated = np.all([cells[1:] == cells[:-1] for cells in keys], axis=0)
    if repeated.any():
        row = int(ordered.index[1:][repeated].min())
        where = ", ".join(f"{name} {tidy[name].iloc[row]}" for name in key)
        raise DataError(f"Row {row + 1} repeats {where}.")
    return ordered.reset_index(drop=True)


def _typed(cells: pd.Series, column: Column) -> pd.Series:
    def refuse(wrong: pd.Series, why: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            shown = "" if pd.isna(cells.iloc[row]) else f"“{str(cells.iloc[row])[:40]}” "
            raise DataError(f"Row {row + 1}, column {column.name}: {shown}{why}.")

    if column.type == "text":
        codes, names = pd.factorize(cells)
        cleaned = np.array([" ".join(str(name).split()) for name in names] + [""], dtype=object)
        text = pd.Series(cleaned[codes], dtype="str")
        if not column.blank_ok:
            refuse(text == "", "a name is needed")
        return text

    if not pd.api.types.is_numeric_dtype(cells):
        cells = cells.mask(cells == "")
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    refuse(cells.notna() & ~np.isfinite(numbers), "is not a number")
    if not column.blank_ok:
        refuse(numbers.isna(), "a value is needed")
    if column.low is not None:
        refuse(numbers < column.low, f"is below {column.low:g}")
    if column.high is not None:
        refuse(numbers > column.high, f"is above {column.high:g}")
    if column.type == "whole":
        refuse(numbers != numbers.round(), "is not a whole number")
        return numbers.astype(np.int64)
    return numbers
