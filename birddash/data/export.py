"""A data set as the text of its tidy file, which reads back as the same data set."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS

CREDIT_COLUMN = "credit"

# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe stands before it.
_NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")
_GUARDED = re.compile(r"'+[=+\-@]")


def guarded(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if _GUARDED.match(text) else text


def file_name(dataset: Dataset) -> str:
    return "tree.nwk" if dataset.kind == "tree" else f"{dataset.kind}.csv"


def to_text(dataset: Dataset, credits: Sequence[str] = ()) -> str:
    """Tidy CSV, or Newick for a tree. A CSV holds any `credits` in a last column."""
    return "".join(text_blocks(dataset, credits))


def text_blocks(dataset: Dataset, credits: Sequence[str] = ()) -> Iterator[str]:
    """The same in pieces, so that a large table is never in memory whole."""
    if dataset.kind == "tree":
        yield f"{dataset.table['newick'].iloc[0]}\n"
        return
    for number, table in enumerate(dataset.blocks()):
        if credits:
            table = table.assign(**{CREDIT_COLUMN: ["" if number else " ".join(credits), *[""] * (len(table) - 1)]})
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        if not number:
            writer.writerow(guarded(str(name)) for name in table.columns)
        writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))
        yield text.getvalue()


def table_from_text(kind: str, content: bytes) -> pd.DataFrame:
    """The table that `to_text` wrote, with no guesses. Raises `ValueError` or `csv.Error` if it is not so written."""
    if kind == "tree":
        return pd.DataFrame({"newick": [content.decode("utf-8-sig")]})
    header = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline="")), [])
    text = [column.name for column in KINDS[kind].columns_among(header) if column.type == "text"]
    table = pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=[unguarded(name) for name in header],
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    if not isinstance(table.index, pd.RangeIndex):
        raise DataError("Its rows have more cells than its header.")
    return table.assign(**{name: table[name].map(unguarded, na_action="ignore") for name in text})


def as_written(kind: str, content: bytes, source: str) -> Dataset | None:
    """The data set whose text this is, letter for letter, if there is one."""
    with suppress(ValueError, csv.Error):  # `DataError` is one too
        dataset = Dataset.of(kind, table_from_text(kind, content), source)
        return dataset if to_text(dataset) == content.decode("utf-8-sig") else None
    return None


def _cells(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)
    written = [guarded(value) if isinstance(value, str) else _number(float(value)) for value in values] + [""]
    return [written[code] for code in codes.tolist()]


def _number(value: float) -> str:
    text = repr(value).removesuffix(".0")
    # 1.234 is 1234 in half of Europe; 1.2340 is the same everywhere.
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
