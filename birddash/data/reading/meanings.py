"""What each column holds, by its heading, its cells and its neighbours."""

import re
from itertools import pairwise

import numpy as np

from birddash.data.kinds import CORRELATION_NAMES
from birddash.data.reading.incidental import describing_places, incidental, is_occupied
from birddash.data.reading.precision import se_is_a_place
from birddash.data.reading.roles import NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.row_kinds import time_headings
from birddash.data.reading.table import Cells, Table, as_written
from birddash.data.reading.time_columns import holds_years
from birddash.data.reading.times import is_time_point
from birddash.data.reading.words import (
    centre_month,
    is_climate,
    is_summary,
    meaning,
    month_of,
    site_design_role,
    squeezed,
    stage_of,
)

Meanings = dict[str, tuple[str, int]]  # heading -> role and rank, as from `meaning`
ASIDE = ("aside", 100)

_RATES = {name.replace("_", ""): name for name in (*RATE_COLUMNS, *NATURAL_COLUMNS, *CORRELATION_NAMES, "assumed")}
_INDIVIDUALS = re.compile(r"ind|individ(?:u|ual|uum)?|bird")
_FEWEST_TO_TELL = 8  # rows
_HISTORY = re.compile(r"[01.]{3,200}")


def by_headings(table: Table) -> Meanings:
    headings = list(table.columns)
    years, months = time_headings(headings), [each for each in headings if month_of(as_written(each))]
    if len(months) < 3:
        running = [each for each in headings if centre_month(each)]
        months = running if len(running) > 4 else []  # DJF, MAM, JJA and SON alone are four variables
    lettered = sum(len(heading) == 1 for heading in headings) > 3  # sites A, B, C …
    found = {}
    for heading, cells in table.columns.items():
        rate = _RATES.get(re.sub("lowdensity$", "low", re.sub("at(k|low)", r"\1", squeezed(heading))))
        if heading in years or heading in months:
            found[heading] = ("yearly" if heading in years else "monthly", 0)
        elif (lettered and len(heading) == 1) or (heading == "SE" and se_is_a_place(table)):
            found[heading] = ("", 100)
        else:
            found[heading] = (rate, 0) if rate else _by_cells(heading, cells, table.legend.get(heading, ""))
    found |= _among_weather(table, found)
    found |= dict.fromkeys(_numbers_of_sites(table, found), ASIDE)
    return found | dict.fromkeys(_counts_of_individuals(table, found), ("count", 99))


def _having(found: Meanings, *roles: str) -> list[str]:
    return [heading for heading, (role, _) in found.items() if role in roles]


def _numbers_of_sites(table: Table, found: Meanings) -> list[str]:
    """Numbers under “Sites” say how many were counted, if no year has a row for each."""
    plural = [each for each in _having(found, "site") if squeezed(each) == "sites" and table.columns[each].numeric]
    year, labels = _having(found, "year")[:1], _having(found, "site", "place", "population", "species", "common_name")
    keys = [*year, *(each for each in labels if each not in plural)]
    return plural if plural and year and table.distinct_rows(keys) == len(table) else []


def _counts_of_individuals(table: Table, found: Meanings) -> list[str]:
    """Numbers under “ind” may name birds or count them. No bird is at many places in a year, or alone in every year."""
    bare = [each for each in _having(found, "individual") if _INDIVIDUALS.fullmatch(squeezed(each))]
    bare = [each for each in bare if table.columns[each].numeric and len(table.columns[each].values) > 2]
    year, rows = _having(found, "year")[:1], len(table)
    if not bare or not year or _having(found, "count") or rows < _FEWEST_TO_TELL:
        return []
    labels = _having(found, "site", "population", "species", "common_name", "visit")
    labels += [each for each in _having(found, "") if not table.columns[each].numeric and not table.columns[each].dated]
    labels = [each for each in labels if len(table.columns[each].values) <= rows / 2]
    repeated = table.distinct_rows([*bare, *year]) < 0.8 * rows and table.distinct_rows([*labels, *year]) == rows
    return bare[:1] if repeated or table.distinct_rows(year) == rows else []


def _among_weather(table: Table, found: Meanings) -> Meanings:
    """Beside a weather service's codes, SP is sunshine, N cloud and ind a flag. Days may be numbered under any name."""
    numeric = [each for each, cells in table.columns.items() if found[each][0] != "yearly" and cells.numeric]
    weather = sum(is_climate(table.described(each)) for each in numeric)
    coded = "yyyymmdd" in map(squeezed, found) and sum(found[h][0] == "" and len(h) < 4 for h in numeric) > 1
    changed = {}
    for heading in numeric if weather or coded else ():
        word, cells = squeezed(as_written(heading)), table.columns[heading]
        if word == "ind":
            changed[heading] = ASIDE
        elif (word == "sp" and (coded or weather > 1)) or (word == "n" and coded):
            changed[heading] = ("", 100)
        elif word == "tag" and _counts_to(cells, 31):
            changed[heading] = ("day", 100)
        elif _holds_days_of_year(cells) and len(cells) > 31 and all(map(str.isdecimal, first := cells.values[:31])):
            dated = any(role in ("date", "month", "doy") for role, _ in found.values())
            if not dated and sum(int(b) == int(a) + 1 for a, b in pairwise(first)) > 27:
                changed[heading] = ("doy", 100)
    return changed


def without_incidental(table: Table, found: Meanings) -> Meanings:
    numeric = _having(found, "", "value", "count", "index", "females", "total")
    numeric = [each for each in numeric if table.columns[each].numeric and not is_climate(table.described(each))]
    summaries = [each for each in numeric if is_summary(each) and len(each.split()) == 1]
    values = [each for each in numeric if each not in summaries and each != "column 1"]
    places, timed = _having(found, "site", "population"), _having(found, "year", "date")
    unnamed = [each for each in values if not found[each][0] and not site_design_role(each)]
    fixed = describing_places(table, places[0], unnamed) if places and timed else []
    return found | dict.fromkeys([*incidental(table, values, summaries), *(fixed if fixed != values else ())], ASIDE)


def by_position(table: Table, trim: bool) -> list[str]:
    """The roles of the first columns of a table without headings."""
    columns = list(table.columns.values())
    first, more = columns[0], len(columns) - 1
    if first.share(_HISTORY.fullmatch) > 0.95 and len({len(text) for text in first.sample}) == 1:
        return ["history", *["frequency"] * (more > 0 and columns[1].share(is_time_point) == 1)]
    if more and holds_years(first) and not trim:
        if more in (12, 13) and len(first.values) == len(first):
            return ["year", *["monthly"] * 12]
        parts = ["year"]
        for role, top in (("month", 12), ("day", 31)):
            if more <= len(parts) or len(first.values) == len(first) or not _counts_to(columns[len(parts)], top):
                break
            parts.append(role)
        if parts == ["year"] and more > 1 and len(first.values) < len(first) / 20 and _holds_days_of_year(columns[1]):
            parts.append("doy")
        return parts + [""] * more
    if more > 2 and columns[1].dated and not columns[2].numeric and columns[2].share(is_climate):
        return ["site", "date", "variable", "value"]  # as NOAA publishes its daily records
    if more > 1 and columns[2].numeric and (columns[1].dated or columns[1].share(is_time_point) == 1):
        return ["site", "year", "count"]
    return []


def _by_cells(heading: str, cells: Cells, legend: str) -> tuple[str, int]:
    role, rank = meaning(heading)
    if role in ("day", "date", "doy") or (role == "year" and "day" in squeezed(heading)):
        if _holds_days_of_year(cells) or (role == "doy" and _counts_to(cells, 366)):
            return "doy", rank
        return ASIDE if role == "doy" and not cells.dated else ("date" if role == "doy" else role, rank)
    if role in ("site", "population") and not cells[0] and cells.blank.mean() > 0.5:
        return ASIDE  # merged cells leave blanks too, but not in the first row
    if role == "index" and numbers_the_rows(cells):
        return ASIDE
    if cells.numeric:
        if role not in ("year", "month") and is_climate(legend) and not stage_of(legend):
            return "", 100
        return ("count", min(rank, 99)) if role in ("", "count", "aside") and is_occupied(heading) else (role, rank)
    if role in ("", "year", "time", "aside", "count", "unit", "variable") and len(cells.values) < 30:
        if len(set(cells.sample)) > 4 and 1 in (cells.share(month_of), cells.share(centre_month)):
            return "month", 100
        # Remarks and breeding codes speak of nests and young too, but not in every row.
        words = 8 if role != "aside" and not cells.blank.any() and "breeding" not in squeezed(heading) else 3
        if cells.blank.mean() < 0.5 and cells.share(lambda text: text.count(" ") < words and stage_of(text)) >= 0.8:
            return "unit", rank if role == "unit" else 100
    return role, rank


def numbers_the_rows(cells: Cells) -> bool:
    return len(cells) > 5 and cells[0] in ("0", "1") and set(np.diff(cells.first_numbers)) == {1}


def _holds_days_of_year(cells: Cells) -> bool:
    return _counts_to(cells, 366) and not _counts_to(cells, 31)


def _counts_to(cells: Cells, top: int) -> bool:
    return cells.share(lambda text: month_of(text) or (is_time_point(text) and 1 <= float(text.strip("'")) <= top)) == 1
