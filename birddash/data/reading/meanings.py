"""What each column holds: as a profile declares, or else as its heading says and its cells bear out."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birddash.data.kinds import CORRELATION_NAMES
from birddash.data.reading import harmless, vocabulary
from birddash.data.reading.dates import any_when
from birddash.data.reading.precision import se_is_a_place
from birddash.data.reading.profile import Profile
from birddash.data.reading.roles import NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.row_kinds import time_headings
from birddash.data.reading.table import Cells, Table, as_written
from birddash.data.reading.time_columns import TimeColumn, holds_years, likeliest, time_columns
from birddash.data.reading.times import is_time_point
from birddash.data.reading.words import (
    BINOMIAL,
    LABELS,
    SIZES,
    WEAK,
    centre_month,
    is_bird,
    is_climate,
    is_name,
    meaning,
    month_of,
    site_design_role,
    squeezed,
    stage_of,
)

Meanings = dict[str, tuple[str, int]]  # heading -> meaning and rank, as from `meaning`
_ASIDE, _UNKNOWN = ("aside", WEAK), ("", WEAK)
_RATES = {name.replace("_", ""): name for name in (*RATE_COLUMNS, *NATURAL_COLUMNS, *CORRELATION_NAMES, "assumed")}
# These belong to other kinds of table. Beside counts they prove nothing: Alpha may be a colony, and Male a count.
_STRAYS = (
    "age_at_maturity",
    "migration",
    "mother",
    "mothers",
    "father",
    "ringed",
    "recruited",
    "released",
    "local",
    "immigrants",
    "order",
)
_AXES = (("latitude", "longitude"), ("x", "y"))
_TIMES = ("year", "release_year", "time", "date")


@dataclass(frozen=True, eq=False)
class Clues:
    table: Table
    name: str  # of the file and sheet
    profile: Profile | None = None

    @cached_property
    def meanings(self) -> Meanings:
        """Of the columns of years and of dates, one each keeps that meaning."""
        if not self.table.headed and not self.profile:
            return {each: (role, 0) for each, role in zip(self.table.columns, _by_position(self.table), strict=False)}
        found = dict(self._stated)
        for heading, (role, rank) in found.items():
            if role in _TIMES:
                found[heading] = _UNKNOWN if rank == WEAK and self.table.columns[heading].numeric else _ASIDE
        found |= {each.heading: ("other_time", WEAK) for each in self.times}
        found |= {heading: (role, 0) for heading, role in likeliest(self.times).items()}
        return found if self.profile else found | _labels_that_are_none(self.table, found)

    @cached_property
    def times(self) -> list[TimeColumn]:
        return time_columns(self.table, self._stated) if self.table.headed or self.profile else []

    @cached_property
    def _stated(self) -> Meanings:
        found = _by_headings(self.table)
        return self.profile.declare(self.table, found) if self.profile else found

    def having(self, *meanings: str) -> list[str]:
        """The headings with any of these meanings, the surest first."""
        found = [heading for heading, (role, _) in self.meanings.items() if role in meanings]
        return sorted(found, key=lambda heading: self.meanings[heading][1])

    def has(self, *meanings: str) -> bool:
        return bool(self.having(*meanings))

    def numeric(self, *meanings: str) -> list[str]:
        """Those of them that hold numbers, in the table's order."""
        return [h for h, (role, _) in self.meanings.items() if role in meanings and self.table.columns[h].numeric]

    @cached_property
    def measured(self) -> list[str]:
        """The columns of numbers that measure something, be it birds or not."""
        return [each for each in self._numbers if each not in self._measuring_nothing]

    @cached_property
    def harmless(self) -> dict[str, str]:
        """For each column of numbers that is proved to be no series of birds, the reason."""
        found = harmless.by_headings(self.table, self.measured)
        found = {} if len(found) == len(self.measured) else found
        rest = [each for each in self.measured if each not in found]
        return self._measuring_nothing | found | harmless.by_other_columns(self.table, rest)

    @cached_property
    def sizes(self) -> list[str]:
        """The columns that may be numbers of birds."""
        return [each for each in self.measured if each not in self.harmless]

    @cached_property
    def occasions(self) -> list[str]:
        numbered = re.compile(r"(?i)(?:occ(?:asion)?|[tyvx]|year|ch)?[ _.]?\d{1,3}")
        released = self.has("released", "never_seen")
        found = [each for each in self.table.columns if numbered.fullmatch(each) or (released and any_when(each))]
        return self.having("yearly") or found

    @cached_property
    def _numbers(self) -> list[str]:
        unpaired = [one for pair in _AXES for one, other in (pair, pair[::-1]) if not self.has(other)]
        found = self.numeric(*SIZES, *(_STRAYS if self.has("year", "date") else ()), *unpaired)
        return [each for each in found if not (self.has("site") and site_design_role(each))]

    @cached_property
    def _measuring_nothing(self) -> dict[str, str]:
        time, labels = self.having("year", "date"), self.having("site", "population")[:1] or self.having(*LABELS)[:1]
        found = harmless.by_values(self.table, self._numbers, time, labels)
        return (
            found
            if len(found) < len(self._numbers) or not time
            else {h: r for h, r in found.items() if h == "column 1"}
        )


def _by_headings(table: Table) -> Meanings:
    headings = list(table.columns)
    years, months = time_headings(headings), [each for each in headings if month_of(as_written(each))]
    if len(months) < 3:
        running = [each for each in headings if centre_month(each)]
        months = running if len(running) > 4 else []  # DJF, MAM, JJA and SON alone are four variables
    lettered = sum(len(heading) == 1 for heading in headings) > 3  # sites A, B, C …
    found = {}
    for heading, cells in table.columns.items():
        rate = _RATES.get(re.sub("lowdensity$", "low", re.sub("at(k|low)", r"\1", squeezed(heading))))
        if heading in years or heading in months:
            found[heading] = ("yearly" if heading in years else "monthly", 0)
        elif (lettered and len(heading) == 1) or (heading == "SE" and se_is_a_place(table)):
            found[heading] = _UNKNOWN
        elif rate:
            found[heading] = (rate, 0)
        elif meaning(heading)[0] in ("site", "population") and not cells[0] and cells.blank.mean() > 0.5:
            found[heading] = _ASIDE  # merged cells leave blanks too, but not in the first row
        else:
            found[heading] = _of_numbers(table, heading) if cells.numeric else _of_text(heading, cells)
    if any(role == "weather" for role, _ in found.values()):  # a German day, where it could be an English ring
        days = [each for each in headings if squeezed(each) == "tag" and _counts_to(table.columns[each], 366)]
        found |= {each: ("day" if _counts_to(table.columns[each], 31) else "doy", WEAK) for each in days}
    return found


def _of_numbers(table: Table, heading: str) -> tuple[str, int]:
    (role, rank), cells = meaning(heading), table.columns[heading]
    if role in ("day", "date", "doy", "year") and ("day" in squeezed(heading) or (rank < WEAK and role != "year")):
        if _counts_to(cells, 366) and (role == "doy" or not _counts_to(cells, 31)):
            return "doy", rank
        return _ASIDE if role == "doy" and not cells.dated else ("date" if role == "doy" else role, rank)
    if role in ("presence", "fate", "found") and not cells.dated and np.nanmax(cells.first_numbers, initial=0) <= 1:
        return ("fate" if role == "found" else role), rank
    if role == "presence":
        return _UNKNOWN
    legend = table.legend.get(heading, "")
    named = is_name(heading) and cells.countable and not is_climate(legend)  # Snow Island
    if role in ("", "index") and is_climate(table.described(heading)) and not named and not stage_of(legend):
        return "weather", WEAK
    if role in ("", "count", "aside") and harmless.is_occupied(heading):
        return "count", min(rank, WEAK - 1)
    return _UNKNOWN if role == "se" or (role == "ringed" and rank == WEAK and not cells.countable) else (role, rank)


def _of_text(heading: str, cells: Cells) -> tuple[str, int]:
    (role, rank), word = meaning(heading), squeezed(heading)
    if role in ("day", "doy") and cells.dated:
        return "date", rank
    if role == "found" and cells.sample and not cells.dated:
        return "fate", rank
    # These words say too little: it is for the cells to show that they name places or species.
    few = len(cells.values) <= len(cells) / 8 and not any(map(str.isdigit, "".join(cells.sample)))
    birds = cells.share(lambda text: is_bird(text) or re.fullmatch(BINOMIAL, text)) > 0.5
    if word == "area" or (word in ("name", "bird") and birds) or (word == "bird" and few):
        return _UNKNOWN
    if role in ("", "year", "time", "aside", "count", "unit", "variable", "fate") and len(cells.values) < 30:
        return _by_cells(heading, cells) or (role, rank)
    return role, rank


def _by_cells(heading: str, cells: Cells) -> tuple[str, int] | None:
    role, rank = meaning(heading)
    if len(set(cells.sample)) > 4 and 1 in (cells.share(month_of), cells.share(centre_month)):
        return "month", WEAK
    if role != "count" and not vocabulary.ABSENT.isdisjoint(map(squeezed, cells.values)):
        return "presence", WEAK
    # Remarks, observers' titles and breeding codes speak of nests and young too, so they count only if they mix stages.
    words = 8 if role != "aside" and not cells.blank.any() and "breeding" not in squeezed(heading) else 3
    if cells.blank.mean() < 0.5 and cells.share(lambda text: text.count(" ") < words and stage_of(text)) >= 0.8:
        mixed = len(set(map(stage_of, cells.sample)) - {""}) > 1
        return ("unit", rank if role == "unit" else WEAK) if role != "aside" or mixed else None
    return None


def _labels_that_are_none(table: Table, found: Meanings) -> Meanings:
    """A month, or numbers under “Population”, “Sites” or “Ind”, name nothing if the rows differ without them."""

    def having(*roles: str) -> list[str]:
        return [heading for heading, (role, _) in found.items() if role in roles]

    def tell_apart(*headings: str) -> bool:
        return bool(headings) and table.distinct_rows(headings) == len(table)

    year, texts = having("year", "date")[:1], [each for each in having("") if not table.columns[each].numeric]
    changed = dict.fromkeys(
        having("month") if having("yearly") and tell_apart(*having(*LABELS), *texts) else (), _ASIDE
    )
    for heading in filter(
        lambda each: table.columns[each].numeric, having("site", "place", "population", "individual") * len(year)
    ):
        role, others = found[heading][0], [each for each in having(*LABELS, "visit") if each != heading]
        if squeezed(heading).endswith(("id", "code", "no", "nr", "number")):
            continue
        if role == "individual" and not having("count") and _counts_individuals(table, heading, year, others + texts):
            changed[heading] = ("count", WEAK - 1)
        elif role == "population" and (not having("count") or len(having("population")) > 1):
            only = not any(table.columns[each].numeric for each in having(*SIZES))
            changed |= {heading: ("count", WEAK - 1)} if only or tell_apart(*year, *others) else {}
        elif role != "individual" and tell_apart(*year, *others):
            changes = table.distinct_rows([heading, *others]) > 2 * table.distinct_rows(others)
            changed |= {heading: _UNKNOWN} if changes else {}
    return changed


def _counts_individuals(table: Table, heading: str, year: list[str], labels: list[str]) -> bool:
    """No bird is at many places in a year, or alone in every year."""
    rows, labels = len(table), [each for each in labels if len(table.columns[each].values) <= len(table) / 2]
    recurs = table.distinct_rows([heading, *year]) < 0.8 * rows and table.distinct_rows([*year, *labels]) == rows
    return squeezed(heading).startswith(("ind", "bird")) and rows >= 8 and (recurs or table.distinct_rows(year) == rows)


def _by_position(table: Table) -> list[str]:
    """The meanings of the first columns of a table without headings."""
    columns = list(table.columns.values())
    first, more = columns[0], len(columns) - 1
    if first.share(re.compile(r"[01.]{3,200}").fullmatch) > 0.95 and len({len(text) for text in first.sample}) == 1:
        return ["history", *["frequency"] * (more > 0 and columns[1].share(is_time_point) == 1)]
    if more and holds_years(first):
        if len(first.values) == len(first):
            return ["year", *(["monthly"] * 12 if more in (12, 13) else [""] * more)]
        if more > 1 and _counts_to(columns[1], 12):
            return ["year", "month", *["day"] * (more > 2 and _counts_to(columns[2], 31)), *[""] * more]
        return [
            "year",
            *["doy"] * (more > 1 and len(first.values) < len(first) / 20 and _counts_to(columns[1], 366)),
            *[""] * more,
        ]
    if more > 1 and columns[2].numeric and (columns[1].dated or columns[1].share(is_time_point) == 1):
        return ["site", "year", "count"]
    return []


def _counts_to(cells: Cells, top: int) -> bool:
    return cells.share(lambda text: month_of(text) or (is_time_point(text) and 1 <= float(text.strip("'")) <= top)) == 1
