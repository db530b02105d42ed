"""Gives each column its role, once the kind of the table is known."""

import numpy as np
import pandas as pd

from birddash.data.reading import harmless
from birddash.data.reading.choices import Choices, quoted
from birddash.data.reading.counted import counted_roles
from birddash.data.reading.dates import any_when
from birddash.data.reading.meanings import Clues
from birddash.data.reading.naming import naming, site_design, telling_apart, texts, with_nested_sites, with_species
from birddash.data.reading.rate_names import age_table_roles
from birddash.data.reading.roles import COLUMN, ROLES, ROLES_OF
from birddash.data.reading.time_columns import with_time_chosen
from birddash.data.reading.words import WEAK, age_in_words, fate_of, is_summary, meaning, says, squeezed, unit_of

Roles = dict[str, str]  # heading -> role
_SHARED_ROLES = {"series", "measure", "yearly", "monthly", "group"}
# For each kind, the meanings that stand in for a role when no heading names the role itself.
_STAND_INS: dict[str, dict[str, tuple[str, ...]]] = {
    "sites": {"site": ("population", "id")},
    "life_history": {"species": ("common_name",), "adult_survival": ("survival",)},
    "rates": {"population": ("species", "common_name")},
    "age_table": {"population": ("species", "common_name", "site")},
    "captures": {"individual": ("id",), "frequency": ("count",)},
    "recoveries": {"individual": ("id",)},
    "m_array": {"released": ("ringed", "total")},
    "breeding": {"mother": ("individual",)},
    "recruitment": {"mothers": ("females", "count"), "mother": ("individual", "id")},
    "numbers": {"total": ("count",)},
    "counts": {"species": ("common_name",)},
    "survey": {"species": ("common_name",), "site": ("population", "place")},
}


def roles_of(clues: Clues, kind: str, choices: Choices) -> Roles:
    """The user's roles, and for the other columns those that a profile declares or that are guessed."""
    guessed = _declared(clues, kind) if clues.profile else _guessed(clues, kind, choices)
    if kind != "m_array":
        guessed = with_time_chosen(clues.table, clues.times, guessed, kind not in ("climate", "ensemble"), choices)
    given = {heading: choices.given(COLUMN + heading) for heading in clues.table.columns}
    # Naming the column of years, or of counts, takes that role from the column that was guessed.
    taken = {role for heading, role in given.items() if role != guessed.get(heading)} - _SHARED_ROLES
    defaults = {heading: role for heading, role in guessed.items() if role not in taken and role in ROLES_OF[kind]}
    options = {role: ROLES[role] for role in ("ignore", *ROLES_OF[kind])}
    return {each: choices.decide(COLUMN + each, each, options, defaults.get(each, "ignore")) for each in given}


def _declared(clues: Clues, kind: str) -> Roles:
    roles = {h: "measure" if role == "weather" else role for h, (role, _) in clues.meanings.items()}
    return {heading: role for heading, role in roles.items() if role in ROLES_OF[kind]}


def _guessed(clues: Clues, kind: str, choices: Choices) -> Roles:
    roles: Roles = {}
    for role in ROLES_OF[kind]:
        stand_ins = (heading for each in _STAND_INS.get(kind, {}).get(role, ()) for heading in clues.having(each))
        found = [each for each in (*clues.having(role), *stand_ins) if each not in roles]
        if role in ("site", "population"):  # a label that most rows lack gives way to one that they have
            found.sort(key=lambda heading: clues.table.columns[heading].blank.mean() > 0.5)
        if role == "fledglings":  # their total is exact, and their mean rounded
            found.sort(key=lambda heading: not clues.table.columns[heading].countable)
        roles |= dict.fromkeys(found if role in ("yearly", "monthly") else found[:1], role)
    match kind:
        case "counts" | "survey":
            return _counts(clues, kind, roles, choices)
        case "climate" | "ensemble":
            return _climate(clues, kind, roles)
        case "captures" | "recoveries" | "m_array":
            return _ringing(clues, kind, roles)
        case "breeding" | "recruits":
            return _nests(clues, roles, choices)
        case "life_history":
            return _traits(clues, roles)
        case "age_table":
            return roles | age_table_roles(clues.table)
        case "rates" if "population" not in roles.values():
            return roles | dict.fromkeys(texts(clues, roles)[:1], "population")
        case "sites":
            spare = [] if "site" in roles.values() else [each for each in clues.table.columns if each not in roles]
            roles = with_nested_sites(clues, roles | dict.fromkeys(spare[:1], "site"), choices)
            return roles | site_design(clues, roles, "site", choices)
    return roles


def _counts(clues: Clues, kind: str, roles: Roles, choices: Choices) -> Roles:
    roles, name = _without(roles, "count"), "population" if kind == "counts" else "site"
    wide = bool({"yearly", "monthly"} & set(roles.values()))
    if "yearly" in roles.values():
        roles = _without(roles, "year", "date")
    roles |= {} if wide else counted_roles(clues, choices)
    roles = with_species(clues, _without(roles, "common_name") if "species" in roles.values() else roles)
    if name not in roles.values() and (named_by := naming(clues, roles)):
        roles[named_by] = name
    if kind == "counts":  # the place of a population, but not that of a nest
        roles = {h: r for h, r in roles.items() if r not in ("latitude", "longitude") or clues.meanings[h][1] < WEAK}
    one_a_year = any(len(clues.table.columns[each].values) == len(clues.table) for each in clues.having("year"))
    if kind == "counts" and one_a_year and not wide and not {"population", "species", "site"} & set(roles.values()):
        roles |= dict.fromkeys(clues.having("weather"), "measure")
    roles = with_nested_sites(clues, roles, choices)
    return roles | site_design(clues, roles, name, choices)


def _climate(clues: Clues, kind: str, roles: Roles) -> Roles:
    columns = clues.table.columns
    if "yearly" in roles.values():
        name = "member" if kind == "ensemble" else "variable"
        spare = [] if {name, "month"} & set(roles.values()) else texts(clues, roles)
        return _without(roles, "year", "date") | dict.fromkeys(spare[:1], name)
    if kind == "climate" and "variable" not in roles.values():
        labels = [each for each in clues.having("aside") if not columns[each].numeric]
        labels = [each for each in labels if meaning(each)[0] in ("year", "time") or squeezed(each) == "name"]
        if named_by := telling_apart(clues.table, roles, labels + texts(clues, roles)):
            roles[named_by] = "variable"
    if "monthly" in roles.values():
        return roles
    values = clues.numeric("value")[:1] if {"member", "variable"} & set(roles.values()) else []
    measured = [each for each in clues.measured if clues.harmless.get(each) != harmless.EFFORT]
    measured = [each for each in measured if clues.meanings[each][0] not in ("count", "total")] + clues.having(
        "weather"
    )
    measured += [each for each in clues.having("") if not columns[each].sample]
    spare = [each for each in columns if is_summary(each) or each in clues.numeric("count")]
    return roles | dict.fromkeys(
        values or [h for h in columns if h in measured and h not in roles] or spare[:1], "measure"
    )


def _ringing(clues: Clues, kind: str, roles: Roles) -> Roles:
    columns = clues.table.columns
    if kind == "m_array" or not {"history", "year", "date"} & set(roles.values()):
        roles |= dict.fromkeys(clues.occasions, "yearly")
    if "age" not in roles.values():  # ages in words say what they are, under any heading
        spare = [each for each in clues.having("", "unit", "population") if len(max(columns[each].values, key=len)) > 2]
        roles |= dict.fromkeys(
            [h for h in spare if columns[h].share(lambda t: age_in_words(t) is not None) == 1][:1], "age"
        )
    # So do a bird's fate, and a remark on its death.
    told = {h: list(map(fate_of, columns[h].values[:5000])) for h in clues.having("", "aside") if h not in roles}
    fates = [h for h, said in told.items() if "dead" in said or said.count("alive") >= max(2, len(said) / 2)]
    fates += [each for each in clues.having("") if each not in roles and _ends_lives(clues, roles, each)]
    return roles | dict.fromkeys([*clues.having("fate"), *fates], "fate")


def _ends_lives(clues: Clues, roles: Roles, heading: str) -> bool:
    """Whether some value, in whatever language or code, stands only in the last record of birds that have several."""
    keys = [each for role in ("individual", "date", "year") for each in roles if roles[each] == role]
    cells = clues.table.columns[heading]
    if len(keys) < 2 or roles[keys[0]] != "individual" or not 2 < len(cells.values) + cells.numeric <= 20:
        return False
    years = clues.table.columns[keys[1]].map(lambda text: (any_when(text) or [0])[0], int)
    by_bird = pd.Series(years).groupby(clues.table.columns[keys[0]].codes)
    last = (years == by_bird.transform("max")) & (years > by_bird.transform("min"))
    return bool(((np.bincount(cells.codes, ~last) == 0) & (np.bincount(cells.codes) > 4)).any())


def _nests(clues: Clues, roles: Roles, choices: Choices) -> Roles:
    """A row is one nest, unless a column gives the number of nests or females that it stands for."""
    if "females" in roles.values():
        return roles
    roles, numbers = _without(roles, "count"), clues.numeric("count")
    if nests := [each for each in numbers if unit_of(each) == "pairs"]:
        return roles | {nests[0]: "females"}
    if adults := [each for each in numbers if unit_of(each) == "individuals"]:
        return roles | {adults[0]: "adults"}
    for heading in [each for each in numbers if clues.meanings[each][1] < WEAK][:1]:
        yearly = clues.table.distinct_rows(clues.having("year", "date") or [heading]) == len(clues.table)
        options = {"ignore": "Something else: each row is one nest", "females": "The number of nests in its row"}
        role = "females" if yearly else choices.ask("number", f"What does {quoted(heading)} give?", options)
        roles[heading] = role
    return roles


def _traits(clues: Clues, roles: Roles) -> Roles:
    if "species" not in roles.values() and len(clues.table) > 1:
        roles |= dict.fromkeys(texts(clues, roles)[:1], "species")
    if "fledglings" not in roles.values():
        roles |= dict.fromkeys(
            [h for h in clues.numeric("") if says("productivity|breeding success", h)][:1], "fledglings"
        )
    roles = roles if clues.has("genus") else with_species(clues, roles)
    names = [heading for heading, role in roles.items() if role == "common_name"]
    roles = _without(roles, "common_name") | dict.fromkeys(names[:1], "common_name")
    private = [*clues.having("id", "latitude", "longitude", "x", "y"), "column 1", *roles]
    return roles | {h: "measure" for h, cells in clues.table.columns.items() if cells.numeric and h not in private}


def _without(roles: Roles, *unwanted: str) -> Roles:
    return {heading: role for heading, role in roles.items() if role not in unwanted}
