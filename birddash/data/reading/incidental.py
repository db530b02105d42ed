"""Columns of numbers that stand beside the counts without being counts: limits, changes, effort and facts of a site."""

import re

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.reading.precision import end_of, error_role, is_about_precision, says_interval, se_is_a_place
from birddash.data.reading.table import Table
from birddash.data.reading.words import before_unit, meaning, unit_of, words_of

_DERIVED = frozenset(
    "change diff difference delta growth lambda trend ratio rate percent percentage pct proportion occupancy "
    "per density productivity success differenz differanse verschil diferencia differenza "
    "moving rolling running smoothed cumulative increase decrease endring andring verandering veranderung anderung "
    "variation variacion cambio muutos zmiana".split()
)
_EFFORT = frozenset(
    "boxes nestboxes nistkasten kasten kasser fuglekasser holkar nestkasten kasten nichoirs cajas budki traps nets "
    "available checked monitored surveyed visited walked inspected searched erected provided "
    "empty unoccupied unused".split()
)
_SAMPLES = frozenset(
    "sample samples size squares routes transects points stops stations colonies leks roosts counters volunteers "
    "participants parties surveys checklists lists nrts nobs nsites nplots nroutes counted covered "
    "flights area km km2 ha net metres meters length "
    "flachen probeflachen gebiete routen zahler ruter rutor lokaler lokaliteter telpunten carres itineraires".split()
)
_TALLIED = frozenset("species sites plots visits observers hours days coverage effort".split())
_HOW_MANY = frozenset("n no nr num number counted surveyed covered visited checked".split())
_OCCUPIED = re.compile(r"\b(occupied|occupe\w*|ocupad\w+|used|in use|active|besetzt\w*|bezet\w*|bebo\w+|boxes with)\b")
_HOMES = frozenset("nests territories burrows holes sites nester reviere".split())
_PLAIN = frozenset(
    "of in from the on to no nr nest annual yearly previous prev last since vs est estimate mean average".split()
)
_COMPARED_COLUMNS = 12


def is_occupied(heading: str) -> bool:
    words = words_of(heading)
    return _OCCUPIED.search(" ".join(words)) is not None and not is_derived(heading) and "not" not in words


def is_effort(heading: str) -> bool:
    """Whether a heading may say how much was looked at, and not how many birds were there."""
    words = set(words_of(heading))
    named = unit_of(before_unit(heading)) or any(map(str.isdecimal, words))  # nests in colonies, or km 12
    return bool(words & _EFFORT or (words & _SAMPLES - {"size", "counted", "area", "ha", "net"} and not named))


def says_only_effort(name: str) -> bool:
    """Such as “Number of visits” or “No. of species”, in which no word can name a bird or a place."""
    words = set(words_of(before_unit(name)))
    tallied = words & (_SAMPLES | _TALLIED)
    told = words & _HOW_MANY or words <= {"coverage", "effort", "observers", "visits", "sample", "size"}
    return bool(tallied and told) and words <= tallied | _HOW_MANY | _EFFORT | _PLAIN


def is_derived(heading: str) -> bool:
    return "%" in heading or "Δ" in heading or not _DERIVED.isdisjoint(words_of(heading))


def incidental(table: Table, values: list[str], summaries: list[str]) -> list[str]:
    """Those of these columns that only accompany the others. Upper Esk is a river unless it bounds a column Esk."""
    words = {heading: set(words_of(heading)) for heading in [*values, *summaries]}

    def is_only(heading: str, saying: frozenset[str]) -> bool:
        """Whether the heading's other words name nothing new."""
        rest = {each for each in words[heading] - saying - _PLAIN if not each.isdecimal() and not meaning(each)[0]}
        return not rest or any(rest <= other and not saying & other for other in words.values())

    found = set()
    occupied = any(map(is_occupied, values))
    for heading in values:
        if is_derived(heading):
            if is_only(heading, _DERIVED) or not table.columns[heading].countable:
                found.add(heading)
        elif not is_occupied(heading):
            effort = _EFFORT | _HOMES if occupied else _EFFORT
            if (words[heading] & effort or is_effort(heading)) and is_only(heading, effort | _SAMPLES):
                found.add(heading)
    precise = frozenset(word for own in words.values() for word in own if is_about_precision(word))
    errors = [each for each in values if error_role(each) and is_only(each, precise)]
    found |= {each for each in errors if says_interval(each) or not (end_of(each) or se_is_a_place(table))}
    ends = [[each for each in errors if end_of(each) == end] for end in ("lower", "upper")]
    found |= bounding(table, ends, list(words))
    if len(values) <= _COMPARED_COLUMNS:
        numbers = {heading: table.columns[heading].first_numbers for heading in values}
        found |= {h for h in values if any(_is_change(numbers[h], numbers[other]) for other in values if other != h)}
    return [each for each in values if each in found] if found != set(words) else []


def describing_places(table: Table, place: str, headings: list[str]) -> list[str]:
    """Those that differ between places and never within one, as altitude does and no count would."""
    places = len(table.columns[place].values)
    varied = [each for each in headings if 2 < len(table.columns[each].values) <= places <= len(table) / 3]
    return [each for each in varied if table.distinct_rows([place, each]) == places]


def bounding(table: Table, ends: list[list[str]], among: list[str]) -> set[str]:
    """The pairs of a lower and an upper column between which a column near them lies in every row."""
    order, found = list(table.columns), set[str]()
    for pair in zip(*ends, strict=False):
        low, high = (table.columns[each].first_numbers for each in pair)
        for heading in among:
            if heading not in pair and abs(order.index(heading) - order.index(pair[0])) <= 4:
                middle = table.columns[heading].first_numbers
                known = np.isfinite([low, middle, high]).all(axis=0)
                if known.any() and ((low <= middle) & (middle <= high))[known].mean() >= 0.9:
                    found |= set(pair)
    return found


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
