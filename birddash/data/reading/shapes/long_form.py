"""Any layout of values over time as one value to a row, and then as one value for each year or month."""

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.dates import as_written
from birddash.data.reading.harmless import error_owners
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import ERRORS, label_of
from birddash.data.reading.table import Cells, Codes, firsts
from birddash.data.reading.times import heading_times, month_number, months_of, timed, times_of

_COMBINING = {"max": "Take the largest", "mean": "Take the mean", "sum": "Add them up"}


def long_form(mapped: Mapped, value: str, names: tuple[str, ...]) -> Mapped:
    """The values get the role `value`, and any name that their headings give, the role `series`.

    `names` are the roles that every row must fill.
    """
    weather = value == "measure"
    layouts = ("yearly", "monthly", value) if weather else ("yearly", "monthly", "series", value)
    if not (role := next((each for each in layouts if each in mapped), "")):
        raise DataError(f"No column holds the values. Mark the one that does as “{label_of(value)}”.")
    if role == "yearly":
        mapped = mapped.leave_out(~mapped.has_numbers(role), "having no values")
    else:
        mapped = timed(mapped, role, weather=weather)
    for name in names:
        mapped = mapped if name == "species" and not mapped.label("common_name").blank.any() else mapped.named(name)
    if role == "count":
        return mapped
    headings = mapped.headings(role)
    long = mapped.melted(**{value: headings}, **_errors_beside(mapped, headings))
    origin = long.table.origin(long.heading(value))
    if role == "yearly":
        long.when = heading_times(headings, mapped.choices, weather)[:, origin.codes]
        long.when[1] = months_of(long) if "month" in long else long.when[1]
    elif role == "monthly":
        months = [each if month_number(each) else str(at % 12 + 1) for at, each in enumerate(map(as_written, headings))]
        long.when[1] = months_of(long.with_column("month", Cells(origin.codes, months)))
        if weather and "year" in long:  # a winter's autumn lies in its first year
            long.when[0] -= times_of(long, "year", weather)[3] * (long.when[1] >= 7)
    named = origin if role in ("series", value) else origin.renamed(lambda each: mapped.table.groups.get(each, ""))
    return long.with_column("series", named)


def _errors_beside(mapped: Mapped, estimates: list[str]) -> dict[str, list[str]]:
    """By role, the column of each estimate's errors, or ""."""
    errors = mapped.headings(*ERRORS)
    owners = error_owners(mapped.table, errors, estimates) if estimates[1:] else dict.fromkeys(errors, estimates[0])
    found = {(mapped.roles[error], owner): error for error, owner in reversed(owners.items())}
    return {role: [found.get((role, each), "") for each in estimates] for role, _ in found}


def combined(choices: Choices, rows: pd.DataFrame, groups: Codes, value: str, how: str) -> pd.DataFrame:
    """The first row of each group, with one value for it. Where a group has different ones, the user says which.

    The rows have a `year`, and their `row` in the file.
    """
    if groups.max() + 1 == len(groups):
        return rows
    values, first = rows[value].to_numpy(), rows.iloc[firsts(groups)]
    held = np.flatnonzero(np.isfinite(values))
    if (again := held[pd.Series(groups[held]).duplicated()]).size:
        how = _how_to_combine(choices, rows, groups, values, again, how)
    if "se" in rows:  # the error of one visit's count is not that of several combined
        first = first.assign(se=np.where(np.bincount(groups) == 1, first["se"], np.nan))
    by_group = pd.Series(values).groupby(groups)
    return first.assign(**{value: (by_group.sum(min_count=1) if how == "sum" else by_group.agg(how)).to_numpy()})


def _how_to_combine(choices: Choices, rows: pd.DataFrame, groups: Codes, values: Floats, again: Codes, how: str) -> str:
    differing = again[pd.Series(values).groupby(groups).transform("first").to_numpy()[again] != values[again]]
    differing = again if np.nanmin(values) == np.nanmax(values) == 1 else differing  # a row for each bird or nest
    if not differing.size:
        choices.note("Some rows repeat a year with the same value. Each counts once, unless you add them up.")
        return choices.decide("repeats", "Values that repeat a year", _COMBINING, how)
    examples = rows.iloc[differing[~pd.Series(groups[differing]).duplicated()]]
    named = [f"{year} (row {row})" for year, row in examples[["year", "row"]][:12].to_numpy()]
    wording = f"There are several values for {listed(named, 12, len(examples))}."
    return choices.decide("repeats", wording, _COMBINING, how, ask=True)
