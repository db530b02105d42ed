"""Several tables on one sheet, one below the other or side by side, as one table."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.limits import Limits
from birddash.data.reading.table import Cells, Table, as_written
from birddash.data.reading.words import meaning

_PAGE = re.compile(r"(?i)\b(?:(?:page|seite|side) \d|continued|cont\.)")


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
