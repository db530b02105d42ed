"""Captures of marked birds, as records, histories or an m-array."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.captures import MArray
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.histories import captures_by_year
from birddash.data.reading.table import Cells
from birddash.data.reading.times import heading_times, timed_rows
from birddash.data.reading.units import in_usual_unit

_DEAD = re.compile(r"(?i)recover|\bdead\b|totfund|reprises")


def read_captures(mapped: Mapped) -> Found:
    if "history" in mapped or "yearly" in mapped:
        return _from_histories(mapped)
    if "individual" not in mapped:
        raise DataError("No column names the birds. Mark the one that holds their rings as “Individual”.")
    mapped, times = timed_rows(mapped)
    birds = mapped.label("individual")
    mapped.table.field(*mapped.headings("individual")[:1]).refuse(birds.blank, "A capture needs the bird's ring")
    table = pd.DataFrame({"individual": birds.categorical(), "year": times.labelled(mapped.choices, "first")})
    if "age" in mapped:
        table["age"] = ages = _ages(mapped)
        mapped.field("age").refuse(ages < 0, "An age cannot be negative")
        hatched = (table["year"] - table["age"]).groupby(birds.codes)
        # Ringers' codes stay the same from year to year, while an age grows by one.
        stuck = (hatched.transform("max") - hatched.transform("min") > 1).to_numpy()
        if stuck.sum() > (hatched.transform("count") > 1).sum() / 5:
            wording = f"Ages do not keep step with the years: {mapped.field('age').name_cells(stuck)}."
            options = {"codes": "They are ringing codes or classes: leave them out", "years": "They are years of age"}
            table = table.drop(columns="age") if mapped.choices.ask("ages", wording, options) == "codes" else table
    return _captures(mapped, table)


def _ages(mapped: Mapped) -> Floats:
    return in_usual_unit(mapped, mapped.field("age"), numbers(mapped, mapped.field("age"), below=100))


def _captures(mapped: Mapped, table: pd.DataFrame) -> Found:
    summary = Summary.of(table["year"].to_numpy(), np.ones(len(table)), table["individual"].nunique())
    once = table.groupby(["individual", "year"], observed=True).first().reset_index()
    if repeats := len(table) - len(once):
        mapped.choices.note(f"{repeats:,} captures repeat a bird within a year. Each bird counts once a year.")
    return [Dataset.of("captures", once, mapped.source)], summary


def _from_histories(mapped: Mapped) -> Found:
    mapped = mapped.without_totals("individual")
    if (found := captures_by_year(mapped)) is None:
        return [], Summary()
    caught, years = found
    copies = np.ones(len(caught), np.int64)
    if "frequency" in mapped:
        field = mapped.table.field(*mapped.headings("frequency"))
        given = np.nan_to_num(numbers(mapped, field))
        field.refuse((given % 1 != 0) | (abs(given) > 1e9), "A history's frequency is a whole number of birds")
        if (given < 0).any():
            wording = f"A negative frequency marks birds that were not released again: {field.name_cells(given < 0)}."
            mapped.choices.ask(
                "losses", wording, {"released": "Treat them as released, which lowers survival a little"}
            )
        copies = abs(given).reshape(-1, len(caught)).sum(axis=0).astype(np.int64)
    mapped.limits.check_rows(int(copies @ np.maximum(caught.sum(axis=1), 1)))
    rows = np.repeat(np.arange(len(caught)), copies)
    birds, occasions = np.nonzero(caught[rows])
    if not len(birds):
        raise DataError("No bird was ever caught.")
    names = mapped.label("individual")
    if "individual" not in mapped or copies.max() > 1 or names.blank.any():
        names = Cells(
            np.arange(len(rows)), [f"{mapped.title} {at:0{len(str(len(rows)))}}" for at in range(1, len(rows) + 1)]
        )
    else:
        names = names.take(rows)
    table = pd.DataFrame({"individual": names.take(birds).categorical(), "year": years[occasions]})
    if "age" in mapped:
        mapped.choices.note("The age is taken as that at first capture.")
        first = years[caught.argmax(axis=1)]
        table["age"] = (_ages(mapped) - first)[rows[birds]] + years[occasions]
    return _captures(mapped, table)


def read_m_array(mapped: Mapped) -> Found:
    if "yearly" not in mapped:
        raise DataError("An m-array needs a column for each year of recapture.")
    mapped, times = timed_rows(mapped, "yearly")
    choices, field = mapped.choices, mapped.table.field(*mapped.headings("yearly"))
    releases = times.labelled(choices, "first")
    years = heading_times(list(field.headings), choices).labelled(choices, "first")
    cells = np.nan_to_num(numbers(mapped, field)).reshape(len(years), -1).T
    summary = Summary.of(np.concatenate([releases, years]), np.append(np.zeros(len(releases)), cells.sum(axis=0)), 1)
    same_year = bool(cells[releases[:, None] == years].any())
    if same_year or _DEAD.search(" ".join([mapped.source, mapped.table.preamble, *mapped.table.columns])):
        if are_recoveries(choices, certain=False):
            return [], summary
        years = years + same_year
    if len(set(years.tolist())) < len(years):
        raise DataError("Two columns of the m-array are headed by the same year.")
    table = pd.DataFrame(cells, columns=[str(year) for year in years])
    table = table.assign(release_year=releases, never_seen=_never_seen(mapped, cells.sum(axis=1), releases))
    dataset = Dataset.of("m_array", table, mapped.source)
    MArray.of(dataset)
    return [dataset], summary


def are_recoveries(choices: Choices, certain: bool) -> bool:
    options = {"dead": "Recoveries of dead birds: leave this table out"}
    if not certain:
        options["live"] = "Live recaptures, a year or more after release"
    wording = (
        f"These {'are' if certain else 'look like'} recoveries of dead birds. Those need a ring-recovery model, "
        "which birddash does not have, and must not be fitted as live recaptures."
    )
    return choices.ask("recoveries", wording, options) == "dead"


def _never_seen(mapped: Mapped, recaptured: Floats, years: Ints) -> Floats:
    if "released" not in mapped:
        if "never_seen" not in mapped:
            raise DataError("An m-array needs a column of the birds released, or of those never seen again.")
        return numbers(mapped, mapped.field("never_seen"))
    field = mapped.field("released")
    never_seen = numbers(mapped, field) - recaptured
    field.refuse(never_seen < 0, "More birds were recaptured than released", years)
    if "never_seen" in mapped:
        stated = numbers(mapped, mapped.field("never_seen"))
        unequal = abs(stated - never_seen) > 0
        field.refuse(unequal, "Those recaptured and never seen do not add up to those released", years)
    return never_seen
