"""Finds the header among title lines, and the table below it."""

import re
from collections import Counter
from statistics import median

import numpy as np

from birddash.data.arrays import Flags, Ints
from birddash.data.errors import DataError
from birddash.data.reading.blocks import with_titles
from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import any_when
from birddash.data.reading.row_kinds import is_run_of_years, is_value
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.stacked import other_tables
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.two_rows import are_subheadings, two_rows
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
    used = np.flatnonzero(filled)
    if not len(used):
        raise NoTable("The file is empty.")
    opening = {int(row): [column[row] for column in columns] for row in used[:_SEARCHED]}
    top = opening
    if separator not in ("spaces", "position") and (elsewhere := other_tables(columns, used, choices)).any():
        filled, used = np.where(elsewhere, 0, filled), used[~elsewhere[used]]
        top = {int(row): [column[row] for column in columns] for row in used[:_SEARCHED]}
    guessed, first = _find_header(top)
    answer = choices.text("header", "Row of the headings (0 for none)", str(guessed + 1))
    if not re.fullmatch(r"[0-9]{1,7}", answer) or int(answer) > height:
        raise DataError(f"The row of the headings must be a number from 0 to {height}, not “{answer}”.")
    header = int(answer) - 1
    start = header + 1 if header >= 0 else first
    headings, groups = [column[header] if header >= 0 else "" for column in columns], [""] * len(columns)
    headers = _repeats_of(header, columns) if header >= 0 else np.zeros(height, bool)
    if header >= 0 and separator != "spaces":
        if header + 2 in top and header + 1 in top and are_subheadings(headings, top[header + 1]):
            (headings, groups), start = two_rows(headings, top[header + 1], choices), start + 1
        elif header - 1 in top:
            headings, groups = two_rows(top[header - 1], headings, choices)
    body = (filled > 0) & (np.arange(height) >= start) & ~headers
    lines = [" ".join(filter(None, cells)) for row, cells in opening.items() if row < start and row != header]
    if not body.any():
        raise NoTable("There are headings, but no rows below them.")
    cells = [column.take(body) for column in columns]
    rows = np.flatnonzero(body) + 1
    if header >= 0 and _lacks_first_heading(headings, cells, separator):
        headings = ["", *headings[:-1]]
    kept = [at for at, column in enumerate(cells) if headings[at] or not column.blank.all()]
    names = _distinct([headings[at].lstrip("# " if at else "#% ") or headings[at] or f"column {at + 1}" for at in kept])
    table = Table(
        dict(zip(names, (cells[at] for at in kept), strict=True)),
        rows,
        header >= 0,
        "\n".join(lines),
        separator,
        legend={found[1] or found[2]: found[3] for line in lines if (found := _LEGEND.match(line))},
        groups={name: groups[at] for name, at in zip(names, kept, strict=True) if groups[at]},
    )
    if separator in ("comma", "spaces"):
        _check_lengths(table, headings, cells, choices)
    titles = _titles_above(np.flatnonzero(headers), columns, filled)
    return with_titles(table, titles, choices) if titles else table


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
    best, best_score, run, first = -1, 1.4, 0, None
    for at, row in enumerate(rows):
        below = rows[at + 1 : at + 5]
        quantiles = not any("%" in cell for other in below for cell in other)  # 2.5% and 97.5% above plain numbers
        values = sum(is_value(cell) and not (quantiles and below and cell.endswith("%")) for cell in row)
        years = best_score < 4.5 and is_run_of_years(row, values)
        roles = [meaning(cell)[0] if cell and not is_value(cell) else "" for cell in row]
        timed = any(
            role in ("year", "date", "release_year") and any(any_when(other[column]) for other in below)
            for column, role in enumerate(roles)
        )
        if {"released", "never_seen", "release_year"} & set(roles) and widths[at] >= usual > 2:
            return numbers[at], numbers[at]  # an m-array, whose occasions may be headed 2, 3, 4 …
        likeness = min(widths[at], usual) / max(widths[at], usual)
        if values and not years and not (timed and likeness > 0.6 and values >= widths[at] - 4):
            if likeness >= 0.6:
                run, first = run + 1, numbers[at] if first is None or not run else first
            if run >= 5:
                break
            continue
        known = len({role for role in roles if role}) + min(4, sum(map(bool, map(month_of, row))))
        leads = any(is_value(cell) for other in below for cell in other) or at == 0
        score = (min(known, 4) + 2 * timed + 3 * years) * (1 if years else likeness) + 2 * likeness - 3 * (not leads)
        # One word is a title, unless it stands right above a later column of numbers.
        heads = below and numbers[at + 1] == numbers[at] + 1 and all(map(is_value, filter(None, below[0])))
        if widths[at] == 1 < usual:
            column = next(column for column, cell in enumerate(row) if cell)
            if heads and best < 0 and below[0][column] and any(below[0][:column]):
                return numbers[at], numbers[at]
            continue
        run = 0
        if score > best_score + 0.01 or (score > best_score - 0.01 and best >= 0 and not known):
            best, best_score = numbers[at], score
        if (timed and likeness > 0.7 and known > 1) or (years and widths[at] >= usual):
            break
    return best, numbers[0] if first is None else first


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


def _distinct(headings: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for heading in headings:
        name = heading
        while name in seen:
            copies[heading] += 1
            name = f"{heading} ({copies[heading] + 1})"
        seen[name] = None
    return list(seen)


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
