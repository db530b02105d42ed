"""The numbers behind a figure."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from birddash.analysis.results import to_json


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
        csv.writer(out).writerows(map(inert, row) for row in to_json([self.columns, *self.rows]))
        return out.getvalue()


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
