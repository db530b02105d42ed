"""Numbers that stand among the counts without being counts: zeros of years without a visit, sums, and effort."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.reading import vocabulary
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.harmless import agree, is_effort, names_no_birds
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.long_form import LongForm
from birddash.data.reading.table import group_codes
from birddash.data.reading.words import is_summary, meaning, says, squeezed, words_of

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
    for heading in mapped.headings("ignore", "presence") if zeros.any() and "yearly" not in mapped else ():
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
    labels = [mapped.table.columns[each] for each in names]
    effort = np.any([cells.map(partial(names_no_birds, among=cells.values)) for cells in labels], axis=0)
    if not effort.any() or effort.all():
        return mapped
    options = {"omit": "Leave them out", "keep": "Keep them as data"}
    wording = f"Effort or errors, and not birds, in {mapped.table.name_rows(effort)}"
    if mapped.choices.decide("effort", wording, options, "omit") == "keep":
        return mapped
    return mapped.leave_out(effort, "as effort or errors")


def with_absences(form: LongForm, counts: Floats) -> Floats:
    """A record that marks the species as absent is a count of 0."""
    if "presence" not in form.mapped:
        return counts
    absent = form.label("presence").map(lambda text: squeezed(text) in {*vocabulary.ABSENT, "0", "no", "false"})
    # Where birds are counted beside that mark, it is something else that is absent.
    if (blank := absent & np.isnan(counts) & ((counts[absent] > 0).sum() <= absent.sum() / 10)).any():
        form.mapped.choices.note(f"{blank.sum():,} records are marked absent, and count as 0.")
    return np.where(blank, 0, counts)


def without_wholes(mapped: Mapped) -> Mapped:
    """Rows such as “Whole colony”, or a “Total” that is more than the others' sum, may be the population itself."""
    names = mapped.headings("site", "population", "species")
    for heading in names:
        cells = mapped.table.columns[heading]
        totals = cells.map(lambda text: is_summary(text) and meaning(text.split()[0])[0] == "total")
        whole = totals | cells.map(lambda text: says(vocabulary.WHOLE, text))
        others = [
            mapped.table.columns[each].codes
            for each in names
            if each != heading and not (mapped.table.columns[each].blank & whole).any()
        ]
        parents = group_codes(np.zeros(len(cells), np.int64), *others)
        parts = ~whole & np.isin(parents, parents[whole])
        if not parts.any() or ((totals == whole).all() and _add_up(mapped, parents, whole)):
            continue
        label = quoted(cells[int(whole.argmax())])
        options = {
            "only": "Use it, and leave out its parts",
            "omit": "Leave it out",
            "keep": "Keep both: they do not overlap",
        }
        answer = mapped.choices.ask(
            "summing", f"{label} seems to include the other rows, whose birds would count twice.", options
        )
        return mapped if answer == "keep" else mapped.keep(~(parts if answer == "only" else whole))
    return mapped


def _add_up(mapped: Mapped, parents: Ints, totals: Flags) -> bool:
    """Whether rows of totals are the sums of the other rows of their year. A total or two is taken on trust."""
    headings = mapped.headings("yearly") or mapped.headings("count", "series")
    trial = replace(mapped, choices=replace(mapped.choices, decisions={}, notes=[]))
    values = (
        numbers(trial, mapped.table.field(*headings)).reshape(len(headings), -1).T
        if headings
        else np.zeros((len(totals), 0))
    )
    years = group_codes(parents, mapped.label("year").codes, mapped.label("date").codes)
    sums = pd.DataFrame(np.where(totals[:, None], np.nan, values)).groupby(years).transform("sum", min_count=1)
    return np.isfinite(values[totals]).sum() < 3 or agree(values[totals], sums.to_numpy()[totals])


def without_summing_site(table: pd.DataFrame, choices: Choices, place: str) -> pd.DataFrame:
    """A site or population that is always the sum of the others would count their birds twice."""
    if not 2 < table[place].nunique() <= 200 or "summing" in choices.decisions:
        return table
    counts, sites = table["count"], table[place]
    years = [table["year"], *([table["species"]] if place == "site" else [])]
    half = (2 * counts - counts.groupby(years, observed=True).transform("sum")).abs() < 1e-6
    shared = (counts > 0).groupby(years, observed=True).transform("sum") > 2
    always = (half | counts.isna()).groupby(sites, observed=True).all()
    telling = (half & shared).groupby(sites, observed=True).sum()
    for site in always.index[always & (telling >= _FEWEST_SUMS)][:1]:
        options = {"omit": "Leave it out", "only": "Use it, and leave out its parts", "keep": "Keep both"}
        wording = f"In every year {quoted(site)} is the sum of the others, whose birds would count twice."
        if (answer := choices.ask("summing", wording, options)) != "keep":
            return table[(sites == site) == (answer == "only")]
    return table
