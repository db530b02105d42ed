"""Finds the table on a sheet: its headings among the titles, and its rows among notes and other tables."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain, pairwise
from statistics import median

import numpy as np

from birddash.data.arrays import Flags
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when, is_value, time_headings
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.words import WEAK, meaning, month_of, rank

# TG = mean temperature, perhaps after the positions that the column takes: 17-21 TG : mean temperature
_LEGEND = re.compile(r"[#% ]*(?:\d+- ?\d+ +)?(?:(\w+) ?[=:]|([A-Z][A-Z\d_]+) ) ?(.{3,300})")
_NOTE = re.compile(r"(?i)(notes?|sources?|comments?|remarks?|quelle|kilde|källa|fuente|fonte|bron|data)\b.*:|[*#†©]+ ")
_PAGE = re.compile(r"(?i)\b(?:(?:page|seite|side) \d|continued|cont\.)")


class NoTable(DataError):
    """Nothing here looks like data. In an archive or workbook that is no fault."""


def table_of(columns: list[Cells], separator: str, choices: Choices) -> Table:
    height = len(columns[0]) if columns else 0
    sheet = Table({str(at): cells for at, cells in enumerate(columns)}, np.arange(1, height + 1, dtype=np.int32))
    used = np.any([np.zeros(height, bool), *(~cells.blank for cells in columns)], axis=0)
    if not used.any():
        raise NoTable("The file is empty.")
    opening = _first_rows(sheet, used)
    used &= separator in ("spaces", "position") or ~_other_tables(sheet, used, choices)
    top = _first_rows(sheet, used)
    header, start = _header_row(top)
    headings, groups, headers = [""] * len(columns), [""] * len(columns), np.zeros(height, bool)
    if (header := _confirmed(header, height, choices)) >= 0:
        headings, groups, start = _headings(sheet.row(header), header, {} if separator == "spaces" else top, choices)
        headers = np.all([cells.codes == cells.codes[header] for cells in columns], axis=0)  # joined files repeat it
    if not (body := used & (sheet.rows > start) & ~headers).any():
        raise NoTable("There are headings, but no rows below them.")
    lines = [" ".join(filter(None, row)) for at, row in opening.items() if at < start and at != header]
    legend = {found[1] or found[2]: found[3] for found in filter(None, map(_LEGEND.match, lines))}
    table = replace(sheet.keep(body), headed=header >= 0, preamble="\n".join(lines), separator=separator, legend=legend)
    table = _with_titles(_named(table, headings, groups, choices), _titles(sheet, used, headers), choices)
    return _without_units(_without_notes(table, choices), choices)


def _first_rows(sheet: Table, used: Flags) -> dict[int, list[str]]:
    return {at: sheet.row(at) for at in np.flatnonzero(used)[:300].tolist()}


def _header_row(top: dict[int, list[str]]) -> tuple[int, int]:
    """Its position (-1 for none), and that of the first row of a table without one."""
    places, rows = list(top), list(top.values())
    widths = [sum(map(bool, row)) for row in rows]
    usual = median(widths[len(widths) // 3 :])
    usual = widths[-1] if usual < 2 < min(widths[-2:]) else usual  # a short table under a long preamble
    spanned = max(usual, sum(map(any, zip(*rows[len(rows) // 3 :], strict=True))))
    best, best_score, run, first = -1, 1.4, 0, places[0]
    for at, place in enumerate(places):
        like = median([usual, widths[at], spanned])  # gaps leave rows narrower than their headings
        likeness = min(widths[at], like) / max(widths[at], like)
        score = _heading_score(rows[at], rows[at + 1 : at + 5], likeness, may_be_years=best_score < 4.5)
        if score is None:
            first, run = first if run or likeness < 0.6 else place, run + (likeness >= 0.6)
        elif best < 0 and _heads_later_columns(rows[at], top.get(place + 1, rows[at])):
            return place, place
        elif not widths[at] == 1 < usual:
            run, score = 0, score - 3 * (at > 0 and not any(map(is_value, chain(*rows[at + 1 : at + 5]))))
            if score > best_score or score == best_score <= 2:  # of two rows without a known word, the lower
                best, best_score = place, score
        if run >= 5 or best_score >= 5.5:
            break
    return best, first


def _confirmed(header: int, height: int, choices: Choices) -> int:
    answer = choices.text("header", "Row of the headings (0 for none)", str(header + 1))
    if not re.fullmatch(r"[0-9]{1,7}", answer) or int(answer) > height:
        raise DataError(f"The row of the headings must be a number from 0 to {height}, not “{answer}”.")
    return int(answer) - 1


def _heading_score(row: list[str], below: list[list[str]], likeness: float, may_be_years: bool) -> float | None:
    """How much a row is like the headings of those below it, or None for a row of data.

    `likeness` is 1 for a row that fills as many cells as most do.
    """
    meanings = [meaning(cell) if not is_value(cell) else "" for cell in row]
    known = min(4, len(set(meanings) - {""}) + sum(map(bool, map(month_of, row))))
    timed = any(any_when(other[at]) for at, each in enumerate(meanings) if each in ("year", "date") for other in below)
    values = _values_in(row, below)
    if may_be_years and _is_run_of_years(row):
        return known + 2 * timed + 3 + 2 * likeness
    # Sites, and the occasions of an m-array, may be headed 1, 2, 3 …
    numbered = (timed and values >= sum(map(bool, row)) - 4) or {"released", "never_seen"} & set(meanings)
    if values:
        return 6 if numbered and likeness > 0.6 else None
    return (known + 2 * timed + 2) * likeness


def _values_in(row: list[str], below: list[list[str]]) -> int:
    quantiles = "%" not in "".join(map("".join, below))  # 2.5% and 97.5% above plain numbers
    return sum(is_value(cell) and not (quantiles and cell.endswith("%")) for cell in row)


def _heads_later_columns(row: list[str], under: list[str]) -> bool:
    """Unlike a title, headings may stand over some numbers, right of others that have none."""
    start = row.index(next(filter(None, row)))
    return bool(under[start] and any(under[:start]) and all(map(is_value, filter(None, under))))


def _is_run_of_years(row: list[str]) -> bool:
    whens = time_headings(list(filter(None, row)))
    years = [whens[cell].year for cell in row if cell in whens]
    if len(years) < max(2, 0.8 * sum(map(is_value, row))):
        return False
    steps = np.diff(list(dict.fromkeys(years)) if len(set(years)) > 1 else years)  # the run may repeat
    ordered = max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.8 and np.median(abs(steps)) <= 10
    dense = len(set(years)) > 3 and max(years) - min(years) < 2 * len(years)
    return bool(ordered or dense) and (len(years) > 2 or any(meaning(cell) for cell in row if cell not in whens))


def _headings(row: list[str], at: int, top: dict[int, list[str]], choices: Choices) -> tuple[list[str], list[str], int]:
    """The headings, which may take two rows; beside a year or month, the other row's words; the first row below."""
    has_lower = at + 2 in top and at + 1 in top and _are_subheadings(row, top[at + 1])
    upper, lower = (row, top[at + 1]) if has_lower else (top.get(at - 1, [""] * len(row)), row)
    labels = _spanning_labels(upper, lower)
    named = [quoted(each) for each in dict.fromkeys(labels) if each]
    options = {"join": "They are part of the headings below them", "notes": "They are only notes"}
    wording = f"The words above the headings, {listed(named, 3)}"
    joining = bool(named) and choices.decide("upper-row", wording, options, "join") == "join"
    pairs = [_one_heading(label * joining, up, low) for label, up, low in zip(labels, upper, lower, strict=True)]
    return [heading for heading, _ in pairs], [group for _, group in pairs], at + 1 + has_lower


def _one_heading(label: str, upper: str, lower: str) -> tuple[str, str]:
    if not label:
        return lower or upper * (rank(upper) < WEAK), ""
    return (label, lower) if _is_time(label) else (lower, label) if _is_time(lower) else (f"{label}, {lower}", "")


def _are_subheadings(headings: list[str], below: list[str]) -> bool:
    """Whether a row of words stands under headings that are merged over several columns, or repeated."""
    filled = [(upper, lower) for upper, lower in zip(headings, below, strict=True) if lower and lower != upper]
    first = headings.index(next(filter(None, headings), ""))
    words = not any(is_number(lower) or any_when(lower) or is_missing(lower) for _, lower in filled)
    spans = len({upper for upper, _ in filled} - {""}) < len(filled)
    return len(filled) > 1 and words and spans and below[first] in ("", headings[first])


def _spanning_labels(upper: list[str], lower: list[str]) -> list[str]:
    """The words above each column of values, carried to the right as a merged cell is. Blank if they are a title."""
    labels, label, astray = [], "", False
    for up, low in zip(upper, lower, strict=True):
        label = (up or label) if low and up != low else ""
        labels.append(label if _heads_values(low) else "")
        astray |= bool(up and label) and not labels[-1]
    labelled = [(label, low) for label, low in zip(labels, lower, strict=True) if label]
    is_title = any(each.endswith(":") for each in upper) or _is_title(labelled, astray or bool(labels[0]))
    return [""] * len(labels) if is_title else labels


def _heads_values(heading: str) -> bool:
    named_site = meaning(heading) == "site" and rank(heading) == WEAK
    return named_site or _is_time(heading) or meaning(heading) in ("", "count", "females", "fledglings", "index")


def _is_title(labelled: list[tuple[str, str]], astray: bool) -> bool:
    """`labelled` has each label with the heading below it. `astray` says that one stands over no values."""
    labels, headings = {label for label, _ in labelled}, [low for _, low in labelled]
    if len(labels) > 1 and len(set(headings)) < len(headings):
        return False
    prose = any(not _is_time(each) and re.search(r"\d|( .*){4}", each) for each in labels)
    idle = len(labels) == 1 and (meaning(*labels) or any(map(_is_time, [*labels, *headings])))
    return bool(astray or prose or idle)


def _is_time(text: str) -> bool:
    return bool(any_when(text) or month_of(text))


def _named(table: Table, headings: list[str], groups: list[str], choices: Choices) -> Table:
    """With a distinct name for each column that has a heading or a value."""
    cells, places, copies = list(table.columns.values()), dict[str, int](), Counter[str]()
    if table.headed and table.separator != "sheet" and _lacks_first_heading(headings, cells):
        headings = ["", *headings[:-1]]
    for at, heading in enumerate(headings):
        name = heading = heading.lstrip("# " if at else "#% ") or heading or f"column {at + 1}"
        while name in places:
            copies[heading] += 1
            name = f"{heading} ({copies[heading] + 1})"
        if headings[at] or not cells[at].blank.all():
            places[name] = at
    if table.separator in ("comma", "spaces"):
        _check_lengths(table, headings, choices)
    columns = {name: cells[at] for name, at in places.items()}
    return replace(table, columns=columns, groups={name: groups[at] for name, at in places.items()})


def _lacks_first_heading(headings: list[str], cells: list[Cells]) -> bool:
    """R's row names and some agencies' years have no heading, so that every heading belongs one column on."""
    named = sum(map(bool, headings))
    if named >= len(cells) or not all(headings[:named]) or cells[named].blank.mean() > 0.2:
        return False
    timed = [at for at, heading in enumerate(headings) if meaning(heading) in ("year", "date")]
    if any(cells[at].dated or cells[at + 1].dated for at in timed):
        return not any(cells[at].dated for at in timed)
    return len(cells[0].values) > 0.9 * len(cells[0]) and (_is_time(headings[0]) or cells[0].values[:2] == ["1", "2"])


def _check_lengths(table: Table, headings: list[str], choices: Choices) -> None:
    """A comma or space inside a number makes two cells of it, and a blank between spaces makes none."""
    cells = list(table.columns.values())
    last = max((at for at, heading in enumerate(headings) if heading), default=len(cells))
    if last + 1 < len(cells) and (spilled := cells[last + 1].map(is_number) & cells[last].map(is_number)).any():
        wording = f"There are more cells than headings in {table.cite_rows(spilled)}, as if 1,234 had been split."
        choices.ask("extra-cells", wording, ignore="Ignore the cells without a heading")
    if table.separator == "spaces":
        counts = sum(column.map(lambda text: is_value(text) or (text and is_missing(text))) for column in cells)
        short = (counts < np.median(counts)) & (counts >= 2) & cells[0].map(is_value) & cells[-1].blank
        short[-1] = False  # the year in progress
        if short.any():
            wording = f"Cells are lacking in {table.cite_rows(short)}, and the spaces do not show which."
            choices.ask("short-rows", wording, last="The last cells of the row are the missing ones")


def _titles(sheet: Table, used: Flags, headers: Flags) -> dict[int, str]:
    """By row as numbered in the file, if every header stands below a line of one cell."""
    rows = np.flatnonzero(used)
    above = np.searchsorted(rows, np.flatnonzero(headers)) - 1
    lines = {at + 1: list(filter(None, sheet.row(at))) for at in rows[above].tolist() if len(above) <= 5000}
    titled = (above >= 0).all() and all(len(cells) == 1 for cells in lines.values())
    return {row: cells[0] for row, cells in lines.items() if titled}


def _with_titles(table: Table, titles: dict[int, str], choices: Choices) -> Table:
    """The titles of tables that stand one below another become a column, if one is lacking."""
    held, names = set(map(meaning, table.columns)), list(titles.values())
    role = "year" if all(map(any_when, names)) else "species" if "site" in held else "population"
    already = {"year", "date"} if role == "year" else {"population", "species", "common_name"}
    if len(set(names)) < 2 or held & already or any(map(_PAGE.search, names)):
        return table
    wording = f"The titles above the headings, {listed([quoted(name) for name in names], 3)}"
    options = {"names": f"Each gives the {role} of its rows", "notes": "They are only notes"}
    if choices.decide("titles", wording, options, "names") == "notes":
        return table
    table = table.keep(~np.isin(table.rows, list(titles)))
    labels = Cells.of(np.searchsorted(list(titles), table.rows) - 1, names)
    return replace(table, columns={role: labels} | table.columns)


def _other_tables(sheet: Table, used: Flags, choices: Choices) -> Flags:
    """Of tables with different headings, one is read. These are the rows of the others."""
    tables, starts = _tables(sheet, used)
    best = max(tables, key=lambda each: (_worth(each), len(tables[each])), default=())
    # A few lines of names and values above a table are its preamble.
    tables = {h: rows for h, rows in tables.items() if starts[h] >= starts[best] or _worth(h) or len(rows) > 12}
    if len(tables) < 2:
        return np.zeros(len(sheet), bool)
    options = {str(starts[each]): f"Row {starts[each]}: {listed(list(each), 3):.70}" for each in tables}
    tied = sum(_worth(each) == _worth(best) and len(rows) > 3 for each, rows in tables.items()) > 1
    wording = f"There are {len(tables)} tables, one below another. Which is to be read?"
    given = choices.given("header") or ""
    default = given if given in options else str(starts[best])
    chosen = int(choices.decide("block", wording, options, default, ask=tied and not given))
    return np.isin(sheet.rows - 1, np.concatenate([rows for each, rows in tables.items() if starts[each] != chosen]))


def _tables(sheet: Table, used: Flags) -> tuple[dict[tuple[str, ...], list[int]], dict[tuple[str, ...], int]]:
    """By their headings, the rows of the tables that blank lines set apart, and where the headings first stand."""
    rows = np.flatnonzero(used)
    gaps = np.flatnonzero(np.diff(rows) > 1) + 1
    tables, starts, headings = dict[tuple[str, ...], list[int]](), dict[tuple[str, ...], int](), tuple[str, ...]()
    for section in np.split(rows, gaps) if 0 < len(gaps) < 200 else ():
        for at in [at for at, under in pairwise(section[:4].tolist()) if _heads(sheet.row(at), sheet.row(under))][:1]:
            starts.setdefault(headings := tuple(filter(None, sheet.row(at))), at + 1)
        if headings:
            tables.setdefault(headings, []).extend(section.tolist())
    return tables, starts


def _heads(row: list[str], below: list[str]) -> bool:
    cells = list(filter(None, row))
    named = len(cells) > 1 and any(meaning(cell) for cell in cells if not is_value(cell))
    over_values = any(cell and is_value(under) for cell, under in zip(row, below, strict=True))
    worded = not any(is_value(cell) or is_missing(cell) for cell in cells)
    return named and over_values and (worded or _is_run_of_years(row))


def _worth(headings: tuple[str, ...]) -> int:
    """How much headings promise counts over time."""
    said = {*map(meaning, headings), *(("year", "count") if time_headings(headings) else ())}
    return bool({"year", "date"} & said) * (1 + 2 * ("count" in said) + bool({"species", "common_name"} & said))


def _without_notes(table: Table, choices: Choices) -> Table:
    """The lines of prose below the table join its preamble."""
    notes: list[str] = []
    while len(notes) < min(100, len(table) - 1):
        first, *rest = filter(None, table.row(-1 - len(notes)))
        prose = not rest and len(table.columns) > 1 and first.count(" ") > 2 and not first[0].isdigit()
        if not (prose or first == "```" or (_NOTE.match(first) and sum(map(is_number, rest)) < 2)):
            break
        notes.append(" ".join([first, *rest]))
    if (below := np.arange(len(table)) >= len(table) - len(notes)).any():
        choices.note(f"Left out, as notes: {table.cite_rows(below)}.")
    return replace(table.keep(~below), preamble="\n".join([table.preamble, *notes]))


def _without_units(table: Table, choices: Choices) -> Table:
    """A first row without digits, whose words no other column holds, joins the legend."""
    digits = [bool(re.search(r"\d", "".join(table.row(at)))) for at in range(min(2, len(table)))]
    units = {heading: cells[0] for heading, cells in table.columns.items() if cells[0]}
    recurring = {text for cells in table.columns.values() for text in cells.values[:99] if text != cells[0]}
    if not table.headed or digits != [False, True] or not all(map(is_missing, recurring & set(units.values()))):
        return table
    choices.note(f"Left out, as units: row {table.rows[0]}.")
    return replace(table.keep(np.arange(len(table)) > 0), legend=table.legend | units)
