"""M-arrays: of the birds released in each year, how many were next caught, or found dead, in each later one."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.captures import m_arrays_of
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.ringing import numbered_birds
from birddash.data.reading.table import Cells
from birddash.data.reading.times import heading_times, timed_rows
from birddash.data.reading.words import age_in_words, age_named_in

_DEAD = re.compile(r"(?i)recover|\bdead\b|found\b|totfund|reprises|\b(?:ringed|banded)\b")
_AGES = {"adult": "Adults", "nestling": "Nestlings, or young of the year"}


def read_m_array(mapped: Mapped) -> Found:
    if "yearly" not in mapped:
        raise DataError("An m-array needs a column for each year of recapture.")
    mapped, times = timed_rows(mapped.named("age"), "yearly")
    choices, field = mapped.choices, mapped.table.field(*mapped.headings("yearly"))
    releases = times.labelled(choices, "first")
    years = heading_times(list(field.headings), choices).labelled(choices, "first")
    if len(set(years.tolist())) < len(years):
        raise DataError("Two columns of the m-array are headed by the same year.")
    cells = np.nan_to_num(numbers(mapped, field)).reshape(len(years), -1).T
    summary = Summary.of(np.concatenate([releases, years]), np.append(np.zeros(len(releases)), cells.sum(axis=0)), 1)
    same_year = bool(cells[releases[:, None] == years].any())
    doubtful = same_year or bool(_DEAD.search(" ".join([mapped.source, mapped.table.preamble, *mapped.table.columns])))
    options = {"dead": "Recoveries of dead birds", "live": "Live recaptures, a year or more after release"}
    wording = "Are these birds found dead, or caught again alive?" if doubtful else "The birds in the cells are"
    dead = choices.decide("recoveries", wording, options, "dead" if doubtful else "live", ask=doubtful) == "dead"
    table = pd.DataFrame(cells, columns=[str(year) for year in years + same_year])
    table = table.assign(release_year=releases, never_seen=_never_seen(mapped, cells.sum(axis=1), releases))
    ages = _ages(mapped, ask=dead)
    if "age" in mapped or ages.values != ["adult"]:
        table["age"] = ages.categorical()
    dataset = Dataset.of("m_array", table, mapped.source)
    return [_as_recoveries(mapped, dataset) if m_arrays_of(dataset) and dead else dataset], summary


def _ages(mapped: Mapped, ask: bool) -> Cells:
    """Each row's age at release: by its column, or else by the name of the file or sheet, or its title."""
    if "age" in mapped:
        field = mapped.field("age")
        ages = field.cells.renamed(lambda text: _age_class(float(text) if text.isdecimal() else age_in_words(text)))
        field.refuse(ages.blank, "The age at release is nestling or adult")
        return ages
    named = (age_named_in(text) for text in (mapped.source.rpartition("/")[2], mapped.table.preamble[:300]))
    said = next(filter(None, named), "")
    wording = "At what age were these birds ringed?" if ask and not said else "The birds were released as"
    age = mapped.choices.decide("age", wording, _AGES, said or "adult", ask=ask and not said)
    return Cells.repeating(age, len(mapped.table))


def _age_class(years: float | None) -> str:
    return "" if years is None else "nestling" if years == 0 else "adult"


def _never_seen(mapped: Mapped, recaptured: Floats, years: Ints) -> Floats:
    if "released" not in mapped:
        if "never_seen" not in mapped:
            raise DataError("An m-array needs a column of the birds released, or of those never seen again.")
        return numbers(mapped, mapped.field("never_seen"))
    field = mapped.field("released")
    never_seen = numbers(mapped, field) - recaptured
    field.refuse(never_seen < 0, "More birds were recaptured than released", years)
    if "never_seen" in mapped:
        unequal = abs(numbers(mapped, mapped.field("never_seen")) - never_seen) > 0
        field.refuse(unequal, "Those recaptured and never seen do not add up to those released", years)
    return never_seen


def _as_recoveries(mapped: Mapped, m_array: Dataset) -> Dataset:
    """A row for each bird that the m-array counts."""
    tables = []
    for age, array in m_arrays_of(m_array).items():
        fates = np.column_stack([array.recaptures, array.never_seen])
        mapped.limits.check_rows(int(fates.sum()))
        cohort, fate = np.divmod(np.repeat(np.arange(fates.size), fates.astype(np.int64).ravel()), fates.shape[1])
        birds = {"individual": numbered_birds(f"{mapped.title} {age}", len(fate)).values, "year": array.years[cohort]}
        dead_by = np.append(array.years, np.nan)[fate]
        tables.append(pd.DataFrame(birds).assign(age=0 if age == "nestling" else np.nan, dead_by=dead_by))
    return Dataset.of("recoveries", pd.concat(tables), mapped.source)
