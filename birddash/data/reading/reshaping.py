"""Odd layouts are turned into the usual one, with a column for each quantity, so that one set of rules serves all."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from birddash.data.arrays import Flags
from birddash.data.reading import words
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when, as_written, time_headings
from birddash.data.reading.harmless import agree
from birddash.data.reading.limits import Limits
from birddash.data.reading.roles import ERRORS, LABELS, SIZES, TRAITS
from birddash.data.reading.spelling import rough_number
from birddash.data.reading.table import Cells, Table, firsts, group_codes
from birddash.data.reading.words import meaning

_NUMBER = r"(\d+(?:[.,]\d+|[ '’]\d{3})*)"
_RANGE = rf"{_NUMBER}(?: ?(?:[-–—;]|to) ?|, ){_NUMBER}"
# How a cell may hold a value with its error, and the headings of the parts. `said` is the heading's word for the error.
_COMPOUNDS = {
    rf"[(\[]?{_RANGE}[)\]]?": ("{heading}, lower", "{heading}, upper"),
    rf"{_NUMBER} ?[(\[]{_RANGE}[)\]]": ("{name}", "{name}, lower {said}", "{name}, upper {said}"),
    rf"{_NUMBER} ?\(?(?:±|\+/-) ?{_NUMBER}\)?": ("{name}", "{name} ± {said}"),
    rf"{_NUMBER} ?\({_NUMBER}\)": ("{name}", "{name}, {said}"),
}


def in_usual_layout(table: Table, choices: Choices, limits: Limits) -> Table:
    table = _with_quantities_across(_with_traits_across(_one_below_another(table, choices, limits)), choices)
    if any(meaning(each) in ("year", "time", "date") and cells.dated for each, cells in table.columns.items()):
        parts = [_with_error_apart(table, heading) for heading in table.columns]
        table = replace(table, columns={heading: cells for part in parts for heading, cells in part.items()})
    return _without_totals(table, choices)


def _one_below_another(table: Table, choices: Choices, limits: Limits) -> Table:
    """Tables side by side each have their own column of years, so one row of the sheet is not one year."""
    headings, columns = list(table.columns), list(table.columns.values())
    names = list(map(as_written, headings))
    repeated = list(Counter(names) - Counter(set(names)))
    timed = [each for each in repeated if meaning(each) in ("year", "date")]
    if not (starts := _table_starts(names, columns, timed[0]) if timed else []):
        return table
    limits.check_rows(len(table) * len(starts) ** 2)
    wording = f"There are {len(starts)} tables side by side, with the same headings. How do they belong together?"
    options = {"continued": "Each continues the one to its left", "apart": "Each is a series of its own"}
    if repeated != timed and choices.ask("side-by-side", wording, **options) == "apart":
        names = [name if name == timed[0] else heading for heading, name in zip(headings, names, strict=True)]
    choices.note(f"{len(starts)} tables stand side by side, and each is read with its own years.")
    blocks = [dict(zip(names[a:b], columns[a:b], strict=True)) for a, b in pairwise([*starts, len(columns)])]
    blank = Cells.repeating("", len(table))
    own = {name: Cells.stacked([each.get(name, blank) for each in blocks]) for name in names[starts[0] :]}
    shared = {heading: Cells.stacked([table[heading]] * len(blocks)) for heading in headings[: starts[0]]}
    filled = ~np.all([cells.blank for cells in own.values()], axis=0)
    return replace(table, columns=shared | own, rows=np.tile(table.rows, len(blocks))).keep(filled)


def _table_starts(names: list[str], columns: list[Cells], timed: str) -> list[int]:
    starts = [at for at, name in enumerate(names) if name == timed]
    if len({tuple(columns[at].map(str, object)) for at in starts}) == 1:
        return []
    while starts[0] and len({names[start - 1] for start in starts}) == 1:  # each table begins with, say, its site
        starts = [start - 1 for start in starts]
    return starts


def _with_traits_across(table: Table) -> Table:
    """A sheet of trait and value is one bird's row of traits."""
    (heading, names), *others = table.columns.items()
    values = [cells for _, cells in others if cells.numeric]
    if len(values) != 1 or len(others) > 3 or len(table) > 50 or names.numeric or words.are_rates(names.values):
        return table
    cells = {names[row]: values[0][row] for row in range(len(table))}
    if meaning(heading) in ("species", "common_name") and meaning(others[0][0]) != "value":
        cells[heading] = others[0][0]  # its first line was taken for headings
    if not set(map(meaning, cells)) & (set(TRAITS) - {"fledglings"}):
        return table
    return Table({name: Cells.repeating(text, 1) for name, text in cells.items() if name}, table.rows[:1])


def _with_quantities_across(table: Table, choices: Choices) -> Table:
    """A row for each quantity, such as the estimate, its SE and the young, becomes a column for each."""
    years = list(time_headings(list(table.columns)))
    values = years or [each for each in table.columns if meaning(each) == "value"][:1]
    spare = [each for each in table.columns if each not in values]
    label = next((each for each in spare if _are_quantities(each, table[each])), None)
    if not values or not label or "scenario" in map(meaning, spare):
        return table
    spare.remove(label)
    keys = _keys(table, spare, label)
    if table.distinct(*keys, label) < len(table) or {*table[label].values, "Year" * bool(years)} & set(keys):
        return table
    wording = f"The rows {listed([quoted(each) for each in table[label].values])} are"
    options = {"columns": "Different quantities: read each as a column", "series": "Series of their own"}
    turn = choices.decide("quantities", wording, options, "columns") == "columns"
    return _turned(table, label, keys, values) if turn else table


def _are_quantities(heading: str, cells: Cells) -> bool:
    """A size of the population, and something else that is no count of birds."""
    if meaning(heading) in LABELS or not 1 < len(cells.values) <= 12 or cells.numeric or cells.blank.any():
        return False
    others = [each for each in cells.values if not words.is_estimate(each) and not words.is_surely(each, "count")]
    weather = all(words.is_climate(each) or words.is_estimate(each) for each in cells.values)
    return len(others) < len(cells.values) and not weather and any(map(_is_no_count, others))


def _is_no_count(name: str) -> bool:
    hinted = words.hint(name) in ("derived", "effort") or (words.hint(name) in ERRORS and not words.unknown_words(name))
    return hinted or meaning(name) == "fledglings" or words.is_climate(name)


def _keys(table: Table, spare: list[str], label: str) -> list[str]:
    """The columns that say whose quantities a row holds. A place may stand under any heading."""
    keys = [each for each in spare if meaning(each) in ("year", "date", "month", *LABELS)]
    for heading in sorted(spare, key=lambda each: table[each].numeric):
        recurs = len(table[heading].values) <= len(table) / 2
        keys += [heading] * (recurs and table.distinct(*keys, label, heading) > table.distinct(*keys, label))
    return keys


def _turned(table: Table, label: str, keys: list[str], values: list[str]) -> Table:
    rows, across = np.tile(np.arange(len(table)), len(values)), np.repeat(np.arange(len(values)), len(table))
    groups = group_codes(across, *(table[each].codes[rows] for each in keys))
    first, cells = firsts(groups), Cells.stacked([table[each] for each in values])
    shared = [h for h in table.columns if h not in values and table.distinct(*keys, h) == table.distinct(*keys)]
    columns = {each: table[each].take(rows[first]) for each in shared}
    columns |= {"Year": Cells.of(across[first], list(map(as_written, values)))} if len(values) > 1 else {}
    for code, name in enumerate(table[label].values):
        own, places = np.flatnonzero(table[label].codes[rows] == code), np.full(len(first), -1)
        places[groups[own]] = own
        columns[name] = cells.at(places)
    return replace(table, columns=columns, rows=table.rows[rows[first]], groups={})


def _with_error_apart(table: Table, heading: str) -> dict[str, Cells]:
    """Cells such as “412 ± 30” as a column for each part. A cell of another form stays whole, in the first."""
    cells, name, said = table[heading], heading, ""
    if (tail := re.search(r"(?<=.) ?((?:[(\[]|±|\+/-)[^(\[]*)$", heading)) and words.hint(tail[1]) in ERRORS:
        name, said = heading[: tail.start()].strip(), tail[1].strip("([]) ±+/-")
    sized = meaning(name) in SIZES and not any_when(heading) and not words.is_climate(heading)
    allowed = (words.says_interval(heading), sized, sized, sized and said)
    for (pattern, forms), may_fit in zip(_COMPOUNDS.items(), allowed, strict=True):
        names = [form.format(heading=heading, name=name, said=said).strip() for form in forms]
        if may_fit and cells.share(re.compile(pattern).fullmatch) >= 0.3 and set(names) & {*table.columns} <= {heading}:
            return {each: _part(cells, pattern, at) for at, each in enumerate(names)}
    return {heading: cells}


def _part(cells: Cells, pattern: str, at: int) -> Cells:
    return cells.renamed(lambda text: found[at + 1] if (found := re.fullmatch(pattern, text)) else "" if at else text)


def _without_totals(table: Table, choices: Choices) -> Table:
    """Rows called a total or mean go if the others add up to them. Otherwise they may be the population itself."""
    claims: list[Flags] = [
        cells.map(label.__eq__)
        for cells in list(table.columns.values())[:3]
        for label in dict.fromkeys([*cells.values[:5000], cells[-1]])
        if label[:1].isalpha() and words.is_summary(label)
    ][:50]
    if not claims or (others := ~np.any(claims, axis=0)).sum() == 0:
        return table
    counted = [table[each] for each in table.columns if table[each].numeric and meaning(each) not in ("year", "date")]
    values = np.array([cells.map(rough_number, float) for cells in counted]).reshape(-1, len(table))
    totals = np.any([rows & _add_up(values[:, rows], values[:, others]) for rows in claims], axis=0)
    options = {"omit": "Leave them out", "keep": "Keep them as data"}
    omit = totals.any() and choices.decide("totals", f"Totals in {table.cite_rows(totals)}", options, "omit") == "omit"
    return table.keep(~totals) if omit else table


def _add_up(totals: np.ndarray, parts: np.ndarray) -> bool:
    """Both have a row for each of the table's columns. A number or two is taken on trust."""
    known, stated, sums = np.isfinite(totals).sum(axis=1), np.nansum(totals, axis=1), np.nansum(parts, axis=1)
    means = sums / np.maximum(np.isfinite(parts).sum(axis=1), 1) * known
    return known.sum() < 3 or any(agree(stated[known > 0], each[known > 0]) for each in (sums, means))
