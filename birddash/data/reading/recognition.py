"""What a table's headings and cells suggest: each column's meaning, and the kind of the whole."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birddash.data.reading.choices import quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.meanings import ASIDE, Meanings, by_headings, by_position, without_incidental
from birddash.data.reading.rate_names import rate_column
from birddash.data.reading.roles import LARGEST_BROOD, NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.spelling import caught_or_not, parse_number, unmarked
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.time_columns import TimeColumn, likeliest, time_columns
from birddash.data.reading.words import is_climate, is_summary, site_design_role, squeezed, unit_of

_TRAITS = ("age_at_maturity", "adult_survival", "clutch_size", "body_mass_g", "migration", "total_abundance")
_BIRDS_OR_CLIMATE = "Are these counts of birds, or climate?"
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
    def meanings(self) -> Meanings:
        """Each heading's meaning and rank. Of years and of dates, one column each is left."""
        if not self.table.headed:
            roles = by_position(self.table, self.trim)
            roles += self.trim_roles if roles == ["site", "year", "count"] else ()
            return {heading: (role, 0) for heading, role in zip(self.table.columns, roles, strict=False)}
        timely = ("year", "release_year", "time", "date")
        found = {heading: ASIDE if named[0] in timely else named for heading, named in self._by_headings.items()}
        found |= {each.heading: ASIDE for each in self.times}
        found |= {heading: (role, 0) for heading, role in likeliest(self.times).items()}
        return without_incidental(self.table, found)

    @cached_property
    def times(self) -> list[TimeColumn]:
        return time_columns(self.table, self._by_headings) if self.table.headed else []

    @cached_property
    def _by_headings(self) -> Meanings:
        return by_headings(self.table)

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
        return [heading for heading in self.numeric("", "index") if is_climate(self.table.described(heading))]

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
    def adults(self) -> list[str]:
        """Columns that count birds of both sexes, and so are no numbers of nests."""
        return [heading for heading in self.numeric("", "count") if unit_of(heading) == "individuals"]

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
        if has("dead_by"):
            return Guess("recoveries")
        if has("history"):
            return Guess("captures")
        releases = any(role == "release_year" for role, _ in self._by_headings.values())
        if timed and self.occasions and (releases or has("released", "never_seen", "ringed") or self._is_triangular()):
            return Guess("m_array")
        if len(self.occasions) > 2 and self._only_zeros_and_ones() and self._rows_could_be_birds():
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
            if why := self._colonies():
                doubt = f"{why} Are these to be read as counts of birds at each place, or as breeding records?"
                return Guess("survey" if has("site") else "counts", ("counts", "survey", "breeding"), doubt)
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
            and not (has("id") and any(self.meanings[each][1] < 100 for each in self.having("unit")))
            and not set(self.having("site")) <= set(self.unknown)
        )
        birds = Guess("survey", ("counts",)) if sited else Guess("counts", ("survey",))
        if not self.table.headed and has("site") and has("count"):
            doubt = "There are no headings. Are the first three columns site, time and count, as in a TRIM file?"
            return Guess("survey", ("counts",), "" if self.trim else doubt)
        if counted or has("species", "common_name"):
            return Guess(birds.kind, (*birds.could_be, "climate")) if self.weather else birds
        if _SCENARIO.search(self.name) and len(self.unknown) > 1:
            return Guess("ensemble", ("climate",))
        return self._by_values(birds)

    def _by_values(self, birds: Guess) -> Guess:
        """No heading says that birds were counted, so these may be birds' names or a climate's variables."""
        has = self.has
        about = f"{self.name} {self.table.preamble[:2000]}"
        said = any(is_climate(about[at : at + 300]) for at in range(0, len(about), 250))
        every = ("counts", "survey", "climate", "ensemble")
        if has("variable"):
            said = said or self.table.columns[self.having("variable")[0]].share(is_climate) > 0
            unsure = not said and any(self.table.columns[each].countable for each in self.numeric("value"))
            return Guess("climate", every, _BIRDS_OR_CLIMATE) if unsure else Guess("climate", ("ensemble",))
        countable = [each for each in self.unknown if self.table.columns[each].countable]
        named = [each for each in countable if not _is_code(each)]
        monthly, daily = has("month", "monthly"), self._is_daily()
        counted = Guess(birds.kind, every, f"Does {quoted(''.join(named[:1]))} count birds, or is all of this climate?")
        if self.weather:
            measured = len(self.weather) + len(self.unknown) - len(countable)
            if not named and (daily or monthly or measured * 2 >= len(countable)):
                return Guess("climate", ("ensemble",))
            if (said and (daily or monthly)) or measured + len(countable) > 3 * len(named) > 0:
                return Guess("climate", every)
            if measured * 2 >= len(countable):
                return counted
        headings = self.having("yearly", "monthly", "index", "total") + self.unknown
        headings = headings or [each for each in self.numeric("") if is_summary(each)]
        values = [value for heading in headings[:60] for value in _values(self.table.columns[heading])]
        if not values:
            return Guess("")
        signed = len({value for value in values if value < 0}) > 2
        whole = all(self.table.columns[each].countable for each in headings[:60])
        if signed and named and not (said or daily or monthly) and self.table.headed:
            return counted
        if said or signed or ((monthly or daily) and not whole):
            unsure = whole and not signed and not (monthly or daily) and self.table.headed and not has("value")
            return Guess("climate", every, _BIRDS_OR_CLIMATE if unsure else "")
        if daily and not named and not has("yearly"):
            return Guess("climate", every, _BIRDS_OR_CLIMATE)
        if not monthly and (whole or has("yearly", "index") or any(map(unit_of, headings)) or len(headings) > 1):
            return Guess(birds.kind, every)
        return Guess("climate" if monthly else birds.kind, every, _BIRDS_OR_CLIMATE)

    def _is_id(self, heading: str) -> bool:
        return self.meanings[heading][0] in ("site", "species") and not re.search(r"\d", heading)

    def _repeats_years(self) -> bool:
        return any(len(self.table.columns[each].values) < len(self.table) for each in self.having("year", "date"))

    def _only_zeros_and_ones(self) -> bool:
        """A stray 2 among birds with rings is a fault in their histories, and does not make them counts."""
        columns = [self.table.columns[heading] for heading in self.occasions]
        states = {text: caught_or_not(text) for cells in columns for text in cells.values[:50]}
        if 1 not in states.values():
            return False
        if -1 not in states.values():
            return True
        return (
            self.has("individual") and float(np.mean([c.share(lambda t: caught_or_not(t) < 0) for c in columns])) < 0.05
        )

    def _rows_could_be_birds(self) -> bool:
        """A table of counts has one row for a place, where one of captures has many."""
        if self.has("individual") or not self.has("site", "population", "count"):
            return True
        labels = self.having("site", "population", "species", "common_name", "id", "place", "visit")
        return not self.has("count") and self.table.distinct_rows(labels) < len(self.table) / 3

    def _colonies(self) -> str:
        """Why rows of young without their nests or mothers cannot be single nests, or ""."""
        if self.has("females", "mother", "individual") or set(self.numeric("count")) - set(self.adults):
            return ""
        young = self.numeric("fledglings")[0]
        for heading, most in {young: LARGEST_BROOD, **dict.fromkeys(self.adults, 4)}.items():
            values = _values(self.table.columns[heading])
            if len(large := [each for each in values if each > most]) > len(values) / 10:
                return f"{quoted(heading)} reaches {max(large):g}, so a row is a colony or plot, not one nest."
        colonies = [each for each in self.having("site") if re.search("[ck]olon", squeezed(each))][:1]
        if colonies and self.table.distinct_rows([*colonies, *self.having("year", "date")]) == len(self.table):
            nested = any(re.search("nest|box|clutch|brood", squeezed(each)) for each in self.table.columns)
            return "" if nested else "Each row seems to be a colony, not one nest."
        return ""

    def _is_daily(self) -> bool:
        for heading in self.having("doy", "day", "date"):
            texts = self.table.columns[heading].values[:100]
            days = np.array([int(t) if t.isdecimal() and len(t) < 4 else (any_when(t) or (0, 0, 0))[2] for t in texts])
            if len(self.table) >= 20 and len(days) > 1 and (abs(np.diff(days)) == 1).mean() > 0.55:
                return True
        return False

    def _is_triangular(self) -> bool:
        first = self.table.columns[self.occasions[0]]
        square = self.has("yearly") and abs(len(self.occasions) - len(self.table)) <= 1 and len(self.table) > 2
        return square and all(first[row] in ("", "0", "-") for row in range(1, len(first)))


def _values(cells: Cells) -> list[float]:
    return [number.with_point for text in cells.sample if (number := parse_number(unmarked(text)))]


def _is_code(heading: str) -> bool:
    """Such as SNWD or ws_10, and unlike the name of a bird or place."""
    return heading.isupper() or len(heading) < 3 or (" " not in heading and any(map(str.isdigit, heading)))
