"""A column of cells as years, months and days."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from birddash.data.arrays import Flags, Ints
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices, quoted
from birddash.data.reading.dates import (
    When,
    any_when,
    full_year,
    has_open_order,
    parse_period,
    parse_season,
    parse_stamp,
    parse_when,
)
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells, Field, as_written
from birddash.data.reading.words import centre_month, is_summary, month_of

_NONE = When(-1)
_SMALL = re.compile(r"'?(\d{1,3})(?:\.0+)?")


@dataclass(frozen=True, eq=False)
class Times:
    """A month or day that is not given is 0. A season has its first year."""

    years: Ints
    months: Ints
    days: Ints
    seasons: Flags

    @classmethod
    def of(cls, whens: list[When], codes: np.ndarray) -> "Times":
        years, months, days, seasons = np.array(whens, np.int64).reshape(-1, 4).T
        return cls(years[codes], months[codes], days[codes], seasons.astype(bool)[codes])

    def take(self, which: Flags | Ints) -> "Times":
        return Times(self.years[which], self.months[which], self.days[which], self.seasons[which])

    def labelled(self, choices: Choices, default: str) -> Ints:
        """The years, with each season under its `first` or `second` year."""
        if not self.seasons.any():
            return self.years
        year = int(self.years[self.seasons.argmax()])
        options = {"first": f"Its first year, {year}", "second": f"Its second year, {year + 1}"}
        label = choices.decide("season", f"The season {year}/{(year + 1) % 100:02} is labelled by", options, default)
        choices.note(f"Each season is labelled by its {label} year: {year}/{year + 1} is {year + (label == 'second')}.")
        return self.years + (self.seasons & (label == "second"))


def is_time_point(text: str) -> bool:
    return _SMALL.fullmatch(text) is not None


def timed_rows(
    mapped: Mapped, *values: str, months_matter: bool = False, may_lie_ahead: bool = False
) -> tuple[Mapped, Times]:
    """The rows that have a year, and their times. `values` are the roles whose numbers make a row data."""
    role = "year" if "year" in mapped else "date"
    if role not in mapped:
        if not (when := any_when(mapped.title)):
            raise DataError("No column holds years or dates. Mark the one that does as “Year”.")
        mapped.choices.note(f"The year, {when.year}, is taken from the name.")
        return mapped, Times.of([when], np.zeros(len(mapped.table), int))
    mapped = _with_periods_placed(mapped, role)
    field = mapped.field(role)
    times = _times(mapped, field, role, months_matter)
    if (undated := times.years < 0).any():
        field.refuse(undated & undated.all(), "These are no years or dates")
        mapped = _without_undated(mapped, field, undated, role, values)
        times = _times(mapped, mapped.field(role), role, months_matter)
    if not may_lie_ahead:
        mapped, times = _with_century_checked(*_without_mistyped(mapped, times, role, values), role)
    if role == "year" and "date" in mapped and not times.months.any():
        dates = _times(mapped, mapped.field("date"), "date", months_matter)
        times = Times(times.years, dates.months, dates.days, times.seasons)
    months = _months(mapped.field("month")) if "month" in mapped else times.months
    days = mapped.field("day").cells.map(_small, np.int64).clip(0, 31) if "day" in mapped else times.days
    if "doy" in mapped and not days.any():
        months, days = _from_day_of_year(mapped.field("doy"), times.years)
    if "month" in mapped:
        note_running_seasons(mapped.field("month").cells.values, mapped.choices)
    return mapped, Times(times.years, months, days, times.seasons)


def times_of(mapped: Mapped, role: str) -> Times:
    """Of a column of years or dates that may have blanks, whose year is -1."""
    field = mapped.field(role)
    times = _times(mapped, field, "date" if not field.cells.dated else "year", months_matter=False)
    field.refuse((times.years < 0) & ~field.cells.map(is_missing), "These are no years or dates")
    return times


def note_running_seasons(labels: list[str], choices: Choices) -> None:
    if any(map(centre_month, labels)):
        choices.note("Each running season stands under its middle month. For December to February, choose January.")


def heading_times(headings: list[str], choices: Choices) -> Times:
    """Of columns that are headed by a year, a season, a date or the number of an occasion."""
    bare = [as_written(heading) for heading in headings]
    if not any(map(any_when, bare)):
        points = [int(found[1]) if (found := re.search(r"(\d{1,3})$", each)) else at for at, each in enumerate(bare, 1)]
        return Times.of([When(point + year_offset(choices)) for point in points], np.arange(len(bare)))
    whens = _whens(Cells.of(np.arange(len(bare)), bare), choices, "the headings", False)
    by_heading = dict(zip(dict.fromkeys(bare), whens, strict=True))
    for heading, when in by_heading.items():
        if when.year < 0:
            raise DataError(f"The heading {quoted(heading)} is no year or date.")
    return Times.of([by_heading[each] for each in bare], np.arange(len(bare)))


def year_offset(choices: Choices) -> int:
    """What turns the time points 1, 2, 3 … into years."""
    given = choices.text("first-year", "The file names no years. The year of time point 1, if you know it")
    if given and not re.fullmatch(r"[12][0-9]{3}", given):
        raise DataError(f"The first year must be one such as 1998, not {quoted(given)}.")
    return int(given) - 1 if given else 0


def month_span(text: str) -> tuple[int, int]:
    """From “1”, “12-2” or “Dec-Feb”."""
    ends = [_month(end.strip()) for end in re.split("[-–]", text)]
    if len(ends) > 2 or not all(ends):
        raise DataError(f"{quoted(text)} is no month or span of months. Write it as 1, or 12-2, or Dec-Feb.")
    return ends[0], ends[-1]


def _times(mapped: Mapped, field: Field, role: str, months_matter: bool) -> Times:
    cells, choices = field.cells, mapped.choices
    if role == "year" and cells.share(is_time_point) > 0.7:
        return Times.of(_short_years(cells, choices), cells.codes)
    whens = _whens(cells, choices, f"column {quoted(field.headings[0])}", months_matter)
    if role == "date" or all(when.year < 0 for when in whens):
        whens = [
            parse_stamp(text) or _NONE if when.year < 0 else when
            for text, when in zip(cells.values, whens, strict=True)
        ]
    return Times.of(whens, cells.codes)


def _whens(cells: Cells, choices: Choices, where: str, months_matter: bool) -> list[When]:
    order = "dmy"
    if open_order := [text for text in cells.values if has_open_order(text)]:
        options = {"dmy": "Day, month, year", "mdy": "Month, day, year"}
        read = {each: sum(parse_when(text, each) is not None for text in open_order) for each in options}
        differing = next((text for text in open_order if parse_when(text) != parse_when(text, "mdy")), None)
        ask = months_matter and read["dmy"] == read["mdy"] and differing is not None
        wording = (
            f"Does the day or the month come first in “{differing}”, in {where}?" if ask else "Dates are written as"
        )
        order = choices.decide("dates", wording, options, max(read, key=read.__getitem__), ask=ask)
    # 2001-02 is a season among seasons, and a month among months.
    seasons = [parse_season(text) for text in cells.values]
    others = [parse_when(text, order) for text in cells.values]
    monthly = any(other and other.month and not season for season, other in zip(seasons, others, strict=True))
    return [
        (other or season if monthly else season or other) or _NONE
        for season, other in zip(seasons, others, strict=True)
    ]


def _short_years(cells: Cells, choices: Choices) -> list[When]:
    points = [_small(text) for text in cells.values]
    known = sorted({point for point in points if point >= 0})
    counted = known[-1] > 99 or (known[0] <= 1 and np.diff(known).max(initial=0) < 20 and "01" not in cells.values)
    options = {"calendar": "Calendar years without their century", "points": "Numbered time points"}
    if (
        not counted
        and choices.ask("short-years", f"The years run from {known[0]} to {known[-1]}.", options) == "calendar"
    ):
        return [When(full_year(point)) if point >= 0 else _NONE for point in points]
    offset = year_offset(choices)
    return [When(point + offset) if point >= 0 else _NONE for point in points]


def _with_periods_placed(mapped: Mapped, role: str) -> Mapped:
    field = mapped.field(role)
    periods = {text: years for text in field.cells.values if (years := parse_period(text))}
    if not periods or mapped.choices.given("undated"):
        return mapped
    spanning = field.cells.map(periods.__contains__)
    wording = f"These rows span several years: {field.name_cells(spanning)}. Under which should each stand?"
    options = {"middle": "Its middle year", "first": "Its first", "last": "Its last", "omit": "Leave those rows out"}
    if (answer := mapped.choices.ask("periods", wording, options)) == "omit":
        return mapped.leave_out(spanning, "as spanning several years")
    placed = {
        text: str(years[{"first": 0, "middle": (len(years) - 1) // 2, "last": -1}[answer]])
        for text, years in periods.items()
    }
    return mapped.with_column(field.headings[0], role, field.cells.renamed(lambda text: placed.get(text, text)))


def _without_undated(mapped: Mapped, field: Field, undated: Flags, role: str, values: tuple[str, ...]) -> Mapped:
    labels = [column.take(undated) for column in list(mapped.table.columns.values())[:6]]
    prose = (
        ~mapped.has_numbers(*values)
        if values
        else ~field.cells.map(lambda text: text[:1].isdigit() or is_missing(text))
    )
    prose[undated] |= np.any([label.map(is_summary) for label in labels], axis=0)
    below = np.arange(len(undated)) > np.flatnonzero(~undated)[-1]
    prose |= below & field.cells.map(lambda text: text[:1].isalpha() and not is_missing(text))
    unwanted = undated & prose
    if (doubtful := undated & ~prose).any():
        options = {"omit": "Leave those rows out"}
        if field.cells.blank[doubtful].all():
            options["above"] = "Each belongs to the year above it"
        wording = f"These rows have no year that can be read: {field.name_cells(doubtful)}."
        if mapped.choices.ask("undated", wording, options) == "above":
            mapped = mapped.leave_out(unwanted, "as notes or totals")
            return mapped.filled_down(doubtful[~unwanted], role)
    if unwanted.any():
        mapped.choices.note(f"Left out, as notes or totals: {mapped.table.name_rows(unwanted)}.")
    return mapped.keep(~undated)


def _without_mistyped(mapped: Mapped, times: Times, role: str, values: tuple[str, ...]) -> tuple[Mapped, Times]:
    """A lone year in the future is 2061 for 2016; a run of them is a simulation."""
    distinct = np.unique(times.years)
    future = distinct[distinct > date.today().year]
    are_few = 0 < future.size <= min(2, distinct.size / 3)
    if not are_few or future[-1] - distinct[-future.size - 1] <= future.size:
        return mapped, times
    ahead = np.isin(times.years, future) & (mapped.has_numbers(*values) if values else True)
    wording = f"These years lie in the future, so they may be mistyped: {mapped.field(role).name_cells(ahead)}."
    options = {"omit": "Leave those rows out", "keep": "Keep them"}
    if ahead.any() and mapped.choices.ask("future", wording, options) == "omit":
        return mapped.leave_out(ahead, "as lying in the future"), times.take(~ahead)
    return mapped, times


def _with_century_checked(mapped: Mapped, times: Times, role: str) -> tuple[Mapped, Times]:
    """A lone 1913 is a slip if 2013 would fit among the other years."""
    first, *later = np.unique(times.years).tolist()
    if len(later) < 3 or later[0] - first <= 25 or first < 1000:
        return mapped, times
    stray, typical = times.years == first, np.median(np.unique(times.years, return_counts=True)[1][1:])
    fitting = [year for year in range(later[0] - 1, later[-1] + 2) if year % 100 == first % 100]
    if not fitting or (times.years == fitting[0]).sum() >= typical + (len(times.years) > 2 * len(later)):
        return mapped, times
    wording = f"This year lies far from the others, and may be mistyped: {mapped.field(role).name_cells(stray)}."
    options = {"correct": f"It is {fitting[0]}", "omit": "Leave it out", "keep": "It is right"}
    if (answer := mapped.choices.ask("stray-year", wording, options)) == "omit":
        return mapped.leave_out(stray, "as mistyped"), times.take(~stray)
    return mapped, replace(times, years=np.where(stray, fitting[0], times.years)) if answer == "correct" else times


def _small(text: str) -> int:
    return int(match[1]) if (match := _SMALL.fullmatch(text)) else -1


def _month(text: str) -> int:
    return month_of(text) or centre_month(text) or (_small(text) if 1 <= _small(text) <= 12 else 0)


def _months(field: Field) -> Ints:
    months = field.cells.map(_month, np.int64)
    field.refuse((months == 0) & ~field.cells.map(lambda text: is_missing(text) or text == "0"), "These are no months")
    return months


def _from_day_of_year(field: Field, years: Ints) -> tuple[Ints, Ints]:
    ordinal, year = field.cells.map(_small, np.int64), (years - 1970).astype("datetime64[Y]")
    day = year.astype("datetime64[D]") + (ordinal - 1).astype("timedelta64[D]")
    month, known = day.astype("datetime64[M]"), ~field.cells.map(is_missing)
    field.refuse(known & (day.astype("datetime64[Y]") != year), "The year has no such day")
    return (month.astype(np.int64) % 12 + 1) * known, ((day - month).astype(np.int64) + 1) * known
