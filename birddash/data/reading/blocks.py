"""Several tables on one sheet, one below the other or side by side."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from birddash.data.arrays import Flags, Ints
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.limits import Limits
from birddash.data.reading.row_kinds import is_run_of_years, is_value, time_headings
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells, Table, as_written
from birddash.data.reading.words import meaning

_PAGE = re.compile(r"(?i)\b(?:(?:page|seite|side) \d|continued|cont\.)")
_MOST_SECTIONS = 200


def with_titles(table: Table, titles: dict[int, str], choices: Choices) -> Table:
    """`titles` has the line above each repeat of the headings, by row. They become a column, if one is lacking."""
    held = {meaning(heading)[0] for heading in table.columns}
    names = list(titles.values())
    if all(map(any_when, names)):
        role, already = "year", {"year", "date"}
    else:
        role, already = "species" if "site" in held else "population", {"population", "species", "common_name"}
    if len(set(names)) < 2 or held & already or any(map(_PAGE.search, names)):
        return table
    wording = f"The titles above the headings, {listed([quoted(name) for name in names], 3)}"
    options = {"names": f"Each gives the {role} of its rows", "notes": "They are only notes"}
    if choices.decide("titles", wording, options, "names") == "notes":
        return table
    starts = np.array(list(titles))
    table = table.keep(~np.isin(table.rows, starts))
    return replace(table, columns={role: Cells.of(np.searchsorted(starts, table.rows) - 1, names)} | table.columns)


def one_below_another(table: Table, choices: Choices, limits: Limits) -> Table:
    """Tables side by side each have their own column of years, so one row of the sheet is not one year."""
    headings, columns = list(table.columns), list(table.columns.values())
    bare = [as_written(heading) for heading in headings]
    timed = next((each for each in bare if meaning(each)[0] in ("year", "date") and bare.count(each) > 1), None)
    starts = [at for at, each in enumerate(bare) if each == timed]
    if all(_same(columns[starts[0]], columns[other]) for other in starts[1:]):
        return table
    while starts[0] and len({bare[start - 1] for start in starts}) == 1:  # each table begins with, say, its site
        starts = [start - 1 for start in starts]
    limits.check_rows(len(table) * len(starts) ** 2)
    names = bare
    if any(bare.count(each) > 1 and meaning(each)[0] not in ("year", "date") for each in bare):
        wording = f"There are {len(starts)} tables side by side, with the same headings. How do they belong together?"
        options = {"continued": "Each continues the one to its left", "apart": "Each is a series of its own"}
        if choices.ask("side-by-side", wording, options) == "apart":
            names = [timed if each == timed else heading for heading, each in zip(headings, bare, strict=True)]
    choices.note(f"{len(starts)} tables stand side by side, and each is read with its own years.")
    blocks = [dict(zip(names[a:b], columns[a:b], strict=True)) for a, b in pairwise([*starts, len(columns)])]
    blank = Cells.repeating("", len(table))
    shared = {heading: Cells.stacked([table.columns[heading]] * len(blocks)) for heading in headings[: starts[0]]}
    distinct = dict.fromkeys(names[starts[0] :])
    own = {name: Cells.stacked([each.get(name, blank) for each in blocks]) for name in distinct}
    filled = ~np.all([column.blank for column in own.values()], axis=0)
    return replace(table, columns=shared | own, rows=np.tile(table.rows, len(blocks))).keep(filled)


def _same(one: Cells, other: Cells) -> bool:
    return bool((one.map(str, object) == other.map(str, object)).all())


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
