"""Why a column of numbers beside the counts is no series of birds.

It takes proof: a heading in which every word is harmless, or values that follow from other columns.
"""

import re

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.reading import vocabulary
from birddash.data.reading.dates import any_when
from birddash.data.reading.precision import end_of, error_role, is_about_precision, says_interval, se_is_a_place
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.words import (
    before_unit,
    is_name,
    is_summary,
    meaning,
    says,
    squeezed,
    unit_of,
    words_of,
)

EFFORT, DERIVED, PRECISION = "the effort", "derived from the counts", "an error or limit"
SUMMARY, YEAR, ROW, FIXED = "adds up the other columns", "follows the year", "numbers the rows", "describes the site"
_COMPARED_COLUMNS = 12
_EXTREMES = {"min": "lower", "minimum": "lower", "max": "upper", "maximum": "upper"}


def is_occupied(heading: str) -> bool:
    return says(vocabulary.OCCUPIED, heading) and not is_derived(heading) and "not" not in words_of(heading)


def is_effort(heading: str) -> bool:
    """Whether a heading may say how much was looked at. Nests in colonies, and Km 12, do not."""
    words = words_of(heading)
    named = (unit_of(before_unit(heading)) and not says("box|check|available", heading)) or any(
        map(str.isdecimal, words)
    )
    return not vocabulary.EFFORT.isdisjoint(words) and not named and not is_name(heading)


def is_derived(heading: str) -> bool:
    return "%" in heading or "Δ" in heading or not vocabulary.DERIVED.isdisjoint(words_of(heading))


def is_suspect(heading: str) -> bool:
    """Whether a heading that was not proved harmless still hints at something other than birds."""
    covariate = not vocabulary.COVARIATES.isdisjoint(words_of(heading)) and not any(map(is_name, words_of(heading)))
    return not is_name(heading) and (covariate or is_effort(heading) or is_derived(heading))


def names_no_birds(label: str, among: list[str]) -> bool:
    """Whether a row's label is such as “Number of visits”, “No. of species”, or “Robin SE” beside “Robin”."""
    words = set(words_of(before_unit(label)))
    tallied = words & (vocabulary.EFFORT | {"species"})
    told = {"n", "no", "nr", "number", "counted", "size"} & words or words <= {"coverage", "effort", "visits"}
    error = re.fullmatch(r"(?i)(.+?)[ _(]+(?:se|s\.e\.|std?\.? ?err\w*|standard error|[lu]c[il])\)?", label)
    return bool(tallied and told and words <= tallied | vocabulary.PLAIN | {"number"}) or bool(
        error and error[1] in among
    )


def by_headings(table: Table, headings: list[str]) -> dict[str, str]:
    """The reason for each of these whose heading is harmless. Upper Esk is a river unless it bounds a column Esk."""
    homes = vocabulary.HOMES if any(map(is_occupied, headings)) else frozenset()
    errors, found = [each for each in headings if _is_only_an_error(each, headings)], {}
    for heading in headings:
        effort = not is_occupied(heading) and (is_effort(heading) or not homes.isdisjoint(words_of(heading)))
        if heading in errors and (says_interval(heading) or not (end_of(heading) or se_is_a_place(table))):
            found[heading] = PRECISION
        elif is_derived(heading) and _says_only(heading, vocabulary.DERIVED, headings):
            found[heading] = DERIVED
        elif effort and _says_only(heading, vocabulary.EFFORT | homes, headings):
            found[heading] = EFFORT
    ends = {h: end_of(h) if h in errors else _EXTREMES.get(squeezed(h)) for h in headings}
    pairs = zip(*([each for each in headings if ends[each] == end] for end in ("lower", "upper")), strict=False)
    return found | {each: PRECISION for pair in pairs if _bound_another(table, pair, headings) for each in pair}


def _is_only_an_error(heading: str, among: list[str]) -> bool:
    if not error_role(heading):
        return False
    precise = frozenset(word for each in among for word in words_of(each) if is_about_precision(word))
    return _says_only(heading, precise, among) or says("^se | se$", heading.replace("SE ", ""))


def _says_only(heading: str, saying: frozenset[str], among: list[str]) -> bool:
    """Whether the heading's other words name nothing, or only another column."""
    words = set(words_of(heading)) - saying - vocabulary.PLAIN
    rest = {each for each in words if not each[0].isdecimal() and not meaning(each)[0]}
    others = (set(words_of(each)) for each in among)
    return not is_name(heading) and (not rest or any(rest <= other and not saying & other for other in others))


def by_values(table: Table, headings: list[str], time: list[str], labels: list[str]) -> dict[str, str]:
    """The reason for each of these that follows from the year, the row or the labels, and so measures nothing."""
    found = {}
    years = (
        table.columns[time[0]].take(slice(500)).map(lambda text: (any_when(text) or [np.nan])[0], float)
        if time
        else None
    )
    series = table.distinct_rows(labels) if labels and time else 0
    for heading in headings:
        cells, unnamed = table.columns[heading], meaning(heading)[0] != "count" and not is_name(heading)
        if years is not None and meaning(heading)[1] >= 100 and _follows(cells.first_numbers, years, unnamed):
            found[heading] = YEAR
        elif unnamed and (numbers_the_rows(cells) or (heading == "column 1" and table.headed)):
            found[heading] = ROW
        elif unnamed and not meaning(heading)[0] and 1 < len(cells.values) <= series <= len(table) / 3:
            found |= {heading: FIXED} if table.distinct_rows([*labels, heading]) == series else {}
    return found


def by_other_columns(table: Table, headings: list[str]) -> dict[str, str]:
    """The reason for each of these that is the total or mean of others, or another's change from row to row."""
    numbers = {heading: table.columns[heading].first_numbers for heading in headings}
    parts = [each for each in headings if not is_summary(each)]
    found = {each: SUMMARY for each in headings if each not in parts and _sums_up(each, parts, numbers)}
    for heading in parts if len(parts) <= _COMPARED_COLUMNS else ():
        if any(_is_change(numbers[heading], numbers[other]) for other in parts if other != heading):
            found[heading] = DERIVED
    return found


def numbers_the_rows(cells: Cells) -> bool:
    return len(cells) > 5 and cells[0] in ("0", "1") and set(np.diff(cells.first_numbers)) == {1}


def agree(stated: Floats, worked_out: Floats) -> bool:
    """Whether a total is right, but for rounding and a few slips."""
    known = np.isfinite(stated) & np.isfinite(worked_out)
    return not known.any() or float((abs(stated - worked_out) <= 0.51 + abs(stated) / 500)[known].mean()) >= 0.8


def _follows(values: Floats, years: Floats, at_any_distance: bool) -> bool:
    ahead = (values - years)[np.isfinite(values - years)]
    numbered = at_any_distance and len(set(ahead)) == 1 and ahead[0] % 1 == 0 and len(np.unique(years)) > 5
    return len(ahead) > 1 and (bool((abs(ahead) <= 1).all()) or numbered)


def _sums_up(summary: str, parts: list[str], numbers: dict[str, Floats]) -> bool:
    """Of all the parts, or of a run of those before it."""
    before = [each for each in parts if list(numbers).index(each) < list(numbers).index(summary)]
    for run in filter(None, [parts, *(before[start:] for start in range(min(len(before) - 1, 60)))]):
        cells = np.array([numbers[each] for each in run])
        total = np.nansum(cells, axis=0)
        mean = total / np.maximum(np.isfinite(cells).sum(axis=0), 1)
        if agree(numbers[summary], total) or agree(numbers[summary], mean):
            return True
    return False


def _bound_another(table: Table, pair: tuple[str, str], among: list[str]) -> bool:
    order, (low, high) = list(table.columns), (table.columns[each].first_numbers for each in pair)
    for heading in among:
        if heading not in pair and abs(order.index(heading) - order.index(pair[0])) <= 4:
            middle = table.columns[heading].first_numbers
            known = np.isfinite([low, middle, high]).all(axis=0)
            if known.any() and ((low <= middle) & (middle <= high))[known].mean() >= 0.9:
                return True
    return False


def _is_change(column: Floats, counts: Floats) -> bool:
    """Whether a column is the step from one row of another to the next: as a difference, ratio, percentage or log."""
    if len(np.unique(column[np.isfinite(column)])) < 4:
        return False
    with np.errstate(all="ignore"):
        places = next((each for each in range(4) if np.allclose(column, column.round(each), 0, 1e-9, True)), 4)
        for before, after in ((counts[:-1], counts[1:]), (counts[1:], counts[:-1])):
            ratio = after / before
            for step in (after - before, ratio, ratio - 1, 100 * (ratio - 1), np.log(ratio)):
                for error in (abs(column[1:] - step), abs(column[:-1] - step)):
                    known = error[np.isfinite(error)]
                    if len(known) >= 4 and (known <= 0.51 * 10.0**-places).all():
                        return True
    return False
