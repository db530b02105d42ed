"""Cells that hold an estimate with its error, such as 412 ± 30 or 412 (329–515), as a column for each number."""

import re
from dataclasses import replace

from birddash.data.reading.dates import any_when
from birddash.data.reading.precision import error_role, says_interval
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.words import SIZES, is_climate, meaning

_NUMBER = r"(\d+(?:[.,]\d+|[ '’]\d{3})*)"
_RANGE = rf"{_NUMBER}(?: ?(?:[-–—;]|to) ?|, ){_NUMBER}"
_WITH_MARGIN = re.compile(rf"{_NUMBER} ?\(?(?:±|\+/-) ?{_NUMBER}\)?")
_WITH_ERROR = re.compile(rf"{_NUMBER} ?\({_NUMBER}\)")
_WITH_LIMITS = re.compile(rf"{_NUMBER} ?[(\[]{_RANGE}[)\]]")
_LIMITS = re.compile(rf"[(\[]?{_RANGE}[)\]]?")


def with_errors_apart(table: Table) -> Table:
    if not any(meaning(each)[0] in ("year", "time", "date") and cells.dated for each, cells in table.columns.items()):
        return table
    columns: dict[str, Cells] = {}
    for heading, cells in table.columns.items():
        parts = {} if any_when(heading) or is_climate(heading) else _parts(heading, cells)
        taken = any(each != heading and (each in table.columns or each in columns) for each in parts)
        columns |= parts if parts and not taken else {heading: cells}
    return replace(table, columns=columns)


def _parts(heading: str, cells: Cells) -> dict[str, Cells]:
    name, said = heading, ""
    if (tail := re.search(r" ?((?:[(\[]|±|\+/-)[^(\[]*)$", heading)) and tail.start() and error_role(tail[1]):
        name, said = heading[: tail.start()], tail[1].strip("([]) ")
    layouts: dict[re.Pattern[str], tuple[str, ...]] = {}
    if says_interval(heading):
        layouts[_LIMITS] = (f"{heading}, lower", f"{heading}, upper")
    if meaning(name)[0] in SIZES:
        layouts[_WITH_LIMITS] = (name, *(f"{name}, {end} {said or 'limit'}" for end in ("lower", "upper")))
        layouts[_WITH_MARGIN] = (name, f"{name} ± {said.strip('±+/- ')}".strip())
        layouts |= {_WITH_ERROR: (name, f"{name}, {said}")} if said else {}
    for pattern, headings in layouts.items():
        if cells.share(pattern.fullmatch) >= 0.3:
            return {each: _part(cells, pattern, at) for at, each in enumerate(headings)}
    return {}


def _part(cells: Cells, pattern: re.Pattern[str], at: int) -> Cells:
    """A cell of another form stays whole, in the first column."""
    return cells.renamed(lambda text: found[at + 1] if (found := pattern.fullmatch(text)) else "" if at else text)
