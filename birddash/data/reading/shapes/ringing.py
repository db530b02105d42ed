"""Ringed birds, as records or histories: their live captures, and the recoveries of those found dead."""

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import recoveries_of
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.histories import encounters
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import Cells
from birddash.data.reading.times import Times, timed_rows, times_of
from birddash.data.reading.units import in_usual_unit
from birddash.data.reading.words import age_in_words, fate_of, meaning, squeezed

_AGE_ANSWERS = {
    "euring": "EURING codes: 1 is a nestling, 3 a bird of this year, 5 of last year, and even codes are adults",
    "years": "Years of age, with 0 for the young of the year",
    "codes": "Other codes or classes: leave them out",
}
_EURING_YEARS = {"1": 0, "3": 0, "5": 1, "7": 2, "9": 3}  # the other codes give only a least age
_YES, _NO = {"1", "true", "yes", "y", "x"}, {"0", "false", "no", "n"}


def read_ringing(mapped: Mapped) -> Found:
    if "history" in mapped or "yearly" in mapped:
        return _from_histories(mapped)
    if "individual" not in mapped:
        raise DataError("No column names the birds. Mark the one that holds their rings as “Individual”.")
    mapped, times = timed_rows(mapped)
    birds, years = mapped.label("individual"), times.labelled(mapped.choices, "first")
    mapped.table.field(*mapped.headings("individual")[:1]).refuse(birds.blank, "A capture needs the bird's ring")
    dead = np.any(
        [np.zeros(len(birds), bool), *(_found_dead(mapped, each) for each in mapped.headings("fate"))], axis=0
    )
    table = pd.DataFrame({"individual": birds.categorical(), "year": years})
    if "age" in mapped and (ages := _ages(mapped, birds, years, ~dead)) is not None:
        table["age"] = ages
    live = table[~dead]
    if "dead_by" in mapped:
        table["dead_by"] = numbers(mapped, mapped.field("dead_by"))
    elif "found" in mapped:
        found = times_of(mapped, "found")
        table["dead_by"] = np.where(found.years < 0, np.nan, _season_after(mapped, found, times.months))
    elif dead.any():
        mapped.choices.note(f"{dead.sum():,} birds found dead are no live captures: {mapped.table.name_rows(dead)}.")
        table["dead_by"] = np.where(dead, _season_after(mapped, times, times.months[~dead]), np.nan)
    else:
        return _datasets(mapped, live, None)
    return _datasets(mapped, live, table.groupby("individual", observed=True)["dead_by"].min())


def _datasets(mapped: Mapped, live: pd.DataFrame, dead_by: pd.Series | None) -> Found:
    """`dead_by` is by bird, and None where the records say nothing of deaths."""
    if live.empty:
        raise DataError("No bird is recorded alive. Recoveries need all the birds that were ringed, found or not.")
    summary = Summary.of(live["year"].to_numpy(), np.ones(len(live)), live["individual"].nunique())
    once = live.groupby(["individual", "year"], observed=True).first().reset_index()
    if repeats := len(live) - len(once):
        mapped.choices.note(f"{repeats:,} captures repeat a bird within a year. Each bird counts once a year.")
    if dead_by is None:
        return [Dataset.of("captures", once, mapped.source)], summary
    ringed = once.drop_duplicates("individual").set_index("individual").reindex(columns=["year", "age"])
    if len(unringed := dead_by.index.difference(ringed.index)):
        mapped.choices.note(f"Left out, as found dead but never ringed here: {listed(list(map(quoted, unringed)))}.")
    ringed["dead_by"] = dead_by.reindex(ringed.index)
    if "dead_by" not in mapped:  # a bird that dies in the season of its ringing is dead by the next
        ringed["dead_by"] = np.maximum(ringed["dead_by"], ringed["year"] + 1)
    if (revived := ringed["dead_by"] <= once.groupby("individual", observed=True)["year"].max()).any() and len(
        once
    ) > len(ringed):
        birds = listed(list(map(quoted, ringed.index[revived])))
        wording = f"These birds were caught alive after they were found dead: {birds}."
        mapped.choices.ask("revived", wording, {"alive": "The report of their death is wrong"})
        ringed["dead_by"] = ringed["dead_by"].mask(revived)
    recoveries = Dataset.of("recoveries", ringed.reset_index(), mapped.source)
    recoveries_of(recoveries)
    recaptured = len(once) > len(ringed)
    return [*[Dataset.of("captures", once, mapped.source)] * recaptured, recoveries], summary


def _season_after(mapped: Mapped, found: Times, ringing_months: Ints) -> Ints:
    """The first breeding season after each finding. A season is in the month in which most birds were ringed."""
    if not (ringing_months.any() and found.months.any()):
        mapped.choices.note("A bird found in a year is taken to have died after that year's breeding season.")
        return found.years + 1
    season = np.bincount(ringing_months[ringing_months > 0]).argmax()
    return found.years + ((found.months >= season) | (found.months == 0))


def _found_dead(mapped: Mapped, heading: str) -> Flags:
    cells = mapped.table.columns[heading]
    fates = {text: "alive" if is_missing(text) else fate_of(text) for text in cells.values}
    if (named := "dead" if meaning(heading)[0] == "found" else fate_of(heading)) and {
        text.lower() for text, fate in fates.items() if not fate
    } <= _YES | _NO:
        fates |= {text: "dead" if (text.lower() in _YES) == (named == "dead") else "alive" for text in fates if text}
    if meaning(heading)[0] == "aside":  # a remark may be about its mate or its young
        remarks = cells.map(lambda text: fates[text] == "dead")
        wording = f"Were these birds found dead: {mapped.table.field(heading).name_cells(remarks)}?"
        options = {"remarks": "Yes", "none": "No, all were alive"}
        return remarks & (remarks.any() and mapped.choices.ask("dead-remarks", wording, options) == "remarks")
    unknown = sorted(text for text, fate in fates.items() if not fate)
    if unknown and len(cells.values) > 1:
        options = {"none": "None: all these birds were alive"} | {text: quoted(text) for text in unknown[:10]}
        if "condition" in squeezed(heading) and all(map(str.isdecimal, unknown)):
            options = {"1;2;3": "1, 2 and 3, as in the EURING code"} | options
        wording = f"Which of {listed(list(map(quoted, unknown)), 8)} under {quoted(heading)} marks a bird found dead?"
        answer = mapped.choices.decide("dead", wording, options, next(iter(options)), ask=True, free=True)
        fates |= {text.strip(): "dead" for text in answer.split(";")}
    return cells.map(lambda text: fates[text] == "dead")


def _ages(mapped: Mapped, birds: Cells, years: Ints, alive: Flags) -> Floats | None:
    """In years, with 0 for the young of the year and NaN for an adult of unknown age. None if they are left out."""
    field = mapped.field("age")
    cells, texts = field.cells, [text for text in field.cells.values if not is_missing(text)]
    coded = all(text.upper().removesuffix("J").isdecimal() and len(text.upper().rstrip("J")) == 1 for text in texts)
    options = {answer: label for answer, label in _AGE_ANSWERS.items() if coded or answer != "euring"}
    if not coded and not cells.numeric:
        if (unknown := cells.map(lambda text: not is_missing(text) and age_in_words(text) is None)).any():
            wording = f"These ages are not known words, such as nestling or adult: {field.name_cells(unknown)}."
            options = {"codes": "Leave all the ages out", "adults": "These are adults of unknown age"}
            if mapped.choices.ask("ages", wording, options) == "codes":
                return None
        return _counted_on(cells.map(age_in_words, float), birds, years)
    plain = all(map(is_number, texts)) or not coded
    ages = in_usual_unit(mapped, field, numbers(mapped, field, below=100)) if plain else np.full(len(cells), np.nan)
    field.refuse(ages < 0, "An age cannot be negative")
    # Ringers' codes stay the same from year to year, while an age grows by one.
    records = pd.DataFrame({"hatched": years - ages, "year": years})[alive & np.isfinite(ages)]
    spread = records.groupby(birds.codes[records.index]).transform("nunique").reindex(range(len(ages))) > 1
    stuck, again = spread["hatched"].to_numpy(), spread["year"].to_numpy()
    if not plain or (coded and "euring" in squeezed(field.headings[0])):
        answer = mapped.choices.decide("ages", "The ages are", options, "euring")
    elif stuck.sum() > again.sum() / 10:
        answer = mapped.choices.ask(
            "ages", f"Ages do not keep step with the years: {field.name_cells(stuck)}.", options
        )
    elif coded and "0" not in texts and texts and not again.any() and "history" not in mapped and len(ages) > 10:
        answer = mapped.choices.ask(
            "ages", f"Are the ages {listed(sorted(texts), 9)} years, or ringing codes?", options
        )
    else:
        answer = mapped.choices.decide("ages", "The ages are", options, "years")
    if answer == "euring":
        return _counted_on(cells.map(lambda text: _EURING_YEARS.get(text[:1]), float), birds, years)
    return ages if answer == "years" else None


def _counted_on(ages: Floats, birds: Cells, years: Ints) -> Floats:
    """Each bird's age in every year, from the earliest record that gives it."""
    order = np.argsort(years, kind="stable")
    hatched = pd.Series((years - ages)[order], order).groupby(birds.codes[order]).transform("first").sort_index()
    counted = years - hatched.to_numpy()
    return np.where(counted < 0, np.nan, counted)


def _from_histories(mapped: Mapped) -> Found:
    mapped = mapped.without_totals("individual")
    if (found := encounters(mapped)) is None:
        return [], Summary()
    caught, years, dead_by = found
    copies = _frequencies(mapped) if "frequency" in mapped else np.ones(len(caught), np.int64)
    mapped.limits.check_rows(int(copies @ np.maximum(caught.sum(axis=1), 1)))
    rows = np.repeat(np.arange(len(caught)), copies)
    birds, occasions = np.nonzero(caught[rows])
    if not len(birds):
        raise DataError("No bird was ever caught.")
    names = mapped.label("individual").take(rows)
    if copies.max() > 1 or names.blank.any():
        names = numbered_birds(mapped.title, len(rows))
    table = pd.DataFrame({"individual": names.take(birds).categorical(), "year": years[occasions]})
    if "age" in mapped:
        first, own = years[caught.argmax(axis=1)], Cells(np.arange(len(caught)), [""] * len(caught))
        if (ages := _ages(mapped, own, first, np.ones(len(first), bool))) is not None:
            mapped.choices.note("The age is taken as that at first capture.")
            table["age"] = (ages - first)[rows[birds]] + years[occasions]
    deaths = (
        None
        if dead_by is None
        else pd.Series(dead_by[rows]).groupby(pd.Index(names.categorical()), observed=True).min()
    )
    return _datasets(mapped, table, deaths)


def numbered_birds(title: str, birds: int) -> Cells:
    """Names for birds whose rings are not given."""
    return Cells(np.arange(birds), [f"{title} {at:0{len(str(birds))}}" for at in range(1, birds + 1)])


def _frequencies(mapped: Mapped) -> Ints:
    field = mapped.table.field(*mapped.headings("frequency"))
    given = np.nan_to_num(numbers(mapped, field))
    field.refuse((given % 1 != 0) | (abs(given) > 1e9), "A history's frequency is a whole number of birds")
    if (given < 0).any():
        wording = f"A negative frequency marks birds that were not released again: {field.name_cells(given < 0)}."
        mapped.choices.ask("losses", wording, {"released": "Treat them as released, which lowers survival a little"})
    return np.asarray(abs(given).reshape(len(field.headings), -1).sum(axis=0), np.int64)
