"""Ringed birds, as records or histories: their live captures, and the recoveries of those found dead."""

import re
from collections.abc import Iterator
from itertools import filterfalse

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats
from birddash.data.captures import recoveries_of
from birddash.data.errors import DataError
from birddash.data.reading import vocabulary
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import year_in
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import in_usual_unit, numbers
from birddash.data.reading.shapes.histories import encounters, numbered_birds
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import Codes
from birddash.data.reading.times import timed, times_of
from birddash.data.reading.words import age_in_words, first_said, meaning, says

_CODES = {
    "euring": "EURING codes: 1 is a nestling, 3 a bird of this year, 5 of last year, and even codes are adults",
    "bbl": "North American codes: 4 is a nestling, 2 a bird of this year, 5 of last year, and 1 an adult",
}
_AGE_ANSWERS = {
    "years": "Years of age, with 0 for the young of the year",
    "days": "Days since hatching",
    "codes": "Something else: leave them out",
}
_CODED_YEARS = {  # the other codes give only a least age
    "euring": {"1": 0, "3": 0, "5": 1, "7": 2, "9": 3},
    "bbl": {"4": 0, "2": 0, "3": 0, "5": 1, "7": 2},
    "classes": {"0": 0},
}
_LONGEST_LIFE = 80
_YES, _NO = {"1", "true", "yes", "y", "x"}, {"0", "false", "no", "n"}


def read_ringing(mapped: Mapped) -> Found:
    if mapped.headings("history", "yearly"):
        return _from_histories(mapped)
    if "individual" not in mapped:
        raise DataError("No column names the birds. Mark the one that holds their rings as “Individual”.")
    mapped = timed(mapped)
    if (unringed := mapped.label("individual").map(is_missing)).any():
        wording = f"There is no ring in {mapped.table.cite_rows(unringed)}."
        mapped.choices.ask("unnamed", wording, omit="Leave those rows out")
    mapped = _without_misses(mapped.keep(~unringed))
    birds, dead = mapped.label("individual"), np.zeros(len(mapped.table), bool)
    for heading in mapped.headings("fate"):
        dead |= _found_dead(mapped, heading)
    table = pd.DataFrame({"individual": birds.categorical(), "year": mapped.when[0]})
    ringed, met_again = _findings(mapped, dead)
    ages = _ages(mapped, birds.codes, mapped.when[0], ~dead | ringed) if "age" in mapped else None
    ages = _ages_since_hatching(mapped, birds.codes) if ages is None and "hatched" in mapped else ages
    if ages is not None:
        table["age"] = ages
    deaths = None
    if (dead_by := _dead_by(mapped, dead)) is not None:
        deaths = table[["individual"]].assign(dead_by=np.where(np.isnan(met_again), dead_by, np.nan))
    live = [table[~dead | ringed], _in_other_years(table[ringed], met_again[ringed]), *_other_captures(mapped, table)]
    return _datasets(mapped, pd.concat(live), deaths)


def _findings(mapped: Mapped, dead: Flags) -> tuple[Flags, Floats]:
    """Beside a date of finding, a bird's fate is that of the finding.

    Returns the rows that give its ringing too, and the year of each finding at which it was alive.
    """
    if "found" not in mapped:
        return np.zeros(len(dead), bool), np.full(len(dead), np.nan)
    years, months, *_ = times_of(mapped, "found")
    later = (found := years > 0) & (
        (years != mapped.when[0]) | ((months != mapped.when[1]) & (months * mapped.when[1] > 0))
    )
    asked = "dead" in mapped.choices.decisions  # then what the user did not mark as dead was alive
    alive = mapped.label("fate").map(
        lambda text: not is_missing(text) and (asked or first_said(vocabulary.FATES, text))
    )
    alive &= found & ~dead & (not says("dea", mapped.heading("found")))
    return found & (2 * later.sum() > found.sum()), np.where(alive, years, np.nan)


def _in_other_years(table: pd.DataFrame, years: Floats) -> pd.DataFrame:
    ages = {"age": table["age"] + years - table["year"]} if "age" in table else {}
    return table.assign(**ages, year=years).dropna(subset="year").astype({"year": int})


def _without_misses(mapped: Mapped) -> Mapped:
    """Where each bird has a row for every year, a column of yes and no may say whether it was seen."""
    years = pd.Series(mapped.when[0]).groupby(mapped.label("individual").codes)
    if len(mapped.table) < 3 * len(years) or (years.max() - years.min() + 1).sum() != len(mapped.table):
        return mapped
    for heading in mapped.headings("ignore"):
        texts = {text.lower() for text in mapped.table[heading].values}
        if texts <= _YES | _NO | {""} and texts & _YES and texts - _YES:
            wording = f"Does {quoted(heading)} say whether the bird was seen in that year?"
            if mapped.choices.ask(f"seen:{heading}", wording, yes="Yes", no="No: every row is a capture") == "yes":
                return mapped.keep(mapped.table[heading].map(lambda text: text.lower() in _YES))
    return mapped


def _other_captures(mapped: Mapped, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """With one row for each bird, any further captures stand in columns of their own."""
    for heading in mapped.headings("ignore", "date") if table["individual"].is_unique else ():
        if not mapped.table[heading].dated or first_said(vocabulary.OCCASIONS, heading) == "clerical":
            continue
        years = mapped.table[heading].map(year_in, float)
        if not (other := abs(years - table["year"]).between(1, _LONGEST_LIFE)).any():
            continue
        wording = (
            f"{quoted(heading)} gives other years of these birds. Survival needs every year in which each was seen."
        )
        options = {"captures": "They are live captures, and none is missing", "ignore": "They are something else"}
        if mapped.choices.ask(f"captures:{heading}", wording, **options) == "captures":
            yield _in_other_years(table, np.where(other, years, np.nan))


def _dead_by(mapped: Mapped, dead: Flags) -> Floats | None:
    """The first breeding season after each finding. A season is in the month in which most birds were ringed."""
    if "dead_by" in mapped:
        return numbers(mapped, "dead_by")
    if "found" in mapped:
        years, months, *_ = times_of(mapped, "found")
        mapped.refuse("found", (years < 0) & ~mapped.label("found").map(is_missing), "These are no years or dates")
    elif dead.any():
        mapped.choices.note(f"{dead.sum():,} birds found dead are no live captures: {mapped.table.cite_rows(dead)}.")
        years, months = np.where(dead, mapped.when[0], -1), mapped.when[1]
    else:
        return None
    ringing = np.bincount(mapped.when[1][~dead], minlength=2)[1:]
    if not (ringing.any() and months.any()):
        mapped.choices.note("A bird found in a year is taken to have died after that year's breeding season.")
    return np.where(years < 0, np.nan, years + ((months > ringing.argmax()) | (months == 0)))


def _datasets(mapped: Mapped, live: pd.DataFrame, deaths: pd.DataFrame | None) -> Found:
    """`deaths` has each bird's `dead_by`, and is None where the records say nothing of deaths."""
    if live.empty:
        raise DataError("No bird is recorded alive. Recoveries need all the birds that were ringed, found or not.")
    summary = Summary.of(live["year"].to_numpy(), np.ones(len(live)), live["individual"].cat.codes.to_numpy())
    once = live.groupby(["individual", "year"], observed=True).first().reset_index()
    if repeats := len(live) - len(once):
        mapped.choices.note(f"{repeats:,} captures repeat a bird within a year. Each bird counts once a year.")
    if deaths is None:
        return [mapped.dataset("captures", once)], summary
    ringed = once.drop_duplicates("individual").set_index("individual").reindex(columns=["year", "age"])
    dead_by, recaptured = deaths.groupby("individual", observed=True)["dead_by"].min(), len(once) > len(ringed)
    if unringed := list(map(quoted, dead_by.index.difference(ringed.index))):
        mapped.choices.note(f"Left out, as found dead but never ringed here: {listed(unringed)}.")
    # A bird that dies in the season of its ringing is dead by the next.
    dead_by = dead_by.reindex(ringed.index).clip(lower=None if "dead_by" in mapped else ringed["year"] + 1)
    if (revived := recaptured & (dead_by <= once.groupby("individual", observed=True)["year"].max())).any():
        birds = listed(list(map(quoted, ringed.index[revived])))
        wording = f"These birds were caught alive after they were found dead: {birds}."
        mapped.choices.ask("revived", wording, alive="The report of their death is wrong")
    recoveries = mapped.dataset("recoveries", ringed.assign(dead_by=dead_by.mask(revived)).reset_index())
    recoveries_of(recoveries)
    return [*[mapped.dataset("captures", once)] * recaptured, recoveries], summary


def _found_dead(mapped: Mapped, heading: str) -> Flags:
    cells, fates = mapped.table[heading], _fates(heading, mapped.table[heading].values)
    dead, unknown = {text for text in fates if fates[text] == "dead"}, sorted(text for text in fates if not fates[text])
    if meaning(heading) == "aside":  # a remark may be about its mate or its young
        wording = f"Were these birds found dead: {mapped.table.cite(heading, cells.map(dead.__contains__))}?"
        if dead and mapped.choices.ask("dead-remarks", wording, remarks="Yes", none="No, all were alive") == "none":
            dead = set()
    elif unknown and len(fates) > 1:
        euring = says("condition", heading) and "".join(unknown).isdecimal()
        options = {"1;2;3": "1, 2 and 3, as in the EURING code"} if euring else {}
        options |= {";".join(unknown): "All of them"} if "found" in mapped else {}
        options |= {"none": "None: all these birds were alive"} | {text: quoted(text) for text in unknown[:10]}
        wording = f"Which of {listed(list(map(quoted, unknown)), 8)} under {quoted(heading)} marks a bird found dead?"
        answer = mapped.choices.decide("dead", wording, options, next(iter(options)), ask=True, free=True)
        dead |= set(map(str.strip, answer.split(";")))
    return cells.map(dead.__contains__)


def _fates(heading: str, texts: list[str]) -> dict[str, str]:
    """Each text as dead, alive or "". Under a heading such as Dead or Alive, they may be yes and no."""
    fates = {text: "alive" if is_missing(text) else first_said(vocabulary.FATES, text) for text in texts}
    named = "dead" if meaning(heading) == "found" else first_said(vocabulary.FATES, heading)
    if named and {text.lower() for text in texts if not is_missing(text)} <= _YES | _NO:
        marks = (text for text in texts if text.lower() in _YES | _NO)
        fates |= {text: "dead" if (text.lower() in _YES) == (named == "dead") else "alive" for text in marks}
    return fates


def _ages(mapped: Mapped, birds: Codes, years: Codes, alive: Flags) -> Floats | None:
    """In years, with 0 for the young of the year and NaN for an adult of unknown age. None if they are left out."""
    cells = mapped.table[mapped.heading("age")]
    texts = sorted(filterfalse(is_missing, cells.values))
    coded = all(map(re.compile(r"\d[jJ]?").fullmatch, texts))
    if not coded and not cells.numeric:
        return _ages_in_words(mapped, birds, years)
    euring = coded and (not all(map(is_number, texts)) or says("euring", mapped.heading("age")))
    doubt = "" if euring else _why_codes(mapped, birds, years, alive, texts if coded else [])
    options = _CODES | _AGE_ANSWERS if coded else _AGE_ANSWERS
    default = next(iter(options)) if euring or doubt else "years"
    if texts == ["0", "1"] and (doubt or birds.max() + 1 == len(birds)):  # no bird is seen to grow from 0 to 1
        options, default = {"classes": "0 for the young of the year, and 1 for any older bird"} | options, "classes"
    answer = mapped.choices.decide("ages", doubt or "The ages are", options, default, ask=bool(doubt))
    if known := _CODED_YEARS.get(answer):
        return _counted_on(cells.map(lambda text: known.get(text[:1]), float), birds, years)
    if answer == "days":
        return _counted_on(numbers(mapped, "age") // 365, birds, years)
    return _ages_in_years(mapped) if answer == "years" else None


def _ages_since_hatching(mapped: Mapped, birds: Codes) -> Floats | None:
    """A chick of December that is ringed in January is still of age 0."""
    wording = f"Whose hatching does {quoted(mapped.heading('hatched'))} give?"
    if mapped.choices.ask("hatching", wording, own="Each bird's own", other="Another's, such as its brood's") != "own":
        return None
    years, months, *_ = times_of(mapped, "hatched")
    ages = np.where(years < 0, np.nan, mapped.when[0] - years)
    elapsed = ages + (mapped.when[1] - months) / 12 * (months * mapped.when[1] > 0)
    return _counted_on(np.minimum(ages, elapsed.round()).clip(0), birds, mapped.when[0])


def _ages_in_years(mapped: Mapped) -> Floats:
    ages = in_usual_unit(mapped, "age", numbers(mapped, "age", below=100))
    mapped.refuse("age", ages < 0, "An age cannot be negative")
    return ages


def _why_codes(mapped: Mapped, birds: Codes, years: Codes, alive: Flags, digits: list[str]) -> str:
    """The question, if the ages may be ringers' codes. Those stay the same from year to year, while an age grows."""
    hatched = np.where(alive, years - _ages_in_years(mapped), np.nan)
    records = pd.DataFrame({"hatched": hatched, "year": np.where(np.isnan(hatched), np.nan, years)})
    stuck, again = (records.groupby(birds).transform("nunique") > 1).to_numpy().T & np.isfinite(hatched)
    if stuck.sum() > again.sum() / 10:
        return f"Ages do not keep step with the years: {mapped.cite('age', stuck)}."
    if not again.any() and meaning(heading := mapped.heading("age")) != "age":
        return f"What are the numbers under {quoted(heading)}?"
    untested = digits and "0" not in digits and not again.any() and "history" not in mapped and len(years) > 10
    return f"Are the ages {listed(digits, 9)} years, or ringing codes?" if untested else ""


def _ages_in_words(mapped: Mapped, birds: Codes, years: Codes) -> Floats | None:
    cells = mapped.label("age")
    if (unknown := cells.map(lambda text: not is_missing(text) and age_in_words(text) is None)).any():
        wording = f"These ages are not known words, such as nestling or adult: {mapped.cite('age', unknown)}."
        options = {"codes": "Leave all the ages out", "adults": "These are adults of unknown age"}
        if (answer := mapped.choices.ask("ages", wording, **options, young="These are young of the year")) == "codes":
            return None
        cells = cells.replaced(unknown, answer)
    return _counted_on(cells.map(age_in_words, float), birds, years)


def _counted_on(ages: Floats, birds: Codes, years: Codes) -> Floats:
    """Each bird's age in every year, from the earliest record that gives it."""
    order = np.argsort(years, kind="stable")
    hatched = pd.Series((years - ages)[order], order).groupby(birds[order]).transform("first").sort_index().to_numpy()
    return np.where(years < hatched, np.nan, years - hatched)


def _from_histories(mapped: Mapped) -> Found:
    if (found := encounters(mapped)) is None:
        return [], Summary()
    caught, years, dead_by = found
    copies = _frequencies(mapped) if "frequency" in mapped else np.ones(len(caught), np.int64)
    mapped.limits.check_rows(int(copies @ np.maximum(caught.sum(axis=1), 1)))
    rows = np.repeat(np.arange(len(caught)), copies)
    (birds, occasions), names = np.nonzero(caught[rows]), mapped.label("individual").take(rows)
    names = numbered_birds(mapped.title, len(rows)) if copies.max() > 1 or names.blank.any() else names
    table = pd.DataFrame({"individual": names.categorical()[birds], "year": years[occasions]})
    first, each = years[caught.argmax(axis=1)], np.arange(len(caught))
    if "age" in mapped and (ages := _ages(mapped, each, first, each >= 0)) is not None:
        mapped.choices.note("The age is taken as that at first capture.")
        table["age"] = (ages - first)[rows[birds]] + years[occasions]
    deaths = None if dead_by is None else pd.DataFrame({"individual": names.categorical(), "dead_by": dead_by[rows]})
    return _datasets(mapped, table, deaths)


def _frequencies(mapped: Mapped) -> Codes:
    given = np.nan_to_num(numbers(long := mapped.melted(frequency=mapped.headings("frequency")), "frequency"))
    long.refuse("frequency", (given % 1 != 0) | (abs(given) > 1e9), "A history's frequency is a whole number of birds")
    if (given < 0).any():
        wording = f"A negative frequency marks birds that were not released again: {long.cite('frequency', given < 0)}."
        mapped.choices.ask("losses", wording, released="Treat them as released, which lowers survival a little")
    return abs(given).reshape(-1, len(mapped.table)).sum(axis=0).astype(np.int64)
