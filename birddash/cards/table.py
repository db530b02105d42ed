"""The numbers behind a figure."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from birddash.analysis.results import to_json
from birddash.data.export import guarded


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]  # text, numbers or None
    links: Sequence[str] = ()  # for each row, what a click on it opens

    @classmethod
    def of(cls, columns: dict[str, Any], links: Sequence[str] = ()) -> Self:
        """From headings and their columns, which are equally long."""
        return cls(list(columns), list(zip(*columns.values(), strict=True)), links)

    def to_csv(self) -> str:
        out = io.StringIO()
        rows = to_json([self.columns, *self.rows])
        csv.writer(out).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        return out.getvalue()
