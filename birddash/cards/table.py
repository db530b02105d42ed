"""The numbers behind a figure."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any, Self

import numpy as np

from birddash.analysis.results import to_json
from birddash.data.export import CREDIT_COLUMN, guarded


@dataclass(frozen=True)
class Sparklines:
    """A column of small line plots, which only the page shows. NaN or None leaves a gap in a line."""

    heading: str
    position: int  # among the columns on the page
    lines: Sequence[Sequence[float | None]]  # one for each row


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]  # text, numbers or None
    links: Sequence[str] = ()  # for each row, what a click on it opens
    keywords: Sequence[str] = ()  # for each row, further words by which a search finds it
    sparklines: Sequence[Sparklines] = ()
    folded: bool = False  # in a report, however short: its numbers do not suit the data

    @classmethod
    def of(cls, columns: dict[str, Any], links: Sequence[str] = (), keywords: Sequence[str] = ()) -> Self:
        """From headings and their columns, which are equally long. A column of lists or arrays becomes sparklines."""
        plots = {
            heading: Sparklines(heading, position, list(cells))
            for position, (heading, cells) in enumerate(columns.items())
            if any(isinstance(cell, list | tuple | np.ndarray) for cell in islice(cells, 1))
        }
        plain = {heading: cells for heading, cells in columns.items() if heading not in plots}
        return cls(list(plain), list(zip(*plain.values(), strict=True)), links, keywords, list(plots.values()))

    def to_csv(self, credits: Sequence[str] = ()) -> str:
        """The data's credits go into a last column, where they do not disturb a program that reads the others."""
        out = io.StringIO()
        rows = to_json([self.columns, *self.rows])
        if credits:
            cells = chain([CREDIT_COLUMN, " ".join(credits)], repeat(""))
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=False)]
        csv.writer(out).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        return out.getvalue()
