"""Checks that a table is the tidy form of its kind."""

from typing import Any

import numpy as np
import pandas as pd

from birddash.data.arrays import Ints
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
    typed = {column.name: _typed(table[column.name], column) for column in columns}
    order = _order({name: typed[name] for name in form.key if name in typed}, len(table))
    return pd.DataFrame({column.name: _taken(typed.pop(column.name), order) for column in columns}, copy=False)


def _order(key: dict[str, pd.Series], rows: int) -> Ints:
    """The rows as the key sorts them. Text is compared by its codes, which take far less memory."""
    if not key:
        return np.arange(rows)
    ranks = [np.asarray(cells.cat.codes if cells.dtype == "category" else cells) for cells in key.values()]
    order = np.lexsort(ranks[::-1])
    repeated = np.all([(ordered := each[order])[1:] == ordered[:-1] for each in ranks], axis=0)
    if repeated.any():
        row = int(order[1:][repeated].min())
        raise DataError(
            f"Row {row + 1} repeats {', '.join(f'{name} {cells.iloc[row]}' for name, cells in key.items())}."
        )
    return order


def _taken(cells: pd.Series, order: Ints) -> Any:
    if cells.dtype == "category":
        return cells.cat.categories.array.take(cells.cat.codes.to_numpy()[order])
    return cells.to_numpy()[order]


def _typed(cells: pd.Series, column: Column) -> pd.Series:
    def refuse(wrong: pd.Series, why: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            shown = "" if pd.isna(cells.iloc[row]) else f"“{str(cells.iloc[row])[:40]}” "
            raise DataError(f"Row {row + 1}, column {column.name}: {shown}{why}.")

    if column.type == "text":
        codes, names = pd.factorize(cells)
        cleaned = np.array([" ".join(str(name).split()) for name in names] + [""], dtype=object)
        ranks, texts = pd.factorize(cleaned, sort=True)
        text = pd.Series(pd.Categorical.from_codes(ranks[codes], pd.Index(texts, dtype="str")))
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
