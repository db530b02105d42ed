"""Gives each column its role, once the kind of the table is known."""

import re

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.estimates import with_estimate
from birddash.data.reading.naming import naming, telling_apart, texts, with_nested_sites, with_species
from birddash.data.reading.rate_names import age_table_roles
from birddash.data.reading.recognition import Clues
from birddash.data.reading.roles import ROLES, ROLES_OF
from birddash.data.reading.shapes.site_design import guessed_design
from birddash.data.reading.spelling import is_number, is_uncomputed
from birddash.data.reading.table import Cells
from birddash.data.reading.time_columns import with_time_chosen
from birddash.data.reading.words import before_unit, is_summary, meaning, squeezed, unit_of

COLUMN = "column:"
_SHARED_ROLES = {"series", "measure", "yearly", "group"}
_DEGREES = ("latitude", "longitude")
_SURE_COUNT = 7  # count, SpeciesTotal and their like outrank any other column of numbers
# For each kind, the meanings that stand in for a role when no heading names the role itself.
_STAND_INS: dict[str, dict[str, tuple[str, ...]]] = {
    "sites": {"site": ("population", "id")},
    "life_history": {"species": ("common_name",), "adult_survival": ("survival",)},
    "rates": {"population": ("species", "common_name")},
    "age_table": {"population": ("species", "common_name", "site")},
    "captures": {"individual": ("id",), "frequency": ("count",)},
    "m_array": {"released": ("ringed", "total")},
    "breeding": {"mother": ("individual",)},
    "recruitment": {"mothers": ("females", "count"), "mother": ("individual", "id")},
    "numbers": {"total": ("count",)},
    "counts": {"species": ("common_name",)},
    "survey": {"species": ("common_name",), "site": ("population", "place")},
}


def roles_of(clues: Clues, kind: str, choices: Choices) -> dict[str, str]:
    options = {role: ROLES[role] for role in ("ignore", *ROLES_OF[kind])}
    guessed = _guessed(clues, kind)
    if kind != "m_array":
        guessed = with_time_chosen(clues.table, clues.times, guessed, kind not in ("climate", "ensemble"), choices)
    if kind in ("counts", "survey"):
        guessed = with_estimate(clues, guessed, kind == "counts", choices)
    if kind in ("counts", "survey", "sites"):
        guessed = with_nested_sites(clues, guessed, choices)
    if kind in ("survey", "sites"):
        guessed |= guessed_design(clues, guessed, choices)
    given = {heading: choices.given(COLUMN + heading) for heading in clues.table.columns}
    # Naming the column of years, or of counts, takes that role from the column that was guessed.
    taken = {role for heading, role in given.items() if role != guessed.get(heading)} - _SHARED_ROLES
    defaults = {heading: role for heading, role in guessed.items() if role not in taken}
    roles = {
        heading: choices.decide(COLUMN + heading, heading, options, defaults.get(heading, "ignore"))
        for heading in clues.table.columns
    }
    _note_unused(clues, [each for each, role in roles.items() if role == "ignore" and not given[each]], choices)
    return roles


def _note_unused(clues: Clues, headings: list[str], choices: Choices) -> None:
    """A column of numbers is never dropped in silence."""
    labels = {*clues.having("id", "site", "species", "place", "individual", "month", "day", "doy", *_DEGREES)}
    labels = (labels - set(clues.unknown)) | {each.heading for each in clues.times}
    columns = {each: clues.table.columns[each] for each in headings if each not in labels}
    if unused := [each for each, cells in columns.items() if cells.share(is_number) > 0.2 and each != "column 1"]:
        choices.note(f"Not kept, although holding numbers: {listed([quoted(each) for each in unused], 8)}.")
    if blank := [each for each, cells in columns.items() if any(map(is_uncomputed, cells.values[:3]))]:
        choices.note(f"Not kept, holding formulas without a stored value: {listed([quoted(each) for each in blank])}.")


def _guessed(clues: Clues, kind: str) -> dict[str, str]:
    roles: dict[str, str] = {}
    for role in ROLES_OF[kind]:
        stand_ins = (heading for each in _STAND_INS.get(kind, {}).get(role, ()) for heading in clues.having(each))
        found = [each for each in (*clues.having(role), *stand_ins) if each not in roles]
        if role in ("site", "population"):  # a label that most rows lack gives way to one that they have
            found.sort(key=lambda heading: clues.table.columns[heading].blank.mean() > 0.5)
        if role == "fledglings":  # their total is exact, and their mean rounded
            found.sort(key=lambda heading: not clues.table.columns[heading].countable)
        roles |= dict.fromkeys(found if role in ("yearly", "monthly") else found[:1], role)
    if clues.bird_survey and "site" in ROLES_OF[kind]:
        roles = _without(roles, "site") | dict.fromkeys(clues.bird_survey, "site")
    if kind in ("counts", "survey"):
        return _counted(clues, kind, roles)
    if kind == "age_table":
        return roles | age_table_roles(clues.table)
    if kind in ("climate", "ensemble"):
        return _measured(clues, kind, roles)
    if kind == "m_array" or (kind == "captures" and not {"history", "year", "date"} & set(roles.values())):
        roles |= dict.fromkeys(clues.occasions, "yearly")
    if kind == "captures":
        return roles
    if kind in ("breeding", "recruits") and "females" not in roles.values():
        if nests := [each for each in clues.numeric("count") if each not in clues.adults][:1]:
            return _without(roles, "count") | {nests[0]: "females"}
        roles |= dict.fromkeys(clues.adults[:1], "adults")
        return {heading: "females" if role == "count" else role for heading, role in roles.items()}
    name = {"sites": "site", "life_history": "species", "rates": "population"}.get(kind)
    if name and name not in roles.values():
        spare = [each for each, cells in clues.table.columns.items() if each not in roles]
        roles |= dict.fromkeys(spare[:1] if kind == "sites" else texts(clues, roles)[:1], name)
    if kind == "life_history":
        roles = with_species(clues, roles) if not clues.has("genus") else roles
        names = [heading for heading, role in roles.items() if role == "common_name"]
        roles = _without(roles, "common_name") | dict.fromkeys(names[:1], "common_name")
        spare = [each for each, cells in clues.table.columns.items() if each not in roles and cells.numeric]
        private = clues.having("id", "latitude", "longitude", "x", "y")
        roles |= {each: "measure" for each in spare if each not in private and each != "column 1"}
    return roles


def _counted(clues: Clues, kind: str, roles: dict[str, str]) -> dict[str, str]:
    columns = clues.table.columns
    roles = {heading: role for heading, role in _without(roles, "count").items() if heading not in clues.unknown}
    wide = "yearly" in roles.values() or "monthly" in roles.values()
    counts = clues.numeric("count") or clues.having("count")[:1]
    # "Population" heads the counts as often as their names.
    sizes = [each for each in clues.numeric("population") if squeezed(before_unit(each)) in ("population", "pop")]
    if sizes and not wide and (not counts or len(clues.having("population")) > 1):
        counts = counts or sizes
        names = [each for each in clues.having("population") if each not in sizes]
        name = "population" if kind == "counts" else "site"
        roles = {h: role for h, role in roles.items() if h not in sizes} | dict.fromkeys(names[:1], name)
    stops = [each for each in columns if re.fullmatch(r"stop\d+", squeezed(each))] if clues.bird_survey else []
    if wide:
        roles = _without(roles, "se", *(("year", "date") if "yearly" in roles.values() else ()))
        names = [heading for heading, role in roles.items() if role in ("species", "site", "population")]
        if "yearly" in roles.values() and names and clues.table.distinct_rows(names) == len(clues.table):
            roles = _without(roles, "month")  # such as that of the peak count
    elif counts and clues.meanings[counts[0]][1] < _SURE_COUNT:
        roles[counts[0]] = "count"
    elif stops:
        roles |= dict.fromkeys(stops, "count")
    else:
        named = counts and clues.meanings[counts[0]][1] < 100 and len(clues.unknown) < 3
        labelled = {"species", "site"} <= set(roles.values())
        found = (
            counts
            if named or (counts and labelled)
            else [each for each in columns if each in (*counts, *clues.unknown)]
        )
        if found and set(found) <= set(clues.unknown):  # such as males, which do not outrank the females beside them
            found = [each for each in columns if each in (*found, *clues.numeric("females")[:1])]
        found = found or clues.numeric("females")[:1] or clues.numeric("index")[:1] or clues.numeric("total")[:1]
        found = found or clues.numeric("fledglings")[:1] or [each for each in clues.numeric("") if is_summary(each)][:1]
        if any(columns[each].countable for each in found):  # what falls below zero beside counts is no count
            found = [each for each in found if columns[each].countable or not _is_signed(columns[each])]
        unnamed = found and (
            found[0] not in clues.unknown
            or found[0] in clues.having("value")
            or (" " not in found[0] and unit_of(found[0]))
            or not clues.table.headed
        )
        roles |= dict.fromkeys(found, "count" if len(found) == 1 and (unnamed or labelled) else "series")
    roles = with_species(clues, _without(roles, "common_name") if "species" in roles.values() else roles)
    name = "population" if kind == "counts" else "site"
    if name not in roles.values() and (named_by := naming(clues, roles)):
        roles[named_by] = name
    if kind == "counts":  # the place of a population, but not that of a nest
        roles = {h: role for h, role in roles.items() if role not in _DEGREES or clues.meanings[h][1] < 100}
    one_a_year = not wide and not {"population", "species", "site"} & set(roles.values())
    if kind == "counts" and one_a_year and any(len(columns[h].values) == len(columns[h]) for h in clues.having("year")):
        roles |= {heading: "measure" for heading in clues.weather if heading not in roles}
    return roles


def _measured(clues: Clues, kind: str, roles: dict[str, str]) -> dict[str, str]:
    if "yearly" in roles.values():
        name = "member" if kind == "ensemble" else "variable"
        spare = [] if {name, "month"} & set(roles.values()) else texts(clues, roles)
        return _without(roles, "year", "date") | dict.fromkeys(spare[:1], name)
    if kind == "climate" and "variable" not in roles.values():
        labels = [each for each in clues.having("aside") if not clues.table.columns[each].numeric]
        labels = [each for each in labels if meaning(each)[0] in ("year", "time") or squeezed(each) == "name"]
        if named_by := telling_apart(clues.table, roles, labels + texts(clues, roles)):
            roles[named_by] = "variable"
    if "monthly" in roles.values():
        return roles
    values = clues.numeric("value")[:1] if {"member", "variable"} & set(roles.values()) else []
    measured = {*clues.weather, *clues.unknown, *clues.numeric("index")}
    measured |= {each for each, cells in clues.table.columns.items() if not cells.sample and each in clues.having("")}
    if {"min", "max"} & set(map(squeezed, measured)):  # their mean is a measurement too, and no sum of them
        measured |= {each for each in clues.numeric("") if squeezed(each) in ("mean", "average", "avg")}
    values = values or [each for each in clues.table.columns if each in measured and each not in roles]
    spare = [each for each in clues.table.columns if is_summary(each) or each in clues.numeric("count")]
    return roles | dict.fromkeys(values or spare[:1], "measure")


def _is_signed(cells: Cells) -> bool:
    return len({text for text in cells.sample if text.startswith(("-", "−"))}) > 2


def _without(roles: dict[str, str], *unwanted: str) -> dict[str, str]:
    return {heading: role for heading, role in roles.items() if role not in unwanted}
