"""Numbers that stand among the counts without being counts: zeros of years without a visit, sums, and effort."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.incidental import is_effort, says_only_effort
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.shapes.long_form import LongForm
from birddash.data.reading.words import words_of

_NO_VISIT = re.compile(
    r"(?i)\b(?:(?:not|never) (?:counted|surveyed|visited|checked|covered|monitored|done)|un(?:counted|surveyed)|"
    r"no (?:count|survey|visit|data|access|coverage|fieldwork|census)|cancell?ed|"
    r"nicht (?:gezählt|erfasst|kartiert)|niet geteld|ikke (?:talt|telt|taksert)|ej (?:räknad|inventerad))\b"
)
_VISITED = frozenset("effort hours visits observers coverage counted covered duration".split())
_UNUSED = frozenset({"empty", "unoccupied", "unused"})
_NOTHING = re.compile(r"(?i)0(?:[.,]0+)?%?|no?|false")
_FEWEST_SUMS = 4  # years


def without_unvisited(form: LongForm, counts: Floats) -> Floats:
    """A 0 for a year without fieldwork would say that the population had died out."""
    mapped, zeros = form.mapped, counts == 0
    unvisited, saying = np.zeros(len(mapped.table), bool), list[str]()
    for heading in mapped.headings("ignore") if zeros.any() and "yearly" not in mapped else ():
        cells = mapped.table.columns[heading]
        effort = is_effort(heading) or not _VISITED.isdisjoint(words_of(heading))
        effort = effort and _UNUSED.isdisjoint(words_of(heading))
        says = cells.map(_NOTHING.fullmatch if effort else _NO_VISIT.search)
        # Where birds were seen with no effort, the column means something else.
        if zeros[says[form.rows]].any() and not (effort and (counts[says[form.rows]] > 0).any()):
            unvisited, saying = unvisited | says, [*saying, quoted(heading)]
    if not (doubtful := zeros & unvisited[form.rows]).any():
        return counts
    wording = f"By {listed(saying)}, nobody counted where these zeros stand: {form.field.name_cells(doubtful)}."
    options = {"missing": "They were not counted: leave a gap", "zero": "No birds were there: count 0"}
    return (
        np.where(doubtful, np.nan, counts) if mapped.choices.ask("unvisited", wording, options) == "missing" else counts
    )


def without_effort_rows(mapped: Mapped) -> Mapped:
    """With the years across, a row such as “Number of visits” stands among the species or sites."""
    names = mapped.headings("species", "site", "population")
    if "yearly" not in mapped or not names:
        return mapped
    effort = np.any([mapped.table.columns[each].map(says_only_effort) for each in names], axis=0)
    if not effort.any() or effort.all():
        return mapped
    options = {"omit": "Leave them out", "keep": "Keep them as data"}
    wording = f"Effort, and not birds, in {mapped.table.name_rows(effort)}"
    if mapped.choices.decide("effort", wording, options, "omit") == "keep":
        return mapped
    return mapped.leave_out(effort, "as effort and not birds")


def without_summing_site(table: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    """A site such as “Whole island” that is always the sum of the others would count their birds twice."""
    if not 2 < table["site"].nunique() <= 200:
        return table
    counts, sites, years = table["count"], table["site"], [table["species"], table["year"]]
    half = (2 * counts - counts.groupby(years, observed=True).transform("sum")).abs() < 1e-6
    shared = (counts > 0).groupby(years, observed=True).transform("sum") > 2
    always = (half | counts.isna()).groupby(sites, observed=True).all()
    telling = (half & shared).groupby(sites, observed=True).sum()
    for site in always.index[always & (telling >= _FEWEST_SUMS)][:1]:
        options = {"omit": "Leave it out", "keep": "Keep it as a site"}
        wording = f"In every year {quoted(site)} is the sum of the other sites, whose birds would count twice."
        if choices.ask("summing", wording, options) == "omit":
            return table[sites != site]
    return table
