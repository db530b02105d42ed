"""Any layout of values over time, as one value to a row."""

from dataclasses import dataclass

import numpy as np

from birddash.data.arrays import Ints
from birddash.data.errors import DataError
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import ROLES
from birddash.data.reading.table import Cells, Field, as_written
from birddash.data.reading.times import Times, heading_times, month_span, note_running_seasons, timed_rows
from birddash.data.reading.words import centre_month, month_of


@dataclass(frozen=True, eq=False)
class LongForm:
    mapped: Mapped
    field: Field  # the values
    rows: Ints  # for each value, its position in the table
    times: Times
    headings: Cells  # for each value, its heading where that is a name; else blank

    def label(self, role: str, between: str = " ") -> Cells:
        return self.spread(self.mapped.label(role, between))

    def spread(self, cells: Cells) -> Cells:
        return Cells(cells.codes[self.rows], cells.values)


def long_form(mapped: Mapped, single: str, named: str, names: tuple[str, ...], months_matter: bool) -> LongForm:
    """The values are those of the `yearly`, `monthly`, `named` or `single` columns. `names` label the rows."""
    role = next((each for each in ("yearly", "monthly", named, single) if each in mapped), None)
    if role is None:
        raise DataError(f"No column holds the values. Mark the one that does as “{ROLES[single]}”.")
    mapped = mapped.without_totals(*names)
    if role == "yearly":
        mapped = mapped.leave_out(~mapped.has_numbers(role), "having no values")
    else:
        mapped, times = timed_rows(mapped, role, months_matter=months_matter, may_lie_ahead=single == "measure")
    for name in names:
        if name == "species" and "common_name" in mapped and not mapped.label("common_name").blank.any():
            continue
        before, mapped = mapped.table.rows, mapped.named(name)
        if role != "yearly" and len(before) != len(mapped.table):
            times = times.take(np.isin(before, mapped.table.rows))
    headings, height = mapped.headings(role), len(mapped.table)
    mapped.limits.check_rows(height * len(headings))
    rows, columns = (
        np.tile(np.arange(height), len(headings)),
        np.repeat(np.arange(len(headings)), height),
    )
    times = heading_times(headings, mapped.choices).take(columns) if role == "yearly" else times.take(rows)
    if role == "monthly":
        months = np.array([month_of(as_written(h)) or centre_month(h) or at % 12 + 1 for at, h in enumerate(headings)])
        note_running_seasons(headings, mapped.choices)
        times = Times(times.years, months[columns], times.days, times.seasons)
    elif role == "yearly" and "month" in mapped:
        months = mapped.label("month").map(lambda text: month_span(text)[0], np.int64)
        times = Times(times.years, months[rows], times.days, times.seasons)
    titles = Cells.of(columns, headings if role == named else [mapped.table.groups.get(h, "") for h in headings])
    return LongForm(mapped, mapped.table.field(*headings), rows, times, titles)
