"""Tables with a row, and not a column, for each quantity: the estimate, its SE, the young, the temperature."""

from dataclasses import replace

import numpy as np

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.harmless import is_derived, is_effort
from birddash.data.reading.precision import error_role, is_about_precision
from birddash.data.reading.rate_names import rate_column
from birddash.data.reading.roles import TRAITS
from birddash.data.reading.row_kinds import time_headings
from birddash.data.reading.spelling import is_number
from birddash.data.reading.table import Cells, Table, as_written, group_codes
from birddash.data.reading.words import is_climate, is_estimate, meaning, words_of

_MOST_QUANTITIES = 12
_KEYS = ("year", "date", "month", "species", "common_name", "population", "site", "place")
_TURNED = {"columns": "Different quantities: read each as a column", "series": "Series of their own"}


def with_quantities_across(table: Table, choices: Choices) -> Table:
    """As a column for each, so that the rules for columns apply."""
    years = list(time_headings(list(table.columns)))
    values = years or [each for each in table.columns if meaning(each)[0] == "value"][:1]
    spare = [each for each in table.columns if each not in values]
    labels = [each for each in spare if meaning(each)[0] not in _KEYS[3:] and _are_quantities(table.columns[each])]
    if not table.headed or not values or not labels or any(meaning(each)[0] == "scenario" for each in spare):
        return table
    label, keys = table.columns[labels[0]], _keys(table, spare, labels[0])
    if table.distinct_rows([*keys, labels[0]]) < len(table) or {*label.values, *["Year"] * bool(years)} & set(keys):
        return table
    wording = f"The rows {listed([quoted(each) for each in label.values])} are"
    if choices.decide("quantities", wording, _TURNED, "columns") == "series":
        return table
    return _turned(table, labels[0], keys, values, are_years=bool(years))


def _keys(table: Table, spare: list[str], label: str) -> list[str]:
    """The columns that say whose quantities a row holds. A place may stand under any heading."""
    keys = [each for each in spare if each != label and meaning(each)[0] in _KEYS]
    for heading in sorted(spare, key=lambda each: table.columns[each].numeric):
        recurs = len(table.columns[heading].values) <= len(table) / 2
        if recurs and table.distinct_rows([*keys, label, heading]) > table.distinct_rows([*keys, label]):
            keys.append(heading)
    return keys


def _turned(table: Table, heading: str, keys: list[str], values: list[str], are_years: bool) -> Table:
    label, spare = table.columns[heading], [each for each in table.columns if each not in (heading, *values)]
    rows, across = np.tile(np.arange(len(table)), len(values)), np.repeat(np.arange(len(values)), len(table))
    groups = group_codes(across, *(table.columns[each].codes[rows] for each in keys))
    first, cells = np.unique(groups, return_index=True)[1], table.field(*values).cells
    shared = [h for h in spare if (table.columns[h].codes[rows] == table.columns[h].codes[rows[first]][groups]).all()]
    columns = {each: table.columns[each].take(rows[first]) for each in shared}
    if are_years:
        columns["Year"] = Cells.of(across[first], [as_written(each) for each in values])
    for code, name in enumerate(label.values):
        own, codes = label.codes[rows] == code, np.full(len(first), len(cells.values))
        codes[groups[own]] = cells.codes[own]
        columns |= {name: Cells.of(codes, [*cells.values, ""]).take(slice(None))} if own.any() else {}
    return replace(table, columns=columns, rows=table.rows[rows[first]], groups={})


def with_traits_across(table: Table) -> Table:
    """A sheet of trait and value is one bird's row of traits."""
    (heading, names), *others = table.columns.items()
    values = [cells for _, cells in others if cells.share(is_number) >= 0.5]
    if len(values) != 1 or len(others) > 3 or len(table) > 50 or rate_column(table) or names.numeric:
        return table
    cells = {names[row]: values[0][row] for row in range(len(table))}
    if meaning(heading)[0] in ("species", "common_name") and meaning(others[0][0])[0] != "value":
        cells[heading] = others[0][0]  # its first line was taken for headings
    if not any(meaning(name)[0] in set(TRAITS) - {"fledglings"} for name in cells):
        return table
    return Table({name: Cells.repeating(text, 1) for name, text in cells.items() if name}, table.rows[:1])


def _are_quantities(cells: Cells) -> bool:
    """A size of the population, and something else that is no count of birds."""
    if not 1 < len(cells.values) <= _MOST_QUANTITIES or cells.numeric or cells.blank.any():
        return False
    names = cells.values
    sizes = [each for each in names if is_estimate(each) or (meaning(each)[0] == "count" and meaning(each)[1] < 100)]
    weather = all(is_climate(each) or is_estimate(each) for each in names)
    return bool(sizes) and not weather and any(_is_no_count(each) for each in names if each not in sizes)


def _is_no_count(name: str) -> bool:
    error = error_role(name) and all(map(is_about_precision, words_of(name)))
    return bool(error) or meaning(name)[0] == "fledglings" or is_derived(name) or is_effort(name) or is_climate(name)
