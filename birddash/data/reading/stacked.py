"""Tables with different headings, one below another."""

from itertools import pairwise

import numpy as np

from birddash.data.arrays import Flags, Ints
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.row_kinds import is_run_of_years, is_value, time_headings
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells
from birddash.data.reading.words import meaning

_MOST_SECTIONS = 200


def other_tables(columns: list[Cells], used: Ints, choices: Choices) -> Flags:
    """One table is read. These are the rows of the others."""
    sections = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
    tables: dict[tuple[str, ...], list[int]] = {}
    starts: dict[tuple[str, ...], int] = {}
    headings = None
    for section in sections if 1 < len(sections) <= _MOST_SECTIONS else ():
        rows = [[column[row] for column in columns] for row in section[:4].tolist()]
        if (at := next((at for at, pair in enumerate(pairwise(rows)) if _heads(*pair)), None)) is not None:
            headings = tuple(filter(None, rows[at]))
            starts.setdefault(headings, int(section[at]) + 1)
        if headings:
            tables.setdefault(headings, []).extend(section.tolist())
    elsewhere = np.zeros(len(columns[0]), bool)
    best = max(tables, key=lambda each: (_worth(each), len(tables[each])), default=())
    # A few lines of names and values above a table are its preamble.
    tables = {
        each: rows for each, rows in tables.items() if starts[each] >= starts[best] or _worth(each) or len(rows) > 12
    }
    if len(tables) < 2:
        return elsewhere
    options = {str(starts[each]): f"Row {starts[each]}: {listed([name[:20] for name in each], 3)}" for each in tables}
    tied = sum(_worth(each) == _worth(best) and len(rows) > 3 for each, rows in tables.items()) > 1
    wording = f"There are {len(tables)} tables, one below another. Which is to be read?"
    given = choices.given("header") or ""
    chosen = choices.decide(
        "block", wording, options, given if given in options else str(starts[best]), tied and not given
    )
    for each in tables:
        elsewhere[tables[each]] = str(starts[each]) != chosen
    return elsewhere


def _heads(row: list[str], below: list[str]) -> bool:
    values, cells = sum(map(is_value, row)), [cell for cell in row if cell]
    named = len(cells) > 1 and any(meaning(cell)[0] for cell in cells if not is_value(cell))
    over_values = any(cell and is_value(under) for cell, under in zip(row, below, strict=True))
    return named and over_values and (is_run_of_years(row, values) if values else not any(map(is_missing, cells)))


def _worth(headings: tuple[str, ...]) -> int:
    """How much headings promise counts over time."""
    roles = {meaning(heading)[0] for heading in headings}
    if time_headings(list(headings)):
        roles |= {"year", "count"}
    return bool({"year", "date"} & roles) * (1 + 2 * ("count" in roles) + bool({"species", "common_name"} & roles))
