"""A data set as the text of its tidy file, which reads back as the same data set."""

import csv
import io
import re

import pandas as pd

from birddash.data.dataset import Dataset

# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe stands before it.
_NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")
_GUARDED = re.compile(r"'+[=+\-@]")


def guarded(text: str) -> str:
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if _GUARDED.match(text) else text


def file_name(dataset: Dataset) -> str:
    return "tree.nwk" if dataset.kind == "tree" else f"{dataset.kind}.csv"


def to_text(dataset: Dataset) -> str:
    """Tidy CSV, or Newick for a tree."""
    if dataset.kind == "tree":
        return f"{dataset.table['newick'].iloc[0]}\n"
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(guarded(str(name)) for name in dataset.table.columns)
    writer.writerows(zip(*(_cells(column) for _, column in dataset.table.items()), strict=True))
    return text.getvalue()


def _cells(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)
    written = [guarded(value) if isinstance(value, str) else _number(float(value)) for value in values] + [""]
    return [written[code] for code in codes.tolist()]


def _number(value: float) -> str:
    text = repr(value).removesuffix(".0")
    # 1.234 is 1234 in half of Europe; 1.2340 is the same everywhere.
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
