"""Finds the header among title lines, and the table below it."""

import re
from collections import Counter
from statistics import median

import numpy as np

from birddash.data.arrays import Flags, Ints
from birddash.data.errors import DataError
from birddash.data.reading.blocks import other_tables, with_titles
from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import any_when
from birddash.data.reading.row_kinds import are_subheadings, is_run_of_years, is_value, two_rows
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.words import meaning, month_of

_SEARCHED = 300
_MOST_TITLES = 5_000
# TG = mean temperature, perhaps after the positions that the column takes: 17-21 TG : mean temperature
_LEGEND = re.compile(r"[#% ]*(?:\d+- ?\d+ +)?(?:(\w+) ?[=:]|([A-Z][A-Z\d_]+) ) ?(.{3,300})")


class NoTable(DataError):
    """Nothing here looks like data. In an archive or workbook that is no fault."""


def table_of(columns: list[Cells], separator: str, choices: Choices) -> Table:
    height = len(columns[0]) if columns else 0
    filled = sum((~column.blank for column in columns), np.zeros(height, np.int32))
    if not filled.any():
        raise NoTable("The file is empty.")
    opening = top = _first_rows(columns, filled)
    if (
        separator not in ("spaces", "position")
        and (other := other_tables(columns, np.flatnonzero(filled), choices)).any()
    ):
        filled = np.where(other, 0, filled)
        top = _first_rows(columns, filled)
    guessed, first = _find_header(top)
    answer = choices.text("header", "Row of the headings (0 for none)", str(guessed + 1))
    if not re.fullmatch(r"[0-9]{1,7}", answer) or int(answer) > height:
        raise DataError(f"The row of the headings must be a number from 0 to {height}, not “{answer}”.")
    header = int(answer) - 1
    if header < 0:
        headings, groups, start, headers = [""] * len(columns), [""] * len(columns), first, np.zeros(height, bool)
    else:
        headings, groups, start = _headings(columns, header, {} if separator == "spaces" else top, choices)
        headers = _repeats_of(header, columns)
    body = (filled > 0) & (np.arange(height) >= start) & ~headers
    if not body.any():
        raise NoTable("There are headings, but no rows below them.")
    cells = [column.take(body) for column in columns]
    if header >= 0 and _lacks_first_heading(headings, cells, separator):
        headings = ["", *headings[:-1]]
    lines = [" ".join(filter(None, row)) for at, row in opening.items() if at < start and at != header]
    legend = {found[1] or found[2]: found[3] for found in map(_LEGEND.match, lines) if found}
    names = _names(headings, cells)
    named, grouped = {name: cells[at] for name, at in names.items()}, {n: groups[at] for n, at in names.items()}
    table = Table(named, np.flatnonzero(body) + 1, header >= 0, "\n".join(lines), separator, legend, grouped)
    if separator in ("comma", "spaces"):
        _check_lengths(table, headings, cells, choices)
    titles = _titles_above(np.flatnonzero(headers), columns, filled)
    return with_titles(table, titles, choices) if titles else table


def _first_rows(columns: list[Cells], filled: np.ndarray) -> dict[int, list[str]]:
    return {row: [column[row] for column in columns] for row in np.flatnonzero(filled)[:_SEARCHED].tolist()}


def _headings(
    columns: list[Cells], header: int, top: dict[int, list[str]], choices: Choices
) -> tuple[list[str], list[str], int]:
    """The headings, which may take two rows; their groups; and the first row below them."""
    headings = [column[header] for column in columns]
    if header + 2 in top and header + 1 in top and are_subheadings(headings, top[header + 1]):
        return *two_rows(headings, top[header + 1], choices), header + 2
    if header - 1 in top:
        return *two_rows(top[header - 1], headings, choices), header + 1
    return headings, [""] * len(columns), header + 1


def _titles_above(headers: Ints, columns: list[Cells], filled: np.ndarray) -> dict[int, str]:
    """By row as numbered in the file, if every header stands below a line of one cell."""
    used = np.flatnonzero(filled)
    above = np.searchsorted(used, headers) - 1
    if (above < 0).any() or (filled[used[above]] != 1).any() or len(headers) > _MOST_TITLES:
        return {}
    return {row + 1: "".join(column[row] for column in columns) for row in used[above].tolist()}


def _find_header(top: dict[int, list[str]]) -> tuple[int, int]:
    """The header's row (-1 for none), and the first row of a table without one."""
    numbers, rows = list(top), list(top.values())
    widths = [sum(map(bool, row)) for row in rows]
    usual = median(widths[len(widths) // 3 :])
    usual = widths[-1] if usual < 2 < min(widths[-2:]) else usual  # a short table under a long preamble
    best, best_score, run, first = -1, 1.4, 0, numbers[0]
    for at, number in enumerate(numbers):
        row = _Row(rows[at], rows[at + 1 : at + 5], usual, may_be_years=best_score < 4.5)
        if row.heads_m_array or (best < 0 and number + 1 in top and row.heads_later_columns):
            return number, number
        if row.is_data:
            first, run = first if run or row.likeness < 0.6 else number, run + (row.likeness >= 0.6)
            if run >= 5:
                break
        elif not widths[at] == 1 < usual:
            run, score = 0, row.score - 3 * (at > 0 and not row.leads_values)
            if score > best_score + 0.01 or (score > best_score - 0.01 and best >= 0 and not row.known):
                best, best_score = number, score
            if row.is_sure:
                break
    return best, first


class _Row:
    """How much a row is like the headings of those below it. `usual` is the number of cells that most rows fill."""

    def __init__(self, cells: list[str], below: list[list[str]], usual: float, may_be_years: bool) -> None:
        self.cells, self.below, self.usual, self.width = cells, below, usual, sum(map(bool, cells))
        quantiles = below and "%" not in "".join(map("".join, below))  # 2.5% and 97.5% above plain numbers
        self.values = sum(is_value(cell) and not (quantiles and cell.endswith("%")) for cell in cells)
        self.years = may_be_years and is_run_of_years(cells, self.values)
        self.roles = [meaning(cell)[0] if cell and not is_value(cell) else "" for cell in cells]
        times = [at for at, role in enumerate(self.roles) if role in ("year", "date", "release_year")]
        self.timed = any(any_when(other[at]) for at in times for other in below)
        self.likeness = min(self.width, usual) / max(self.width, usual)
        self.known = len(set(self.roles) - {""}) + min(4, sum(map(bool, map(month_of, cells))))

    @property
    def is_data(self) -> bool:
        numbered = self.timed and self.likeness > 0.6 and self.values >= self.width - 4  # sites headed 1, 2, 3 …
        return self.values > 0 and not self.years and not numbered

    @property
    def heads_m_array(self) -> bool:
        """Its occasions may be headed 2, 3, 4 …"""
        return bool({"released", "never_seen", "release_year"} & set(self.roles)) and self.width >= self.usual > 2

    @property
    def heads_later_columns(self) -> bool:
        """Unlike a title, these words stand over numbers, right of others that have no heading."""
        under, start = self.below[0], next(at for at, cell in enumerate(self.cells) if cell)
        return not self.values and bool(under[start]) and any(under[:start]) and all(map(is_value, filter(None, under)))

    @property
    def leads_values(self) -> bool:
        return any(is_value(cell) for other in self.below for cell in other)

    @property
    def score(self) -> float:
        evidence = min(self.known, 4) + 2 * self.timed + 3 * self.years
        return evidence * (1 if self.years else self.likeness) + 2 * self.likeness

    @property
    def is_sure(self) -> bool:
        return (self.timed and self.likeness > 0.7 and self.known > 1) or (self.years and self.width >= self.usual)


def _repeats_of(header: int, columns: list[Cells]) -> Flags:
    """Files that were joined end to end repeat their header."""
    same = np.ones(len(columns[0]), bool)
    for column in columns:
        same &= column.codes == column.codes[header]
    return same


def _lacks_first_heading(headings: list[str], cells: list[Cells], separator: str) -> bool:
    """R's row names and some agencies' years have no heading, so that every heading belongs one column on."""
    named = sum(map(bool, headings))
    if separator == "sheet" or named >= len(cells) or not all(headings[:named]) or cells[named].blank.mean() > 0.2:
        return False
    timed = [at for at, heading in enumerate(headings) if meaning(heading)[0] in ("year", "date")]
    if any(cells[at].dated for at in timed):
        return False
    if timed and cells[timed[0] + 1].dated:
        return True
    labels = len(cells[0].values) > 0.9 * len(cells[0])
    return labels and (bool(month_of(headings[0])) or bool(any_when(headings[0])) or cells[0].values[:2] == ["1", "2"])


def _names(headings: list[str], cells: list[Cells]) -> dict[str, int]:
    """A distinct name for each column that has a heading or a value, with its position."""
    names: dict[str, int] = {}
    copies: Counter[str] = Counter()
    for at, heading in enumerate(headings):
        name = heading = heading.lstrip("# " if at else "#% ") or heading or f"column {at + 1}"
        while name in names:
            copies[heading] += 1
            name = f"{heading} ({copies[heading] + 1})"
        if headings[at] or not cells[at].blank.all():
            names[name] = at
    return names


def _check_lengths(table: Table, headings: list[str], cells: list[Cells], choices: Choices) -> None:
    """A comma or space inside a number makes two cells of it, and a blank between spaces makes none."""
    last = max((at for at, heading in enumerate(headings) if heading), default=len(cells))
    if last + 1 < len(cells):
        spilled = cells[last + 1].map(is_number) & cells[last].map(is_number)
        if spilled.any():
            choices.ask(
                "extra-cells",
                f"There are more cells than headings in {table.name_rows(spilled)}. If a number there holds a "
                "separator, as in 1,234, correct the file.",
                {"ignore": "Ignore the cells without a heading"},
            )
    if table.separator == "spaces":
        counts = sum(column.map(lambda text: is_value(text) or (bool(text) and is_missing(text))) for column in cells)
        short = (counts < np.median(counts)) & (counts >= 2) & cells[0].map(is_value)
        short[-1] = False  # the year in progress
        if short.any():
            choices.ask(
                "short-rows",
                f"Cells are lacking in {table.name_rows(short)}, and the spaces do not show which.",
                {"last": "The last cells of the row are the missing ones"},
            )
