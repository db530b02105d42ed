"""Why a column of numbers is no series of birds.

It takes proof: a heading in which every word is harmless, or values that follow from other columns.
"""

from itertools import product

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.reading import vocabulary, words
from birddash.data.reading.dates import as_written, year_in
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import ERRORS, LABELS, SIZES
from birddash.data.reading.table import Table
from birddash.data.reading.words import says, words_of

EFFORT, DERIVED, PRECISION = "the effort", "derived from the counts", "an error or limit"
SUMMARY, YEAR, FIXED = "adds up the other columns", "follows the year", "describes the site"
# These belong to other kinds of table. Beside counts they prove nothing: Alpha may be a colony, and Male a count.
_STRAYS = (
    "age_at_maturity migration mother mothers father ringed recruited released local immigrants order frequency".split()
)
_AXES = {"latitude": "longitude", "longitude": "latitude", "x": "y", "y": "x"}


def find_harmless(mapped: Mapped) -> None:
    """Sorts the columns of numbers into `harmless` ones and `sizes`. No proof may take the last of them away."""
    timed, unpaired = mapped.having("year", "date"), [one for one, other in _AXES.items() if not mapped.having(other)]
    left = mapped.numeric(*SIZES, *(_STRAYS if timed else ()), *unpaired)
    left = [each for each in left if not (mapped.having("site") and design_role(each))]
    for proof in (_by_labels, _by_heading, _by_other_columns):
        found = {each: why for each in left if (why := proof(mapped, each, left))}
        if len(found) < len(left) or (proof is _by_labels and not timed):
            mapped.harmless |= found
            left = [each for each in left if each not in found]
    mapped.sizes = left


def design_role(heading: str) -> str:
    """Gives weight or group where a heading beside sites may weight or group them."""
    return words.first_said(vocabulary.SITE_DESIGN, heading)


def _by_labels(mapped: Mapped, heading: str, _: list[str]) -> str:
    """Whether it follows from the year or the site, and so measures nothing."""
    table, time = mapped.table, mapped.having("year", "date")[:1]
    unnamed = mapped.meanings[heading] not in ("count", "name")
    if time and words.rank(heading) == words.WEAK and _follows_year(table, heading, time[0], unnamed):
        return YEAR
    return FIXED * bool(time and not mapped.meanings[heading] and _is_fixed(mapped, heading))


def _follows_year(table: Table, heading: str, time: str, at_any_distance: bool) -> bool:
    values = table[heading].first_numbers
    years = table[time].take(slice(len(values))).map(year_in, float)
    ahead = (values - years)[np.isfinite(values - years)]
    numbered = at_any_distance and len(set(ahead)) == 1 and ahead[0] % 1 == 0 and len(np.unique(years)) > 5
    return len(ahead) > 1 and (bool((abs(ahead) <= 1).all()) or numbered)


def _is_fixed(mapped: Mapped, heading: str) -> bool:
    table, labels = mapped.table, mapped.having("site", "population")[:1] or mapped.having(*LABELS)[:1]
    series = sum(len(table[each].values) for each in labels)
    return 1 < len(table[heading].values) <= series <= len(table) / 3 and table.distinct(*labels, heading) == series


def _by_heading(mapped: Mapped, heading: str, among: list[str]) -> str:
    """Upper Esk is a river, unless it bounds a column Esk."""
    hint = "" if mapped.meanings[heading] == "name" else words.hint(heading)
    if not hint and says(vocabulary.HOMES, heading) and not words.is_occupied(heading):
        hint = "effort" if any(map(words.is_occupied, among)) else ""  # territories, beside those occupied
    if hint in ("se", "cv") and not heading.startswith("SE "):
        return "" if heading == "SE" and _are_other_places(mapped, among) else PRECISION  # then it may be Sweden
    if hint in ("lower", "upper") and says(vocabulary.CONFIDENCE, heading):
        return PRECISION
    if hint in ("", "covariate") or not _names_nothing(heading, among):
        return ""
    if hint in ("lower", "upper") and not words.says_interval(heading):
        return PRECISION * (heading in error_owners(mapped.table, [h for h in among if words.hint(h) in ERRORS], among))
    return {"derived": DERIVED, "effort": EFFORT}.get(hint, PRECISION)


def _are_other_places(mapped: Mapped, among: list[str]) -> bool:
    """Whether all of these headings but one, and at least two, could name a place."""
    names = [each for each in among if mapped.meanings[each] in ("", "name") and not words.is_bird(each)]
    return sum(bool(words.unknown_words(each)) for each in names) == len(among) - 1 > 1


def _names_nothing(heading: str, among: list[str]) -> bool:
    """Or only another column, as “Change in Dipper” does."""
    rest = words.unknown_words(heading)
    return not rest or any(_all_within(rest, each) and not words.hint(each) for each in among)


def _all_within(names: set[str], heading: str) -> bool:
    return all(any(word.startswith(name) for word in words_of(heading)) for name in names)


def error_owners(table: Table, errors: list[str], estimates: list[str]) -> dict[str, str]:
    """For each column of errors, the estimate that it names, as se_imp does imputed, or else the nearest to its left.

    Limits come in pairs, and their estimate must lie between them.
    """
    order, found = list(table.columns), dict[str, str]()
    ends = [[each for each in errors if words.hint(each) == end] for end in ("lower", "upper")]
    for group in [*zip(*ends, strict=False), *((each,) for each in errors if each not in ends[0] + ends[1])]:
        fitting = [each for each in estimates if each not in errors and _lies_between(table, each, *group)]
        names = set(words_of(as_written(group[0]))) - set(vocabulary.ABOUT_ERRORS.findall(" ".join(words_of(group[0]))))
        ranks = {h: (not _all_within(names, h), (order.index(group[0]) - order.index(h)) % len(order)) for h in fitting}
        found |= dict.fromkeys(group, min(ranks, key=ranks.__getitem__)) if ranks else {}
    return found


def _lies_between(table: Table, heading: str, *limits: str) -> bool:
    if len(limits) < 2:
        return True
    low, high, middle = (table[each].first_numbers for each in (*limits, heading))
    known = np.isfinite([low, middle, high]).all(axis=0)
    return bool(known.any() and ((low <= middle) & (middle <= high))[known].mean() >= 0.9)


def _by_other_columns(mapped: Mapped, heading: str, among: list[str]) -> str:
    """Whether it is the total of all the others or of a run of them, or another's change from row to row."""
    own = mapped.table[heading].first_numbers
    if not words.is_summary(heading):
        others = [mapped.table[each].first_numbers for each in among if each != heading and len(among) <= 12]
        return DERIVED * any(_is_change(own, other) for other in others)
    parts = {each: mapped.table[each].first_numbers for each in among if not words.is_summary(each)}
    before = [parts[each] for each in among[: among.index(heading)] if each in parts]
    for run in filter(None, [list(parts.values()), *(before[start:] for start in range(min(len(before) - 1, 60)))]):
        if agree(own, np.nansum(run, axis=0)):
            return SUMMARY
    return ""


def agree(stated: Floats, worked_out: Floats) -> bool:
    """Whether a total is right, but for rounding and a few slips."""
    known = np.isfinite(stated) & np.isfinite(worked_out)
    return not known.any() or float((abs(stated - worked_out) <= 0.51 + abs(stated) / 500)[known].mean()) >= 0.8


def _is_change(column: Floats, counts: Floats) -> bool:
    """Whether a column is the step from one row of another to the next: as a difference, ratio, percentage or log."""
    with np.errstate(all="ignore"):
        places = next((each for each in range(4) if np.allclose(column, column.round(each), 0, 1e-9, True)), 4)
        ends = [slice(1, None), slice(-1)]  # the rows may run either way, and the step stand in either row
        for later, placed in product(ends, ends):
            after, before, stated = counts[later], counts[ends[later == ends[0]]], column[placed]
            ratio = after / before
            errors = abs(stated - np.array([after - before, ratio, ratio - 1, 100 * (ratio - 1), np.log(ratio)]))
            known = np.isfinite(errors)
            fits = (~known | (errors <= 0.51 * 10.0**-places)).all(axis=1)
            if any(len(np.unique(stated[rows])) >= 4 for rows in known[fits]):  # a run of zeros proves nothing
                return True
    return False
