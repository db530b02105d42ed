"""Cells as text. A column holds each distinct text once, so that it is parsed once."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property
from itertools import count, islice, zip_longest
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.errors import DataError
from birddash.data.export import unguarded
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.limits import Limits
from birddash.data.reading.spelling import is_bracketed, is_missing, is_number, parse_number, says_no_birds, unmarked

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff\u00ad]")
_BATCH = 2_000
_COMPARED_ROWS = 500


def cleaned(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    return unguarded(text) if text.startswith("'") else text


def as_written(heading: str) -> str:
    """Without the number that tells apart two columns with one heading: “Year (2)” is “Year”."""
    return re.sub(r" \(\d+\)$", "", heading)


@dataclass(frozen=True, eq=False)
class Cells:
    codes: NDArray[np.integer[Any]]
    values: list[str]

    @classmethod
    def of(cls, codes: NDArray[np.integer[Any]], values: Sequence[str]) -> Self:
        """From values that need not be distinct."""
        merged, distinct = pd.factorize(np.array(values, object))
        return cls(merged.astype(np.int32)[codes], distinct.tolist())

    @classmethod
    def repeating(cls, text: str, times: int) -> Self:
        return cls(np.zeros(times, np.int32), [text])

    @classmethod
    def stacked(cls, columns: Sequence["Cells"]) -> Self:
        starts = np.cumsum([0, *(len(column.values) for column in columns)], dtype=np.int32)
        codes = np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=False)])
        return cls.of(codes, [value for column in columns for value in column.values])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, position: int) -> str:
        return self.values[self.codes[position]]

    def take(self, positions: Flags | Ints | slice) -> "Cells":
        codes, used = pd.factorize(self.codes[positions])
        return Cells(codes.astype(np.int32), [self.values[code] for code in used.tolist()])

    def map(self, function: Callable[[str], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        return np.array([function(value) for value in self.values], dtype)[self.codes]

    def renamed(self, function: Callable[[str], str]) -> "Cells":
        return Cells.of(self.codes, [function(value) for value in self.values])

    def joined(self, other: "Cells", join: Callable[[str, str], str]) -> "Cells":
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(other.values) + other.codes)
        split = (divmod(pair, len(other.values)) for pair in pairs.tolist())
        return Cells.of(codes, [join(self.values[left], other.values[right]) for left, right in split])

    def categorical(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self.codes, pd.Index(self.values, dtype=object))

    @cached_property
    def blank(self) -> Flags:
        return self.codes == self.values.index("") if "" in self.values else np.zeros(len(self), bool)

    @cached_property
    def sample(self) -> list[str]:
        """Up to 200 cells that are not missing, from all over the column."""
        filled = self.codes[~self.blank]
        spread = filled[np.linspace(0, len(filled) - 1, min(200, len(filled))).astype(int)]
        found = [self.values[code] for code in spread.tolist() if not is_missing(self.values[code])]
        return found or list(islice((value for value in self.values if not is_missing(value)), 200))

    def share(self, test: Callable[[str], Any]) -> float:
        passed = {value for value in set(self.sample) if test(value)}
        return sum(value in passed for value in self.sample) / max(1, len(self.sample))

    @cached_property
    def numeric(self) -> bool:
        numbers = self.share(lambda text: is_number(text) or is_bracketed(text))
        return numbers > 0 and numbers + self.share(says_no_birds) >= 0.5

    @cached_property
    def countable(self) -> bool:
        """Whether these could be numbers of birds: whole and, but for a code or two, not negative."""
        found = [number for text in set(self.sample) if (number := parse_number(unmarked(text)))]
        whole = all(each.with_point.is_integer() or each.with_comma.is_integer() for each in found)
        return whole and len({each.with_point for each in found if each.with_point < 0}) <= 2

    @cached_property
    def first_numbers(self) -> Floats:
        """Those of the first rows, to compare columns by. NaN where a cell holds none."""

        def value(text: str) -> float:
            number = parse_number(unmarked(text))
            return min(number.with_point, number.with_comma, key=abs) if number else np.nan

        return self.take(slice(_COMPARED_ROWS)).map(value, float)

    @cached_property
    def dated(self) -> bool:
        return self.share(any_when) >= 0.7


def group_codes(*keys: NDArray[np.integer[Any]]) -> Ints:
    """Numbers the distinct combinations of these keys from 0, in the order in which they first occur."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        if not key.any():
            continue
        least = int(key.min())
        span = int(key.max()) - least + 1
        if int(combined.max(initial=0)) * span > 2**62:
            combined = _numbered(combined)
        combined *= span
        combined += key
        combined -= least
    return _numbered(combined)


def _numbered(values: Ints) -> Ints:
    """The same for one key without negative values, which it may overwrite."""
    # Most files are in order, and a hash table of a million entries misses the processor's cache.
    if (values[1:] >= values[:-1]).all():
        return np.cumsum(np.diff(values, prepend=values[:1]) > 0)
    if values.max() >= 2 * len(values):
        return pd.factorize(values)[0].astype(np.int64, copy=False)
    # A plain table takes a third of a hash table's memory.
    places, first = np.arange(len(values), dtype=np.int32), np.empty(values.max() + 1, np.int32)
    first[values[::-1]] = places[::-1]
    first = first[values]
    values[:] = np.cumsum(first == places, dtype=np.int32)[first] - 1
    return values


def columns_of(rows: Iterable[Sequence[str]], limits: Limits, size: int) -> list[Cells]:
    """Rows of any lengths as columns of one length. `size` is that of the text, which bounds the padding."""
    indexes: list[dict[str, int]] = []
    batches: list[list[NDArray[np.int32]]] = []
    height, remaining = 0, iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        width = max(len(indexes), *map(len, batch))
        limits.check_columns(width)
        limits.check_rows(height + len(batch) - 1)
        if width * (height + len(batch)) > 4 * size + 2_000_000:
            raise DataError(f"A few rows have {width:,} cells and the rest far fewer. Look for stray cells.")
        for _ in range(len(indexes), width):
            indexes.append(defaultdict(count(1).__next__, {"": 0}))
            batches.append([np.zeros(height, np.int32)])
        transposed = zip_longest(*batch, fillvalue="")
        for index, codes in zip(indexes, batches, strict=True):
            cells = next(transposed, None) or [""] * len(batch)
            codes.append(np.fromiter(map(index.__getitem__, cells), np.int32, len(batch)))
        height += len(batch)
    return [
        Cells.of(np.concatenate(codes), list(map(cleaned, index)))
        for index, codes in zip(indexes, batches, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below a header. Headings are distinct."""

    columns: dict[str, Cells]
    rows: Ints  # as numbered in the file
    headed: bool = True
    preamble: str = ""
    separator: str = ""
    legend: dict[str, str] = dataclass_field(default_factory=dict)  # what the preamble or a row of units says of a name
    groups: dict[str, str] = dataclass_field(default_factory=dict)  # for years or months, the other row of headings

    def __len__(self) -> int:
        return len(self.rows)

    def keep(self, wanted: Flags) -> Self:
        if wanted.all():
            return self
        columns = {heading: cells.take(wanted) for heading, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[wanted])

    def described(self, name: str) -> str:
        """A heading, or a variable's name, with what the file says about it."""
        return f"{name} ({self.legend[name]})" if name in self.legend else name

    def distinct_rows(self, headings: Sequence[str]) -> int:
        return int(group_codes(*(self.columns[heading].codes for heading in headings)).max()) + 1 if headings else 1

    def field(self, *headings: str) -> "Field":
        columns = [self.columns[heading] for heading in headings]
        return Field(columns[0] if len(columns) == 1 else Cells.stacked(columns), self.rows, headings)

    def name_rows(self, which: Flags) -> str:
        rows = self.rows[which]
        return f"{'row' if len(rows) == 1 else 'rows'} {listed([str(row) for row in rows[:5]], total=len(rows))}"


@dataclass(frozen=True, eq=False)
class Field:
    """One column, or several laid end to end, which can say where a cell stands in the file."""

    cells: Cells
    rows: Ints
    headings: Sequence[str]

    def name_cells(self, which: Flags) -> str:
        positions = np.flatnonzero(which)
        named = [
            f"{quoted(self.cells[at])} in row {self.rows[at % len(self.rows)]}, "
            f"column {quoted(self.headings[at // len(self.rows)])}"
            for at in positions[:3].tolist()
        ]
        return "; ".join(named) + (f"; and {len(positions) - 3:,} more" if len(positions) > 3 else "")

    def refuse(self, wrong: Flags, why: str, years: Ints | None = None) -> None:
        """With each row's year, the message names the first faulty one too."""
        if wrong.any():
            when = "" if years is None else f" in {years[wrong][0]}"
            raise DataError(f"{why}{when}: {self.name_cells(wrong)}.")
