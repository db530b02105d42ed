"""A table whose columns have their roles: what each kind's reader starts from, and what it gives back."""

import re
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.harmless import agree
from birddash.data.reading.limits import Limits
from birddash.data.reading.roles import ROLES
from birddash.data.reading.row_kinds import time_headings
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import Cells, Field, Table
from birddash.data.reading.words import is_summary, meaning

_NOTE = re.compile(r"(?i)(notes?|sources?|comments?|remarks?|quelle|kilde|källa|fuente|fonte|bron|data)\b.*:|[*#†©]+ ")


@dataclass(frozen=True)
class Summary:
    """What a table holds, before any visits are combined. Time points are no years."""

    first_year: int | None = None
    last_year: int | None = None
    series: int = 0
    total: float = 0

    @classmethod
    def of(cls, years: Ints, values: Floats, series: int) -> Self:
        """`values` has a row for each of `years`."""
        held = years[np.isfinite(values).reshape(len(years), -1).any(axis=1)] if len(years) else years
        with np.errstate(over="ignore"):
            total = float(np.nansum(values))
        if not len(held) or held.max() < 1000:
            return cls(None, None, series, total)
        return cls(int(held.min()), int(held.max()), series, total)


Found = tuple[list[Dataset], Summary]


@dataclass(frozen=True, eq=False)
class Mapped:
    table: Table
    roles: dict[str, str]  # heading -> role
    choices: Choices
    limits: Limits
    title: str  # names the one population or species of a table that names none
    source: str
    declared: str = ""  # codes for missing that the file or its companion states

    def __contains__(self, role: str) -> bool:
        return role in self.roles.values()

    def headings(self, *roles: str) -> list[str]:
        return [heading for heading, role in self.roles.items() if role in roles]

    def field(self, role: str) -> Field:
        headings = self.headings(role)
        if len(headings) != 1:
            found = "Several columns are" if headings else "No column is"
            raise DataError(f"{found} marked as “{ROLES[role]}” ({role}), and one is needed.")
        return self.table.field(*headings)

    def label(self, role: str, between: str = " ") -> Cells:
        """The text of the columns with this role, joined."""
        columns = [self.table.columns[heading] for heading in self.headings(role)]
        if not columns:
            return Cells.repeating("", len(self.table))
        return reduce(lambda left, right: left.joined(right, lambda *both: between.join(filter(None, both))), columns)

    def with_column(self, heading: str, role: str, cells: Cells) -> Self:
        """With this column in the role, in place of those that had it."""
        roles = {each: "ignore" if had == role else had for each, had in self.roles.items()} | {heading: role}
        return replace(self, table=replace(self.table, columns=self.table.columns | {heading: cells}), roles=roles)

    def keep(self, wanted: Flags) -> Self:
        if not wanted.any():
            raise DataError("No row holds data.")
        return replace(self, table=self.table.keep(wanted))

    def leave_out(self, unwanted: Flags, why: str) -> Self:
        if unwanted.all():
            raise DataError(f"Every row is left out, {why}.")
        if unwanted.any():
            self.choices.note(f"Left out, {why}: {self.table.name_rows(unwanted)}.")
        return self.keep(~unwanted)

    def has_numbers(self, *roles: str) -> Flags:
        found = np.zeros(len(self.table), bool)
        for heading in self.headings(*roles):
            found |= self.table.columns[heading].map(lambda text: text[:1].isdigit() or is_number(text))
        return found

    def without_totals(self, *roles: str) -> Self:
        """Without the rows that these labels call a total or a mean of the others."""
        totals = np.zeros(len(self.table), bool)
        for heading in {next(iter(self.table.columns)), *self.headings(*roles)}:
            totals |= self.table.columns[heading].map(lambda text: text[:1].isalpha() and is_summary(text))
        if not totals.any() or totals.all() or self.choices.given("summing") in ("keep", "only"):
            return self
        return replace(self, table=_without_totals(self.table, totals, self.choices))

    def named(self, role: str) -> Self:
        """With a name in every row. Blanks under a name are what merged cells leave."""
        blank = self.label(role).blank
        if role not in self or not blank.any():
            return self
        options = {"above": "Each belongs to the name above it", "omit": "Leave those rows out"}
        wording = f"There is no {ROLES[role].lower()} in {self.table.name_rows(blank)}."
        if self.choices.ask("unnamed", wording, options) == "omit":
            return self.keep(~blank)
        return self.filled_down(blank, role)

    def filled_down(self, blank: Flags, role: str) -> Self:
        above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
        filled = {heading: self.table.columns[heading].take(above) for heading in self.headings(role)}
        return replace(self, table=replace(self.table, columns=self.table.columns | filled)).keep(~blank[above])


def _without_totals(table: Table, totals: Flags, choices: Choices) -> Table:
    options = {"omit": "Leave them out", "keep": "Keep them as data"}
    omit = choices.decide("totals", f"Totals in {table.name_rows(totals)}", options, "omit") == "omit"
    return table.keep(~totals) if omit else table


def without_last_total(table: Table, choices: Choices) -> Table:
    """A total at the foot would hide what the columns hold, such as only 0 and 1."""
    labels = [column[-1] for column in list(table.columns.values())[:3] if column[-1]]
    if len(table) < 2 or not labels or any(column[-2] == labels[0] for column in table.columns.values()):
        return table
    if not labels[0][:1].isalpha() or not is_summary(labels[0]):
        return table
    values = np.array([column.first_numbers for column in table.columns.values()]).T
    by_year = time_headings(list(table.columns)) and len(values) == len(table) and np.isfinite(values[-1]).sum() > 2
    if by_year and meaning(labels[0])[0] == "total" and not agree(values[-1], np.nansum(values[:-1], axis=0)):
        return table  # it may be the population itself, of which the other rows are parts
    return _without_totals(table, np.arange(len(table)) == len(table) - 1, choices)


def without_notes(table: Table, choices: Choices) -> Table:
    """Without the lines of prose below the table, and a line of units above it."""
    end = len(table)
    while end > max(1, len(table) - 100):
        cells = [text for column in table.columns.values() if (text := column[end - 1])]
        prose = len(cells) == 1 < len(table.columns) and cells[0].count(" ") > 2 and not cells[0][0].isdigit()
        if not (prose or cells == ["```"] or (_NOTE.match(cells[0]) and sum(map(is_number, cells)) < 2)):
            break
        end -= 1
    notes = np.arange(len(table)) >= end
    top = [" ".join(column[row] for column in table.columns.values()) for row in range(min(2, end))]
    notes[0] = table.headed and [bool(re.search(r"\d", line)) for line in top] == [False, True]
    named = {cell for column in table.columns.values() if not is_missing(cell := column[0])} if notes[0] else set()
    notes[0] &= not any(
        cell != column[0] and cell in named for column in table.columns.values() for cell in column.values[:99]
    )
    if notes[0]:
        table = replace(table, legend=table.legend | {name: c[0] for name, c in table.columns.items() if c[0]})
    if notes.any():
        choices.note(f"Left out, as notes or units: {table.name_rows(notes)}.")
    return table.keep(~notes)
