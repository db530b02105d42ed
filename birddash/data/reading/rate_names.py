"""The rows and headings of a table of survival by age, as people write them."""

import re

from birddash.data.age_table import ADULT, FIRST_BREEDING, PRODUCTIVITY
from birddash.data.reading.table import Table
from birddash.data.reading.words import before_unit, meaning, squeezed, words_of

_PRODUCTIVITY = re.compile(r"productivity|breedingsuccess|(?:chicks|fledglings|young)(?:fledged)?perpair")
_HEADINGS = {
    "mean": ("mean", "value", "estimate", "average"),
    "sd": ("sd", "standarddeviation", "stdev", "stddev", "std"),
    "source": ("source", "sources", "reference"),
}


def rate_name(label: str) -> str:
    """The tidy name of a row such as “Survival 0–1” or “Adult survival”, or "" if it is no rate."""
    words = words_of(re.sub(r"(?<=[A-Za-z])(?=\d)", " ", label))
    if {"survival", "s", "phi", "mortality"} & set(words):
        ages = [int(word) for word in words if word.isdecimal() and len(word) < 3]
        if {"adult", "adults", "ad"} & set(words):
            return ADULT
        return f"survival_{ages[0]}" if ages and ages[1:] in ([], [ages[0] + 1]) else ""
    if _PRODUCTIVITY.match(squeezed(label)):
        return PRODUCTIVITY
    return FIRST_BREEDING if squeezed(label) == "agefirstbreeding" or meaning(label)[0] == "age_at_maturity" else ""


def rate_column(table: Table) -> str | None:
    """The heading of the column that names the rates, if the table has one."""
    for heading, cells in list(table.columns.items())[:6]:
        rates = set(map(rate_name, cells.values)) - {""} if len(cells.values) < 100 and not cells.numeric else set()
        named = rates & {FIRST_BREEDING, PRODUCTIVITY, ADULT}  # S1, S2 and S3 alone are sites
        if len(rates) > 2 and named and rates != named:
            return heading
    return None


def age_table_roles(table: Table) -> dict[str, str]:
    """A standard error is never taken for the sd between years. Without headings, the mean comes before the sd."""
    named = rate_column(table)
    roles = {named: "rate"} if named else {}
    for role, words in _HEADINGS.items():
        found = (each for each in table.columns if squeezed(before_unit(each)) in words)
        roles |= dict.fromkeys(list(found)[:1], role)
    if "mean" not in roles.values():
        spare = [each for each, cells in table.columns.items() if cells.numeric and each not in roles]
        roles |= dict(zip(spare, ("mean",) if table.headed else ("mean", "sd"), strict=False))
    return roles
