"""Numbers among the counts that do not belong: zeros without a visit, sums, effort, and counts of something else."""

import re

import numpy as np
import pandas as pd

from birddash.data.reading import vocabulary, words
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import FEW_BLANKS, LABELS
from birddash.data.reading.shapes.names import commonest
from birddash.data.reading.spelling import is_missing, is_zero, rough_number
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.words import says

_NOTHING = re.compile(r"(?i)0(?:[.,]0+)?%?|no?|false")
_ERROR_ROW = re.compile(r"(?i)(.+?)[ _(]+(?:se|s\.e\.|std?\.? ?err\w*|standard error|[lu]c[il])\)?")
UNLISTED = {"zero": "No birds were there: count 0", "missing": "They were not counted: leave a gap"}
_SUMMING = {"only": "Use it, and leave out its parts", "omit": "Leave it out", "keep": "Keep both: they do not overlap"}


def without_effort_rows(mapped: Mapped) -> Mapped:
    """With the years across, “Number of visits”, or “Robin SE” beside “Robin”, stands among the species or sites."""
    effort, unsure = np.zeros((2, len(mapped.table)), bool)
    for heading in mapped.headings("species", "site", "population") if "yearly" in mapped else ():
        labels = set(mapped.table[heading].values)
        errors = {found[0] for found in map(_ERROR_ROW.fullmatch, labels) if found and found[1] in labels}
        errors |= {each for each in labels if says(vocabulary.EFFORT_ROW, words.before_unit(each))}
        effort |= mapped.table[heading].map(errors.__contains__)
        unsure |= mapped.table[heading].map(set(filter(_is_no_place, labels - errors)).__contains__)
    if not (effort := effort | unsure).any() or effort.all():
        return mapped
    wording = f"Effort, errors or weather, and not birds, in {mapped.table.cite_rows(effort)}."
    options = {"omit": "Leave them out", "keep": "Keep them as data"}
    answer = mapped.choices.decide("effort", wording, options, "omit", ask=bool(unsure.any()))
    return mapped.leave_out(effort & (answer == "omit"), "as effort or errors")


def _is_no_place(label: str) -> bool:
    """Whether it would be taken for effort, a derived figure or weather if it headed a column."""
    hinted = (words.hint(label) == "derived" or says(vocabulary.VISITED, label)) and not words.unknown_words(label)
    return hinted or (words.is_climate(label) and "(" in label and not words.is_name(label))


def _is_whole(label: str) -> bool:
    leads = says(r"^all \w+s$", label) or (says(r"^(totals?|sum)\b", label) and not words.is_name(label))
    return leads or words.is_summary(label) or says(vocabulary.WHOLE, label)


def without_wholes(mapped: Mapped) -> Mapped:
    """Rows such as “Whole colony”, or a “Total” that is not the others' sum, may be the population itself."""
    columns = {each: mapped.table[each] for each in mapped.headings("site", "population", "species")}
    for heading, cells in columns.items():
        if not (whole := cells.map(_is_whole)).any():
            continue
        named = [each.codes for name, each in columns.items() if name != heading and not (each.blank & whole).any()]
        parents = group_codes(np.zeros(len(cells), np.int8), *named)
        if (parts := ~whole & np.isin(parents, parents[whole])).any():
            wording = f"{quoted(cells[int(whole.argmax())])} seems to include other rows, which would count twice."
            usual = "omit" if mapped.roles[heading] == "species" else "only"
            answer = mapped.choices.decide("summing", wording, _SUMMING, usual, ask=True)
            return mapped if answer == "keep" else mapped.keep(~(parts if answer == "only" else whole))
    return mapped


def without_summing_site(table: pd.DataFrame, choices: Choices, place: str) -> pd.DataFrame:
    """The same for a site or population, under any name, that is the sum of the others in four years or more."""
    if not 2 < table[place].nunique() <= 200 or "summing" in choices.decisions:
        return table
    counts, sites = table["count"].to_numpy(), table[place].cat.codes.to_numpy()
    years = group_codes(table["year"].to_numpy(), *([table["species"].cat.codes.to_numpy()] if place == "site" else []))
    half = abs(2 * counts - np.bincount(years, np.nan_to_num(counts))[years]) < 1e-6
    telling = np.bincount(sites, half & (np.bincount(years, counts > 0) > 2)[years])
    for site in np.flatnonzero((np.bincount(sites, ~half & np.isfinite(counts)) == 0) & (telling >= 4))[:1]:
        wording = f"In every year {quoted(table[place].cat.categories[site])} is the sum of the others."
        answer = choices.decide("summing", wording, _SUMMING, "omit", ask=True)
        return table if answer == "keep" else table[(sites == site) == (answer == "only")]
    return table


def without_unvisited(long: Mapped, mapped: Mapped) -> Mapped:
    """A 0 for a year without fieldwork would say that the population had died out. `mapped` has all the columns."""
    counts, saying = long.label("count"), {}
    zeros, seen = counts.map(is_zero), counts.map(lambda text: rough_number(text) > 0)
    for heading in mapped.headings("ignore", "presence") if zeros.any() and "yearly" not in mapped else ():
        effort = words.hint(heading) == "effort" or says(vocabulary.VISITED, heading)
        effort &= not says("empty|unoccupied|unused", heading) and words.hint(heading) != "derived"
        rows = mapped.table[heading].map(_NOTHING.fullmatch if effort else vocabulary.NO_VISIT.search)
        marked = np.isin(long.table.rows, mapped.table.rows[rows])
        # Where birds were seen with no effort, the column means something else.
        if (zeros & marked).any() and not (effort and (seen & marked).any()):
            saying[quoted(heading)] = zeros & marked
    if not (doubtful := np.any(list(saying.values()), axis=0)).any():
        return long
    wording = f"By {listed(list(saying))}, nobody counted where these zeros stand: {long.cite('count', doubtful)}."
    gaps = long.choices.decide("unvisited", wording, UNLISTED, "missing", ask=True) == "missing"
    return long.with_column("count", counts.replaced(doubtful, "")) if gaps else long


def with_deserted(long: Mapped, mapped: Mapped) -> Mapped:
    """The reverse: a blank for a year without birds would hide a collapse."""
    counts = long.label("count")
    blank = counts.map(is_missing)
    for heading in mapped.headings("ignore", "presence") if blank.any() and "yearly" not in mapped else ():
        rows = mapped.table[heading].map(lambda text: says(vocabulary.DESERTED, text))
        if (marked := blank & np.isin(long.table.rows, mapped.table.rows[rows])).any():
            cited = mapped.table.cite(heading, np.isin(mapped.table.rows, long.table.rows[marked]))
            wording = f"These stand beside blank counts: {cited}."
            if long.choices.ask("deserted", wording, **UNLISTED) == "zero":
                return long.with_column("count", counts.replaced(marked, "0"))
    return long


def with_blanks_on_visits(long: Mapped, mapped: Mapped) -> Mapped:
    """With a column for each species, field sheets leave blank those that were not seen."""
    if "series" not in long or len(headings := mapped.headings("series")) < 2:
        return long
    of_birds = all(map(str.isupper, headings)) or any(map(words.is_bird, headings))
    if "site" not in long and not (of_birds and long.when[2].any()):
        return long
    counts, rows = long.label("count"), long.table.rows
    blank = counts.blank & np.isin(rows, rows[~counts.blank])
    if blank.mean() < FEW_BLANKS or counts.map(is_zero).sum() >= blank.sum() / 10:
        return long
    wording = f"A species is blank on a visit that has other counts, {blank.sum():,} times. What does that mean?"
    absent = long.choices.ask("unlisted", wording, **UNLISTED) == "zero"
    return long.with_column("count", counts.replaced(blank & absent, "0"))


def with_absences(long: Mapped) -> Mapped:
    """A record that marks the species as absent is a count of 0, unless it is something else that is absent."""
    absent = long.label("presence").map(lambda text: words.squeezed(text) in {*vocabulary.ABSENT, "0", "no", "false"})
    counts = long.label("count")
    blank, seen = absent & counts.map(is_missing), absent & counts.map(lambda text: rough_number(text) > 0)
    if not blank.any() or seen.sum() > absent.sum() / 10:
        return long
    long.choices.note(f"{blank.sum():,} records are marked absent, and count as 0.")
    return long.with_column("count", counts.replaced(blank, "0"))


def of_one_stage(long: Mapped) -> Mapped:
    """Counts of nests, adults and chicks in one column never become one series unasked."""
    written, counts = long.label("unit"), long.label("count")
    if not any(map(words.stage_of, written.values)):
        return long
    # Beside known units, an unknown one is not assumed to be any of them.
    stages = written.renamed(lambda unit: "" if is_missing(unit) else words.stage_of(unit) or f"other {unit.lower()}")
    stages = stages.replaced(counts.map(is_missing), "")
    series = group_codes(stages.codes * 0, *(long.table[each].codes for each in long.headings(*LABELS, "series")))
    usual = commonest(stages, series, on_a_tie="pairs")
    if not (other := _differ(stages, usual)).any():
        return long
    options = {"usual": "For each series, keep what was counted most often"}
    options |= {stage: f"Keep only the counts of {stage}" for stage in stages.values if stage}
    options |= {"apart": "Make a series of each", "together": "They are comparable: keep them in one series"}
    wording = f"A series of {usual[int(other.argmax())]} also has counts of something else: {long.cite('unit', other)}."
    if (answer := long.choices.ask("counted", wording, **options)) in ("apart", "together"):
        kept = stages.otherwise(usual) if answer == "apart" else Cells.repeating("", len(stages))
        return long.with_column("unit", kept).with_column("stage", kept)
    kept = usual if answer == "usual" else Cells.repeating(answer, len(stages))
    long.choices.note(f"{_differ(stages, kept).sum():,} counts in other units are left out.")
    return long.with_column("unit", kept).with_column("count", counts.replaced(_differ(stages, kept), ""))


def _differ(stages: Cells, wanted: Cells) -> np.ndarray:
    return ~stages.paired(wanted, lambda own, chosen: own * (own != chosen)).blank
