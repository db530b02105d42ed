"""A validated tidy table, and the bytes in which it is stored."""

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import orjson
import pandas as pd

from birddash.data.errors import DataError
from birddash.data.validation import validated

STORED_FORMAT = 1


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

    @cached_property
    def digest(self) -> str:
        """A hash of the kind and the values, which keys cached results."""
        return hashlib.sha256(orjson.dumps([self.kind, self._columns()])).hexdigest()

    def to_bytes(self) -> bytes:
        stored = {"format": STORED_FORMAT, "kind": self.kind, "source": self.source, "columns": self._columns()}
        return zlib.compress(orjson.dumps(stored), 1)

    @classmethod
    def from_bytes(cls, blob: bytes) -> Self:
        stored = orjson.loads(zlib.decompress(blob))
        if stored["format"] > STORED_FORMAT:
            raise DataError("These data were saved by a newer birddash. Upgrade to open them.")
        # Not validated again: what was accepted once must still open when the rules grow stricter.
        columns = {name: pd.Series(values, dtype=dtype) for name, dtype, values in stored["columns"]}
        return cls(stored["kind"], pd.DataFrame(columns), stored["source"])

    def _columns(self) -> list[tuple[str, str, list[Any]]]:
        return [(str(name), str(cells.dtype), cells.tolist()) for name, cells in self.table.items()]
