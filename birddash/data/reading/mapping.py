"""Gives each column its role, once the kind of the table is known."""

import numpy as np
import pandas as pd

from birddash.data.reading import harmless, naming, vocabulary, words
from birddash.data.reading.choices import quoted
from birddash.data.reading.counted import assign_counts
from birddash.data.reading.dates import any_when
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.meanings import choose_time
from birddash.data.reading.recognition import occasions_of
from birddash.data.reading.roles import COLUMN, LABELS, ROLES_OF, label_of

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


# What each kind cannot do without, unless it has one of the others.
_NEEDED = {"breeding": ("fledglings",), "captures": ("individual", "history", "yearly")}
_NEEDED["recoveries"] = _NEEDED["captures"]
_ASKED_AS = {"individual": "rings", "fledglings": "number of young", "females": "number of nests behind each mean"}


def assign_roles(mapped: Mapped, kind: str, declared: bool) -> None:
    """The user's roles, and for the other columns those that a profile has `declared` or that are found."""
    if declared:
        roles = {heading: said.replace("weather", "measure") for heading, said in mapped.meanings.items()}
        mapped.roles = {heading: role for heading, role in roles.items() if role in ROLES_OF[kind]}
    else:
        _by_meanings(mapped, kind)
        _REFINEMENTS.get(kind, lambda *_: None)(mapped, kind)
    if kind != "m_array":
        choose_time(mapped, seasons_first=kind not in ("climate", "ensemble"))
    given = _given_roles(mapped)
    if (needed := _NEEDED.get(kind)) and {*mapped.roles.values(), *given.values()}.isdisjoint(needed):
        _ask_for(mapped, needed[0])
    # Naming the column of years, or of counts, takes that role from the column that was found.
    taken = {role for heading, role in given.items() if role != mapped.roles.get(heading)} - _SHARED_ROLES
    taken |= {"series"} if "count" in taken else set()
    found = {heading: role for heading, role in mapped.roles.items() if role in set(ROLES_OF[kind]) - taken}
    options = {role: label_of(role) for role in ("ignore", *ROLES_OF[kind])}
    mapped.roles = {h: mapped.choices.decide(COLUMN + h, h, options, found.get(h, "ignore")) for h in given}


def _given_roles(mapped: Mapped) -> dict[str, str | None]:
    return {heading: mapped.choices.given(COLUMN + heading) for heading in mapped.table.columns}


def _ask_for(mapped: Mapped, role: str) -> None:
    table = mapped.table
    spare = [each for each in table.columns if each not in mapped.roles and table[each].sample]
    options = {each: table.with_example(each) for each in spare if table[each].numeric or role == "individual"}
    if options:
        wording = f"Which column holds the {_ASKED_AS[role]}?"
        mapped.roles[mapped.choices.decide(f"{role}-from", wording, options, next(iter(options)), ask=True)] = role


def _by_meanings(mapped: Mapped, kind: str) -> None:
    for role in ROLES_OF[kind]:
        found = [heading for said in (role, *_STAND_INS.get(kind, {}).get(role, ())) for heading in mapped.spare(said)]
        if role in ("site", "population"):  # a label that most rows lack gives way to one that they have
            found.sort(key=lambda heading: mapped.table[heading].blank.mean() > 0.5)
        if role == "individual":  # a metal ring outlasts a coloured one
            found.sort(key=lambda heading: words.says("colou?r", heading))
        if role == "fledglings":  # their total is exact, and their mean rounded
            found.sort(key=lambda heading: not mapped.table[heading].countable)
            if found and not mapped.table[found[0]].numeric:  # “Fledged?” beside their number
                found.sort(key=lambda heading: not (mapped.table[heading].numeric and words.says("fledg", heading)))
        mapped.assign(role, found if role in ("yearly", "monthly") else found[:1])


def _counts(mapped: Mapped, kind: str) -> None:
    table, name, across = mapped.table, "population" if kind == "counts" else "site", "yearly" in mapped
    # The month of a peak names no series, and a nest's position is not that of the population.
    peak = across and table.distinct(*mapped.having(*LABELS), *mapped.spare_texts()) == len(table)
    vague = kind == "counts" and any(words.rank(each) == words.WEAK for each in mapped.headings("latitude"))
    mapped.withdraw("count", *["year", "date"] * across, *["month"] * peak, *["latitude", "longitude"] * vague)
    if not mapped.headings("yearly", "monthly"):
        assign_counts(mapped)
    if "species" in mapped:
        mapped.withdraw("common_name")
        naming.assign_species(mapped)
    spare = mapped.spare("id", "place") + mapped.spare_texts()
    mapped.fill(name, naming.row_names(mapped) if across else naming.telling_apart(mapped, spare))
    if kind == "counts" and not mapped.headings("yearly", "monthly", *LABELS):
        mapped.assign("measure", mapped.having("weather") * (table.distinct(*mapped.having("year")) == len(table)))
    naming.assign_nested_sites(mapped)
    naming.assign_site_design(mapped, name)


def _climate(mapped: Mapped, kind: str) -> None:
    table = mapped.table
    if "yearly" in mapped:
        mapped.withdraw("year", "date")
        mapped.fill("member" if kind == "ensemble" else "variable", mapped.spare_texts() * ("month" not in mapped))
        return
    if kind == "climate":
        labels = [each for each in mapped.spare("aside") if words.says(r"^name$|season|period", each)]
        mapped.fill("variable", naming.telling_apart(mapped, labels + mapped.spare_texts()))
    if "monthly" not in mapped:
        values = mapped.numeric("value")[:1] * bool(mapped.headings("member", "variable"))
        summaries = [each for each in table.columns if words.is_summary(each) or mapped.meanings[each] == "count"]
        mapped.assign("measure", values or _measurements(mapped) or summaries[:1])


def _measurements(mapped: Mapped) -> list[str]:
    """What is derived from other weather is weather too. A variable may also be blank throughout."""
    reasons = (harmless.DERIVED, harmless.PRECISION, harmless.SUMMARY)
    derived = [heading for heading, why in mapped.harmless.items() if why in reasons]
    numbers = [each for each in mapped.sizes + derived if mapped.meanings[each] not in ("count", "total")]
    empty = [each for each in mapped.having("") if not mapped.table[each].sample]
    return [each for each in numbers + mapped.having("weather") + empty if each not in mapped.roles]


def _ringing(mapped: Mapped, kind: str) -> None:
    table = mapped.table
    if kind == "m_array" or not mapped.headings("history", "year", "date"):
        mapped.assign("yearly", occasions_of(mapped))
    rings = mapped.headings("individual")
    prefixes = [each for each in mapped.spare("", "population") if rings and words.says("prefix|series|scheme", each)]
    mapped.assign("individual", [each for each in prefixes if table.distinct(each, *rings) > table.distinct(*rings)])
    # Ages in words say what they are, under any heading. So do a bird's fate, and a remark on its death.
    worded = [each for each in mapped.spare("", "unit", "population") if max(map(len, table[each].values)) > 2]
    mapped.fill("age", [h for h in worded if table[h].share(lambda text: words.age_in_words(text) is not None) == 1])
    mapped.fill("age", [h for h in mapped.spare("") if words.says(vocabulary.BIRDS_AGE, h) and table[h].sample])
    if "age" not in mapped:
        mapped.fill("hatched", [h for h in table.columns if words.says(vocabulary.HATCHING, h) and table[h].dated])
    for heading in mapped.spare("", "aside", "fate"):
        told = [words.first_said(vocabulary.FATES, text) for text in table[heading].values[:5000]]
        named = mapped.meanings[heading] == "fate" or "dead" in told or told.count("alive") >= max(2, len(told) / 2)
        mapped.assign("fate", [heading] * (named or (not mapped.meanings[heading] and _ends_lives(mapped, heading))))


def _ends_lives(mapped: Mapped, heading: str) -> bool:
    """Whether some value, in whatever language or code, stands only in the last record of birds that have several."""
    cells, time = mapped.table[heading], mapped.headings("date") + mapped.headings("year")
    if "individual" not in mapped or not time or not 2 < len(cells.values) + cells.numeric <= 20:
        return False
    years = mapped.table[time[0]].map(lambda text: (any_when(text) or [0])[0], int)
    by_bird = pd.Series(years).groupby(mapped.label("individual").codes)
    last = (years == by_bird.transform("max")) & (years > by_bird.transform("min"))
    return bool(((np.bincount(cells.codes, ~last) == 0) & (np.bincount(cells.codes) > 4)).any())


def _nests(mapped: Mapped, _: str) -> None:
    """A row is one nest, unless a column gives the number of nests or females that it stands for."""
    mapped.fill("fledglings", _productivities(mapped))
    if "females" in mapped:
        return
    mapped.withdraw("count")
    units = {words.unit_of(each): each for each in mapped.numeric("count")[::-1]}
    if "pairs" in units or "individuals" in units:
        mapped.roles |= {units["pairs"]: "females"} if "pairs" in units else {units["individuals"]: "adults"}
        return
    for heading in [each for each in mapped.numeric("count") if words.rank(each) < words.WEAK][:1]:
        yearly = mapped.table.distinct(*mapped.having("year", "date")) == len(mapped.table)
        options = {"ignore": "Something else: each row is one nest", "females": "The number of nests in its row"}
        wording = f"What does {quoted(heading)} give?"
        mapped.roles[heading] = "females" if yearly else mapped.choices.ask("number", wording, **options)
    means = [h for h in mapped.headings("fledglings") if not mapped.table[h].countable or words.says("^mean", h)]
    if means and "females" not in mapped and "females" not in _given_roles(mapped).values():  # no one nest has a mean
        _ask_for(mapped, "females")


def _productivities(mapped: Mapped) -> list[str]:
    return [each for each in mapped.numeric("") if words.says(vocabulary.PRODUCTIVITY, each)]


def _traits(mapped: Mapped, _: str) -> None:
    table = mapped.table
    mapped.fill("species", mapped.spare_texts() * (len(table) > 1))
    mapped.fill("fledglings", _productivities(mapped))
    if "species" in mapped:
        naming.assign_species(mapped)
    private = [*mapped.having("id", "latitude", "longitude", "x", "y"), "column 1", *mapped.roles]
    mapped.assign("measure", [each for each in table.columns if table[each].numeric and each not in private])


def _age_table(mapped: Mapped, _: str) -> None:
    """A standard error is never taken for the sd between years. Without headings, the mean comes before the sd."""
    table = mapped.table
    mapped.assign("rate", [each for each in table.columns if words.are_rates(table[each].values)][:1])
    for role, pattern in vocabulary.RATE_HEADINGS.items():
        mapped.fill(role, [each for each in table.columns if words.says(pattern, words.before_unit(each))])
    for role in ("mean",) if table.headed else ("mean", "sd"):
        mapped.fill(role, [each for each in table.columns if table[each].numeric])


def _sites(mapped: Mapped, _: str) -> None:
    mapped.fill("site", list(mapped.table.columns))
    naming.assign_nested_sites(mapped)
    naming.assign_site_design(mapped, "site")


_REFINEMENTS = {
    **dict.fromkeys(("counts", "survey"), _counts),
    **dict.fromkeys(("climate", "ensemble"), _climate),
    **dict.fromkeys(("captures", "recoveries", "m_array"), _ringing),
    **dict.fromkeys(("breeding", "recruits"), _nests),
    "life_history": _traits,
    "age_table": _age_table,
    "sites": _sites,
    "rates": lambda mapped, _: mapped.fill("population", mapped.spare_texts()),
}
