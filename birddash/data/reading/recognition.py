"""What a table's headings and cells suggest: each column's meaning, and the kind of the whole."""

import re
from dataclasses import dataclass
from functools import cached_property

from birddash.data.kinds import CORRELATION_NAMES
from birddash.data.reading.dates import any_when, parse_stamp
from birddash.data.reading.header import time_headings
from birddash.data.reading.rate_names import rate_column
from birddash.data.reading.roles import NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.spelling import parse_number, unmarked
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.times import is_time_point
from birddash.data.reading.words import is_climate, is_summary, meaning, month_of, site_design_role, squeezed, unit_of

_TRAITS = ("age_at_maturity", "adult_survival", "clutch_size", "body_mass_g", "migration", "total_abundance")
_RATES = {name.replace("_", ""): name for name in (*RATE_COLUMNS, *NATURAL_COLUMNS, *CORRELATION_NAMES, "assumed")}
_BIRDS_OR_CLIMATE = "Are these counts of birds, or climate?"
_HISTORY = re.compile(r"[01.]{3,200}")
_SCENARIO = re.compile(r"(?i)(?<![a-z])(?:rcp|ssp)[ _-]?\d")
_OCCASION = re.compile(r"(?i)(?:occ(?:asion)?|[tyvx]|year|ch)?[ _.]?\d{1,3}")


@dataclass(frozen=True)
class Guess:
    kind: str  # "" where the table is of no kind
    could_be: tuple[str, ...] = ()  # what a command that wants another kind may take it as
    doubt: str = ""  # the question, if the table does not settle its kind


@dataclass(frozen=True, eq=False)
class Clues:
    table: Table
    name: str  # of the file and sheet
    trim: bool = False  # a TRIM command file came with it
    trim_roles: tuple[str, ...] = ()  # those that it gives to the columns after the count

    @cached_property
    def meanings(self) -> dict[str, tuple[str, int]]:
        """Each heading's meaning and rank. Of years and of dates, one column each is left."""
        if not self.table.headed:
            return {heading: (role, 0) for heading, role in zip(self.table.columns, self._by_position(), strict=False)}
        headings = list(self.table.columns)
        years, months = time_headings(headings), [heading for heading in headings if month_of(heading)]
        lettered = sum(len(heading) == 1 for heading in headings) > 3  # sites A, B, C …
        found = {}
        for heading in headings:
            rate = _RATES.get(re.sub("lowdensity$", "low", re.sub("at(k|low)", r"\1", squeezed(heading))))
            if heading in years or (heading in months and len(months) > 2):
                found[heading] = ("yearly" if heading in years else "monthly", 0)
            else:
                found[heading] = (
                    ("", 100) if lettered and len(heading) == 1 else (rate, 0) if rate else meaning(heading)
                )
        return self._with_time(found)

    def having(self, *meanings: str) -> list[str]:
        """The headings with any of these meanings, the surest first."""
        found = [heading for heading, (role, _) in self.meanings.items() if role in meanings]
        return sorted(found, key=lambda heading: self.meanings[heading][1])

    def has(self, *meanings: str) -> bool:
        return bool(self.having(*meanings))

    def numeric(self, *meanings: str) -> list[str]:
        return [heading for heading in self.having(*meanings) if self.table.columns[heading].numeric]

    @cached_property
    def weather(self) -> list[str]:
        return [heading for heading in self.numeric("", "index") if is_climate(heading)]

    @cached_property
    def unknown(self) -> list[str]:
        """Columns of numbers whose headings may be names, such as Ringed Plover."""
        loose = [
            each for each in self.having("ringed", "fledglings", "site", "species") if self.meanings[each][1] == 100
        ]
        return [
            heading
            for heading, cells in self.table.columns.items()
            if (
                self.meanings.get(heading, ("aside",))[0] in ("", "value")
                or (heading in loose and not self._is_id(heading))
            )
            and cells.numeric
            and heading not in self.weather
            and not (self.has("site") and site_design_role(heading))
            and not is_summary(heading)
            and not (heading == "column 1" and self.table.headed)
        ]

    @cached_property
    def bird_survey(self) -> list[str]:
        """The columns that together name a route of the North American Breeding Bird Survey."""
        found = {squeezed(heading): heading for heading in self.table.columns}
        named = [found[each] for each in ("countrynum", "statenum", "route") if each in found]
        return named if "statenum" in found and "route" in found else []

    @cached_property
    def occasions(self) -> list[str]:
        return self.having("yearly") or [
            each
            for each in self.table.columns
            if _OCCASION.fullmatch(each) or (self.has("released", "never_seen") and any_when(each))
        ]

    def guess(self, packed: bool) -> Guess:
        has, timed = self.has, self.has("year", "date")
        if has(*RATE_COLUMNS) or len(self.having(*NATURAL_COLUMNS)) > 2:
            return Guess("rates")
        if not timed and rate_column(self.table):
            return Guess("age_table")
        if has("history"):
            return Guess("captures")
        if timed and self.occasions and (has("released", "never_seen", "ringed") or self._is_triangular()):
            return Guess("m_array")
        if len(self.occasions) > 2 and self._only_zeros_and_ones() and not has("site", "population", "count"):
            doubt = "Are these rows birds that were caught (1) or not (0), or are they counts?"
            named = has("species") and len(self.table.columns[self.having("species")[0]].values) > 1
            return Guess("captures", ("counts",), doubt if named and not has("individual") else "")
        if not timed and not has("yearly") and not (any_when(self.name.rpartition("/")[2]) and has("count")):
            return self._timeless(packed)
        for kind, needed in (
            ("annual_rates", ("age", "survival", "recruitment")),
            ("numbers", ("local", "immigrants")),
            ("recruitment", ("age", "recruited")),
        ):
            if all(map(has, needed)):
                return Guess(kind)
        if self.numeric("fledglings") and not set(self.having("fledglings")) <= set(self.unknown[1:]):
            if has("count") and not has("females", "mother") and not self._repeats_years():
                doubt = "Are these a census of the population, or the broods whose fledglings were counted?"
                return Guess("counts", ("breeding",), doubt)
            return Guess("breeding", ("counts",) if has("count") else ())
        if has("ringed") and has("recruited"):
            return Guess("recruits")
        if has("scenario", "member") and not has("count", "species"):
            return Guess("ensemble")
        return self._counted_or_measured()

    def _timeless(self, packed: bool) -> Guess:
        if (self.has("latitude") and self.has("longitude")) or (self.has("x") and self.has("y")):
            return Guess("sites")
        if self.has("site") and not self.has("species", "count") and any(map(site_design_role, self.table.columns)):
            return Guess("sites")
        if self.has("species", "common_name"):
            traits = self.has(*_TRAITS, "survival")
            if traits or (not packed and len(self.unknown) > 1):
                return Guess("life_history")
        return Guess("", ("life_history", "sites") if self.unknown else ())

    def _counted_or_measured(self) -> Guess:
        has = self.has
        counted = bool(self.numeric("count", "females", "population")) or has("count") or bool(self.bird_survey)
        # Beside a column for each month, a heading such as D-N is a span of months.
        counted = counted and not (has("monthly") and all(self.meanings[h][1] == 100 for h in self.having("count")))
        ringed = has("individual") and not counted and not has("yearly")
        if ringed or (has("id") and not (counted or self.unknown or self.weather or has("yearly", "monthly", "index"))):
            return Guess("captures")
        listed = has("population") and not self.numeric("population")
        sited = (
            has("site")
            and not listed
            and not (has("unit") and has("id"))
            and not set(self.having("site")) <= set(self.unknown)
        )
        birds = Guess("survey", ("counts",)) if sited else Guess("counts", ("survey",))
        if not self.table.headed and has("site"):
            doubt = "There are no headings. Are the first three columns site, time and count, as in a TRIM file?"
            return Guess("survey", ("counts",), "" if self.trim else doubt)
        if counted or has("species", "common_name"):
            return Guess(birds.kind, (*birds.could_be, "climate")) if self.weather else birds
        if _SCENARIO.search(self.name) and len(self.unknown) > 1:
            return Guess("ensemble", ("climate",))
        about = f"{self.name} {self.table.preamble[:2000]}"
        said = any(is_climate(about[at : at + 300]) for at in range(0, len(about), 250))
        if (self.weather and len(self.weather) * 2 >= len(self.unknown)) or has("variable"):
            return Guess("climate", ("ensemble",))
        headings = self.having("yearly", "monthly", "index", "total") + self.unknown
        values = [
            n for h in headings[:60] for text in self.table.columns[h].sample if (n := parse_number(unmarked(text)))
        ]
        if not values:
            return Guess("")
        every = ("counts", "survey", "climate", "ensemble")
        whole = all(each.with_point.is_integer() or each.with_comma.is_integer() for each in values)
        signed = len({each.with_point for each in values if each.with_point < 0}) > 2
        monthly = has("month", "monthly")
        if said or signed or (monthly and not whole):
            named = whole and not signed and not monthly and self.table.headed and not has("value")
            return Guess("climate", every, _BIRDS_OR_CLIMATE if named else "")
        if not monthly and (whole or has("yearly", "index") or any(map(unit_of, headings)) or len(headings) > 1):
            return Guess(birds.kind, every)
        return Guess("climate" if monthly else birds.kind, every, _BIRDS_OR_CLIMATE)

    def _with_time(self, found: dict[str, tuple[str, int]]) -> dict[str, tuple[str, int]]:
        columns = self.table.columns
        named = [each for each in found if found[each][0] in ("year", "release_year", "time", "date")]
        named.sort(key=lambda heading: (found[heading][0] == "time", found[heading][1]))
        chosen: dict[str, str] = {}
        for heading in named:
            cells, role = columns[heading], "date" if found[heading][0] == "date" else "year"
            usable = cells.dated or cells.share(parse_stamp if role == "date" else is_time_point) > 0.7
            if usable and not (found[heading][0] == "time" and chosen and not cells.dated):
                chosen.setdefault(role, heading)
            found[heading] = ("aside", 100)
        wide = any(role == "yearly" for role, _ in found.values())
        unnamed = [
            each for each in list(found)[: 1 if wide else 6] if found[each][0] == "" and _holds_years(columns[each])
        ]
        if unnamed and not any(columns[each].dated for each in chosen.values()):
            chosen["year"] = unnamed[0]
        return found | {heading: (role, 0) for role, heading in chosen.items()}

    def _by_position(self) -> list[str]:
        columns = list(self.table.columns.values())
        first, more = columns[0], len(columns) - 1
        if first.share(_HISTORY.fullmatch) > 0.95 and len({len(text) for text in first.sample}) == 1:
            return ["history", *["frequency"] * (more > 0 and columns[1].share(is_time_point) == 1)]
        if more and _holds_years(first) and not self.trim:
            if more in (12, 13) and len(first.values) == len(first):
                return ["year", *["monthly"] * 12]
            parts = ["year"]
            for role, top in (("month", 12), ("day", 31)):
                if more <= len(parts) or len(first.values) == len(first) or not _counts_to(columns[len(parts)], top):
                    break
                parts.append(role)
            return parts + [""] * more
        if more > 1 and columns[2].numeric and (columns[1].dated or columns[1].share(is_time_point) == 1):
            return ["site", "year", "count", *self.trim_roles]
        return []

    def _is_id(self, heading: str) -> bool:
        return self.meanings[heading][0] in ("site", "species") and not re.search(r"\d", heading)

    def _repeats_years(self) -> bool:
        return any(len(self.table.columns[each].values) < len(self.table) for each in self.having("year", "date"))

    def _only_zeros_and_ones(self) -> bool:
        values = {text for heading in self.occasions for text in self.table.columns[heading].values}
        return "1" in values and values <= {"0", "1", "", ".", "NA", "-"}

    def _is_triangular(self) -> bool:
        first = self.table.columns[self.occasions[0]]
        square = self.has("yearly") and abs(len(self.occasions) - len(self.table)) <= 1 and len(self.table) > 2
        return square and all(first[row] in ("", "0", "-") for row in range(1, len(first)))


def _holds_years(cells: Cells) -> bool:
    return cells.share(lambda text: (when := any_when(text)) and 1500 <= when.year <= 2300) >= 0.8


def _counts_to(cells: Cells, top: int) -> bool:
    return (
        cells.share(lambda text: month_of(text) or (text.isdecimal() and len(text) < 3 and 1 <= int(text) <= top)) == 1
    )
