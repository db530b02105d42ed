"""Which of a table's columns of years and dates says when the birds were counted."""

from dataclasses import dataclass

import numpy as np

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when, parse_period, parse_season, parse_stamp
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.times import is_time_point
from birddash.data.reading.words import WEAK, words_of

_FIELDWORK = frozenset("observation obs observed event survey count census visit sample sampling start begin".split())
_ENDING = frozenset("end last finish to until".split())
_CLERICAL = (
    *"edit modif updat creat enter entry identif interpret crawl pars upload submi publi download added chang".split(),
    *"verif valid review import export georef determin version access regist hatch birth born establish".split(),
)
_SEASONS = frozenset("season winter summer saison sesong sasong seizoen temporada stagione".split())
_CLERICAL_RANK = 300


@dataclass(frozen=True)
class TimeColumn:
    heading: str
    role: str  # year or date
    rank: int  # the lowest is the likeliest
    season: bool


def is_season(heading: str) -> bool:
    return not _SEASONS.isdisjoint(words_of(heading))


def holds_years(cells: Cells) -> bool:
    return cells.share(lambda text: (when := any_when(text)) and 1500 <= when.year <= 2300) >= 0.8


def time_columns(table: Table, meanings: dict[str, tuple[str, int]]) -> list[TimeColumn]:
    """Those that hold years or dates, the likeliest first."""
    found, roles = _named(table, meanings), {role for role, _ in meanings.values()}
    unnamed = [heading for heading, (role, _) in meanings.items() if role == ""]
    if not any(table.columns[each.heading].dated and each.rank < _CLERICAL_RANK for each in found):
        early = [each for each in list(meanings)[: 1 if "yearly" in roles else 6] if each in unnamed]
        if not found and not roles & {"yearly", "latitude", "x"}:  # the corner may name the other columns
            early = list(dict.fromkeys([*list(meanings)[:1], *early]))
        found = _with_unnamed(table, found, early)
    elif "yearly" not in roles:
        first = table.columns[found[0].heading]
        found += [TimeColumn(h, "year", 200, True) for h in unnamed if _are_seasons(h, table.columns[h], first)]
    return sorted(
        found, key=lambda each: (each.role == "year" and not table.columns[each.heading].dated, each.rank, each.season)
    )


def _named(table: Table, meanings: dict[str, tuple[str, int]]) -> list[TimeColumn]:
    found: list[TimeColumn] = []
    species = [heading for heading, (role, _) in meanings.items() if role in ("species", "common_name")]
    of_traits = bool(species) and table.distinct_rows(species) == len(table)
    timely = {h: each for h, each in meanings.items() if each[0] in ("year", "release_year", "time", "date")}
    for heading, (named, rank) in sorted(timely.items(), key=lambda item: (item[1][0] == "time", item[1][1])):
        cells, role = table.columns[heading], "date" if named == "date" else "year"
        if rank == WEAK and cells.numeric and (found or of_traits):  # counts under “Year Holm”, or “Max years”
            usable = cells.dated and all(_years_apart(cells, table.columns[each.heading]) <= 1 for each in found[:1])
        else:
            usable = _holds_times(cells, role) and (cells.dated or named != "time" or not found)
        if usable:
            season = role == "year" and cells.dated and (is_season(heading) or cells.share(parse_season) > 0.9)
            found.append(TimeColumn(heading, role, _rank(heading, 200 if named == "time" else rank), season))
    return found


def _holds_times(cells: Cells, role: str) -> bool:
    dated = cells.dated or cells.share(lambda text: parse_period(text) or any_when(text)) >= 0.7
    return dated or cells.share(parse_stamp if role == "date" else is_time_point) > 0.7


def _with_unnamed(table: Table, found: list[TimeColumn], headings: list[str]) -> list[TimeColumn]:
    """Years under any heading come before time points. Counts can look like years, so of numbers only the first do."""
    years = [each for each in headings if holds_years(table.columns[each])]
    years = years[:1] + [each for each in years[1:] if not table.columns[each].numeric]
    kept = [each for each in found if not years or each.role == "date" or table.columns[each.heading].dated]
    return kept + [TimeColumn(each, "year", _rank(each, WEAK), False) for each in years]


def _are_seasons(heading: str, cells: Cells, years: Cells) -> bool:
    beside = is_season(heading) and cells.dated and _years_apart(cells, years) <= 1
    return beside or (not cells.numeric and cells.share(parse_season) > 0.9)


def likeliest(columns: list[TimeColumn]) -> dict[str, str]:
    """The role of one column of years and one of dates. The day on which a record was edited is the last resort."""
    usable = [each for each in columns if each.rank < _CLERICAL_RANK] or columns[:1]
    return {heading: role for role, heading in {each.role: each.heading for each in usable[::-1]}.items()}


def with_time_chosen(
    table: Table, columns: list[TimeColumn], roles: dict[str, str], seasons_first: bool, choices: Choices
) -> dict[str, str]:
    """Where columns disagree about the year, the choice is shown. Where nothing favours one, it is asked."""
    by_heading = {each.heading: each for each in columns}
    held = next((by_heading[h] for role in ("year", "date") for h in by_heading if roles.get(h) == role), None)
    if held is None:
        return roles
    blanks = table.columns[held.heading].blank.mean() + 0.05
    seasons = (each for each in columns if each.season and table.columns[each.heading].blank.mean() <= blanks)
    default = next(seasons, held) if seasons_first else held
    rivals = [each for each in columns if _years_apart(table.columns[each.heading], table.columns[default.heading])]
    clerical = default.rank >= _CLERICAL_RANK
    if not rivals and not clerical:
        return roles
    tied = [each for each in rivals if (each.role, each.rank, each.season) == (default.role, default.rank, False)]
    wording = "The year of each row is taken from"
    if tied and not default.season:
        wording = f"{listed([quoted(each.heading) for each in (default, *tied)])} give different years. Which is meant?"
    elif clerical:
        wording = f"{quoted(default.heading)} may not be when the fieldwork was done. Which column gives the year?"
    options = {each.heading: f"{each.heading}, such as {_example(table, each)}" for each in (default, *rivals)}
    ask = clerical or bool(tied and not default.season)
    chosen = by_heading[choices.decide("years-from", wording, options, default.heading, ask=ask)]
    return {h: role for h, role in roles.items() if role not in ("year", chosen.role)} | {chosen.heading: chosen.role}


def _rank(heading: str, rank: int) -> int:
    words = words_of(heading)
    if rank < 100:
        return rank
    if any(word.startswith(_CLERICAL) for word in words):
        return _CLERICAL_RANK
    return 150 if _ENDING.intersection(words) else 90 if _FIELDWORK.intersection(words) else rank


def _years_apart(one: Cells, other: Cells) -> int:
    """At most, in a sample of the rows."""
    rows = np.unique(np.linspace(0, len(one) - 1, 300).astype(int)).tolist()
    pairs = ([any_when(text) or parse_stamp(text) for text in pair] for pair in {(one[at], other[at]) for at in rows})
    return max((abs(a.year - b.year) for a, b in pairs if a and b), default=0)


def _example(table: Table, column: TimeColumn) -> str:
    return table.columns[column.heading].sample[0][:24]
