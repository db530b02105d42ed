"""A validated tidy table."""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import orjson
import pandas as pd

from birddash.data.kinds import KINDS
from birddash.data.validation import validated

_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Dataset:
    """One validated table. Make it with `Dataset.of`, or take it from a study, as in `study["counts"]`.

    Attributes
    ----------
    kind
        What it holds, such as "counts", "survey", "sites", "climate", "rates", "life_history" or "captures".
    table
        Its rows, which must never be changed. Blank numbers are NaN, and blank text is "".
    source
        A file name or a citation.

    Examples
    --------
    >>> from birddash.data import Dataset
    >>> counts = Dataset.of("counts", {"population": "Dipper", "year": [2002, 2001], "count": [12, 10]})
    >>> counts.table["year"].tolist()
    [2001, 2002]
    """

    kind: str
    table: pd.DataFrame
    source: str = ""

    @classmethod
    def of(cls, kind: str, table: pd.DataFrame | dict[str, Any], source: str = "") -> Self:
        """Check and sort a table.

        Parameters
        ----------
        kind
            What it holds, such as "counts".
        table
            A DataFrame or a dict of columns, named as in the kind's template on the Data page.
        source
            A file name or a citation.

        Raises
        ------
        DataError
            If a column is missing, or a value is impossible or repeated.
        """
        return cls(kind, validated(kind, pd.DataFrame(table)), source)

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self.table.columns)

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.table)

    @property
    def cells(self) -> int:
        """Rows times columns, which is what the table's memory follows."""
        return self.row_count * len(self.columns)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the kind and the values, written as the JSON `[kind, [[name, dtype, values], ...]]`."""
        digest = hashlib.sha256(b"[%b,[" % orjson.dumps(self.kind))
        for place, name in enumerate(self.columns):
            for number, block in enumerate(self.blocks([name])):
                opening = b"," * bool(place) + orjson.dumps([name, str(block[name].dtype), []])[:-2]
                digest.update(b"," if number else opening)
                digest.update(orjson.dumps(block[name].tolist())[1:-1])
            digest.update(b"]]")
        digest.update(b"]]")
        return digest.hexdigest()

    @property
    def fingerprint(self) -> str:
        """A hash that changes with the values, which keys cached results. A stored table need not be read for it."""
        return self.digest

    def blocks(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The table in runs of rows. A large stored table is unpacked one run at a time.

        Parameters
        ----------
        columns
            Those that are wanted. By default all.
        """
        table = self.table[list(columns)] if columns else self.table
        return (table.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, len(table), _ROWS_AT_ONCE))

    @property
    def block_rows(self) -> list[int]:
        """The length of each of those runs."""
        return list(map(len, self.blocks()))

    def block(self, number: int) -> "Dataset":
        """One of those runs.

        Parameters
        ----------
        number
            From 0.
        """
        return Dataset(self.kind, list(self.blocks())[number], self.source)

    def distinct(self, column: str) -> list[Any]:
        """A column's values, each once, in the order in which they first appear.

        Parameters
        ----------
        column
            Its name.
        """
        return list(
            dict.fromkeys(value for block in self.blocks([column]) for value in block[column].unique().tolist())
        )

    def rows_of(self, name: str) -> pd.DataFrame:
        """The rows of one species of a survey, or of one population.

        Parameters
        ----------
        name
            A value of the first column, by which the table is sorted.
        """
        names = np.asarray(self.table[KINDS[self.kind].key[0]])
        return self.table.iloc[bisect_left(names, name) : bisect_right(names, name)]
