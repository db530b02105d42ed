"""The columns that name a row's species, site or population."""

import re

import numpy as np

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.meanings import Clues
from birddash.data.reading.table import Cells, Table, group_codes
from birddash.data.reading.words import BINOMIAL, LABELS, meaning, site_design_role, squeezed

_SCIENTIFIC = re.compile(r"latin|sci|binomial|cientif|wissensch|vitensk|vetensk|wetensch")
_MOST_CHANGES = 0.25  # of the rows that repeat a site
_MOST_GROUPS = 12
_TIME = ("year", "date", "month", "day", "doy")


def texts(clues: Clues, roles: dict[str, str]) -> list[str]:
    """The columns of text without a role, those with most names first."""
    found = [each for each in clues.having("") if each not in roles and not clues.table.columns[each].numeric]
    return sorted(found, key=lambda heading: -len(clues.table.columns[heading].values))


def with_species(clues: Clues, roles: dict[str, str]) -> dict[str, str]:
    """Traits and trees are matched by the scientific name, so it is the species. A common one beside it is kept."""
    columns = clues.table.columns
    held = next((heading for heading, role in roles.items() if role == "species"), None)
    if held is None:
        return roles
    others = {heading: role for heading, role in roles.items() if heading != held}
    if binomial := _instead_of_epithet(clues, held):
        return others | dict.fromkeys(binomial, "species")
    named = [*clues.having("species", "common_name"), *texts(clues, roles)[:8]]
    for heading in (each for each in named if each != held and columns[each].sample and not columns[each].numeric):
        cells = columns[heading]
        same_birds = clues.table.distinct_rows([held, heading]) <= 1.1 * len(columns[held].values)
        if _is_scientific(held, columns[held]):
            if clues.meanings[heading][0] and cells.blank.sum() < columns[held].blank.sum():
                return roles | {heading: "common_name"}
        elif same_birds and _is_scientific(heading, cells) and cells.blank.mean() < 0.5:
            return others | {heading: "species", held: "common_name"}
    return roles


def _instead_of_epithet(clues: Clues, species: str) -> list[str]:
    """The columns that make the whole name, where “Species” beside “Genus” has only its second word."""
    cells, whole = clues.table.columns[species], [h for h in clues.having("species") if squeezed(h) != "species"]
    if not clues.has("genus") or any(" " in text or "_" in text for text in cells.sample):
        return []
    return whole[:1] or [clues.having("genus")[0], species] * (cells.share(str.islower) > 0.5)


def naming(clues: Clues, roles: dict[str, str]) -> str | None:
    """The column that tells apart the rows which the named columns do not."""
    columns = clues.table.columns
    stated = [each for each in clues.having("id", "place") if each not in roles]
    if "yearly" not in roles.values():
        return telling_apart(clues.table, roles, stated + texts(clues, roles))
    if "site" in roles.values() and not clues.has("id"):
        return None
    # With the years across, the corner may say Year although names stand below it.
    corner = [each for each in list(columns)[:1] if meaning(each)[0] == "year" and len(clues.table) > 1]
    loose = [each for each in columns if squeezed(each) in ("name", "bird")] + corner
    candidates = stated + texts(clues, roles) + [each for each in loose if not columns[each].numeric]
    names = [heading for heading, role in roles.items() if role in ("species", "common_name")]
    if names and clues.table.distinct_rows(names) == len(clues.table):
        return next((each for each in stated if not columns[each].blank.any()), None)
    # A synonym or remark that few rows have names nothing, unless it is a merged cell that starts the table.
    filled = [each for each in candidates if columns[each].blank.mean() < 0.3]
    return next(iter(filled or [each for each in candidates if columns[each][0]]), None)


def telling_apart(table: Table, roles: dict[str, str], candidates: list[str]) -> str | None:
    keys = [heading for heading, role in roles.items() if role in (*_TIME, "species", "common_name", "site")]
    if not keys or not candidates or table.distinct_rows(keys) == len(table):
        return None
    fitting = (each for each in candidates[:8] if table.distinct_rows([*keys, each]) == len(table))
    return next((each for each in fitting if len(table.columns[each].values) <= len(table) / 2), None)


def splits(table: Table, roles: dict[str, str], heading: str) -> bool:
    """Whether a column tells apart rows of one series that repeat a year, or a visit."""
    named = _codes(table, [h for h, role in roles.items() if role in (*LABELS, "visit", "unit") and h != heading])
    named.append(np.zeros(len(table), np.int64))
    own, times = table.columns[heading].codes, _codes(table, [h for h, role in roles.items() if role in _TIME])
    if _distinct(*named, own) > min(20 * _distinct(*named), len(table) / (2 if times else 1)):
        return False  # it does not recur as groups do
    for time, unexplained in ((_years(table, roles), 0), (times, 0.5)):
        repeats = len(table) - _distinct(*named, *time)
        if repeats > len(table) / 10 and len(table) - _distinct(*named, *time, own) <= unexplained * repeats:
            return True
    return False


def with_nested_sites(clues: Clues, roles: dict[str, str], choices: Choices) -> dict[str, str]:
    """Colony 1 on one island is not colony 1 on another, so both columns name the site."""
    table, sites = clues.table, [heading for heading, role in roles.items() if role == "site"]
    if len(sites) != 1:
        return roles
    places = [*clues.having("place", "site"), *(each for each in clues.having("") if squeezed(each) == "area")]
    numbered = table.columns[sites[0]].share(lambda text: len(text) < 4) == 1
    for heading in [each for each in (*places, *texts(clues, roles)[::-1][:8]) if each not in roles]:
        cells = table.columns[heading]
        if cells.blank.mean() > 0.1 or table.distinct_rows(sites) == table.distinct_rows([*sites, heading]):
            continue
        if heading in places:
            keys = [codes[~cells.blank] for codes in (*_years(table, roles), *_codes(table, sites))]
            in_one_year = _distinct(*keys) < _distinct(*keys, cells.codes[~cells.blank])
            shared = in_one_year or (numbered and not cells.blank.any())
        else:  # nothing else says that this is a place
            shared = numbered and splits(table, roles | dict.fromkeys(sites, "site"), heading)
        sites += [heading] * shared
    if len(sites) > 1 and all(choices.given(f"column:{each}") is None for each in sites):
        others = listed([quoted(each) for each in sites[1:]])
        choices.note(f"A site is named by {quoted(sites[0])} together with {others}, since the same label recurs.")
    return roles | dict.fromkeys(sites, "site")


def site_design(clues: Clues, roles: dict[str, str], place: str, choices: Choices) -> dict[str, str]:
    """The columns that weight or group the sites or populations. One that keeps changing describes a visit."""
    table, places = clues.table, [heading for heading, role in roles.items() if role == place]
    keys, found = places + [heading for heading, role in roles.items() if role == "species"], dict[str, str]()
    for heading in [each for each in table.columns if each not in roles] if places and table.headed else ():
        cells, role = table.columns[heading], site_design_role(heading)
        if not role and place == "site" and _groups_sites(clues, places, heading):
            found[heading] = "group"
        elif cells.sample and (role == "group" or (role and cells.numeric and role not in found.values())):
            if _is_steady(table, keys, heading):
                found[heading] = role
            elif not choices.given(f"column:{heading}"):
                choices.note(f"{quoted(heading)} keeps changing at a site, so it is not taken as the site's {role}.")
    return found


def _groups_sites(clues: Clues, places: list[str], heading: str) -> bool:
    """Whether a column, under any heading, has a few values that never change at a site."""
    cells, sites = clues.table.columns[heading], clues.table.distinct_rows(places)
    few = 1 < len(cells.values) <= min(3 if cells.numeric else _MOST_GROUPS, sites - 1)
    unknown = clues.meanings[heading][0] in ("", "place", "fate", "other_time")
    return few and unknown and clues.table.distinct_rows([*places, heading]) == sites


def _is_steady(table: Table, keys: list[str], heading: str) -> bool:
    if list(table.columns)[:5] == ["species", "site", "year", "count", "weight"] and heading == "weight":
        return True  # the tidy form may weight each year
    stated = table.keep(~table.columns[heading].blank)
    sites = stated.distinct_rows(keys)
    return stated.distinct_rows([*keys, heading]) - sites <= _MOST_CHANGES * (len(stated) - sites)


def _years(table: Table, roles: dict[str, str]) -> list[np.ndarray]:
    when = [heading for wanted in ("year", "date") for heading, role in roles.items() if role == wanted][:1]
    return [table.columns[each].renamed(lambda text: str((any_when(text) or [text])[0])).codes for each in when]


def _codes(table: Table, headings: list[str]) -> list[np.ndarray]:
    return [table.columns[heading].codes for heading in headings]


def _distinct(*keys: np.ndarray) -> int:
    return int(group_codes(*keys).max()) + 1


def _is_scientific(heading: str, cells: Cells) -> bool:
    return bool(_SCIENTIFIC.search(squeezed(heading))) or cells.share(re.compile(BINOMIAL).fullmatch) >= 0.8
