"""What kind of data a table holds. Where its columns do not settle that, the guess comes with a question."""

import re
from dataclasses import dataclass

import numpy as np

from birddash.data.reading.choices import quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.harmless import is_suspect
from birddash.data.reading.meanings import Clues
from birddash.data.reading.rate_names import rate_column
from birddash.data.reading.roles import LARGEST_BROOD, NATURAL_COLUMNS, RATE_COLUMNS, TRAITS
from birddash.data.reading.spelling import caught_or_not
from birddash.data.reading.words import (
    LABELS,
    WEAK,
    is_bird,
    is_climate,
    is_estimate,
    is_name,
    log_base,
    meaning,
    says,
    site_design_role,
    unit_of,
)

# A table with a year and all of these columns is of that kind.
_SIGNATURES = {
    "annual_rates": ("age", "survival", "recruitment"),
    "numbers": ("local", "immigrants"),
    "recruitment": ("age", "recruited"),
    "recoveries": ("individual", "dead_by"),
}
_OVER_TIME = ("counts", "survey", "climate", "ensemble")
_BIRDS_OR_CLIMATE = "Are these counts of birds, or climate?"


@dataclass(frozen=True)
class Guess:
    kind: str  # "" where the table is of no kind
    could_be: tuple[str, ...] = ()  # what a command that wants another kind may take it as
    doubt: str = ""  # the question, if the table does not settle its kind


def kind_of(clues: Clues, packed: bool) -> Guess:
    """`packed` says that the table came among others, which need not all be data."""
    has, timed = clues.has, clues.has("year", "date")
    if clues.profile:
        return _birds(clues) if clues.profile.kind == "survey" else Guess(clues.profile.kind)
    if has(*RATE_COLUMNS) or len(clues.having(*NATURAL_COLUMNS)) > 2:
        return Guess("rates")
    if found := _ringing(clues):
        return found
    if not timed and not has("yearly") and not (any_when(clues.name.rpartition("/")[2]) and has("count")):
        return _timeless(clues, packed)
    if kind := next((kind for kind, needed in _SIGNATURES.items() if all(map(has, needed))), ""):
        return Guess(kind)
    return _breeding(clues) or _over_time(clues)


def _ringing(clues: Clues) -> Guess | None:
    has, columns, occasions = clues.has, clues.table.columns, clues.occasions
    if has("history"):
        return Guess("captures")
    if has("year", "date") and occasions:
        first, released = columns[occasions[0]], any(meaning(each)[0] == "release_year" for each in columns)
        square = has("yearly") and abs(len(occasions) - len(first)) <= 1 and len(first) > 2
        triangular = square and all(first[row] in ("", "0", "-") for row in range(1, len(first)))
        if released or has("released", "never_seen", "ringed") or triangular:
            return Guess("m_array")
    if len(occasions) > 2 and _only_zeros_and_ones(clues) and _rows_could_be_birds(clues):
        doubt = "Are these rows birds that were caught (1) or not (0), or are they counts?"
        named = has("species") and len(columns[clues.having("species")[0]].values) > 1
        return Guess("captures", ("counts",), doubt if named and not has("individual") else "")
    return None


def _only_zeros_and_ones(clues: Clues) -> bool:
    """A stray 2 among birds with rings is a fault in their histories, and does not make them counts."""
    columns = [clues.table.columns[heading] for heading in clues.occasions]
    states = {caught_or_not(text) for cells in columns for text in cells.values[:50]}
    if 1 not in states or -1 not in states:
        return 1 in states
    return clues.has("individual") and float(np.mean([c.share(lambda t: caught_or_not(t) < 0) for c in columns])) < 0.05


def _rows_could_be_birds(clues: Clues) -> bool:
    """A table of counts has one row for a place, where one of captures has many."""
    if clues.has("individual") or not clues.has("site", "population", "count"):
        return True
    return (
        not clues.has("count")
        and clues.table.distinct_rows(clues.having(*LABELS, "id", "visit")) < len(clues.table) / 3
    )


def _timeless(clues: Clues, packed: bool) -> Guess:
    has = clues.has
    if rate_column(clues.table):
        return Guess("age_table")
    if (has("latitude") and has("longitude")) or (has("x") and has("y")):
        return Guess("sites")
    if has("site") and not has("species", "count") and any(map(site_design_role, clues.table.columns)):
        return Guess("sites")
    named = has("species", "common_name")
    if (has(*TRAITS, "survival") and (named or len(clues.table) == 1)) or (
        named and not packed and len(clues.sizes) > 1
    ):
        return Guess("life_history")
    return Guess("", ("life_history", "sites") if clues.sizes or has(*TRAITS) else ())


def _breeding(clues: Clues) -> Guess | None:
    has, columns = clues.has, clues.table.columns
    if clues.numeric("fledglings"):
        if why := _why_colonies(clues):
            doubt = f"{why} Are these to be read as counts of birds at each place, or as breeding records?"
            return Guess("survey" if has("site") else "counts", ("counts", "survey", "breeding"), doubt)
        yearly = all(len(columns[each].values) == len(clues.table) for each in clues.having("year", "date"))
        if has("count") and not has("females", "mother") and yearly:
            doubt = "Are these a census of the population, or the broods whose fledglings were counted?"
            return Guess("counts", ("breeding",), doubt)
        return Guess("breeding", ("counts",) if has("count") else ())
    if has("ringed") and has("recruited"):
        return Guess("recruits")
    if (rates := clues.numeric("survival", "adult_survival")) and not has("individual"):
        doubt = (
            f"{quoted(rates[0])} is a rate. Is the table a census too, or are its numbers the sample behind that rate?"
        )
        return Guess("counts", ("survey",), doubt) if clues.sizes else Guess("")
    return None


def _why_colonies(clues: Clues) -> str:
    """Why rows of young without their nests or mothers cannot be single nests, or ""."""
    adults = [each for each in clues.numeric("count") if unit_of(each) == "individuals"]
    if clues.has("females", "mother", "individual") or any(unit_of(each) == "pairs" for each in clues.numeric("count")):
        return ""
    if set(clues.numeric("count")) - set(adults) and clues.table.distinct_rows(clues.having("year", "date")) == len(
        clues.table
    ):
        return ""
    for heading, most in {clues.numeric("fledglings")[0]: LARGEST_BROOD, **dict.fromkeys(adults, 4)}.items():
        values = clues.table.columns[heading].first_numbers
        if (values > most).mean() > 0.1:
            return f"{quoted(heading)} reaches {np.nanmax(values):g}, so a row is a colony or plot, not one nest."
    colonies = [each for each in clues.having("site") if says("[ck]olon", each)][:1]
    single = colonies and clues.table.distinct_rows([*colonies, *clues.having("year", "date")]) == len(clues.table)
    nested = any(says("nest|box|clutch|brood", each) for each in clues.table.columns)
    return "Each row seems to be a colony, not one nest." if single and not nested else ""


def _birds(clues: Clues) -> Guess:
    """Counts at sites are a survey, unless each row is a population of its own."""
    own_unit = clues.has("id") and any(clues.meanings[each][1] < WEAK for each in clues.having("unit"))
    sited = clues.has("site") and not clues.has("population") and not own_unit
    return Guess("survey", ("counts",)) if sited else Guess("counts", ("survey",))


def _over_time(clues: Clues) -> Guess:
    has, birds, counted = clues.has, _birds(clues), _says_counts(clues)
    if has("scenario", "member") and not has("count", "species"):
        return Guess("ensemble")
    marked = has("individual") or (has("id") and not (clues.sizes or has("weather", "monthly")))
    if marked and not counted and not has("yearly"):
        return Guess("recoveries" if has("found") else "captures", ("captures", "recoveries"))
    if not clues.table.headed and has("site"):
        return Guess("survey", ("counts",), "There are no headings. Are the first three columns site, time and count?")
    if counted or has("species", "common_name") or any(map(is_bird, clues.sizes)):
        return Guess(birds.kind, (*birds.could_be, "climate")) if has("weather") else birds
    if re.search(r"(?i)(?<![a-z])(?:rcp|ssp)[ _-]?\d", clues.name) and len(clues.sizes) > 1:
        return Guess("ensemble", ("climate",))
    is_birds, doubt = _birds_or_climate(clues)
    return Guess("" if is_birds is None else birds.kind if is_birds else "climate", _OVER_TIME, doubt)


def _says_counts(clues: Clues) -> bool:
    # Beside a column for each month, a heading such as D-N is a span of months.
    counts = any(clues.meanings[each][1] < WEAK or not clues.has("monthly") for each in clues.having("count"))
    return counts or bool(clues.numeric("females")) or any(map(log_base, clues.sizes))


def _birds_or_climate(clues: Clues) -> tuple[bool | None, str]:
    """Whether numbers that no heading calls birds are birds (None if there are none), and any question."""
    columns, weather, grid = clues.table.columns, clues.having("weather"), clues.has("yearly", "monthly")
    headings = (clues.having("yearly", "monthly") + clues.measured)[:60]
    said, frequent = _speaks_of_weather(clues), _is_monthly(clues) or _is_daily(clues)
    whole = all(columns[each].countable for each in headings)
    signed = len({value for each in headings for value in columns[each].first_numbers if value < 0}) > 2
    if not weather and not headings:
        return None, ""
    if clues.has("variable"):
        return False, _BIRDS_OR_CLIMATE * (whole and not said and clues.has("value"))
    if weather or signed:
        return _beside_weather(clues, surely_weather=said and frequent)
    if said or frequent:
        bare = not clues.table.headed or clues.has("value")  # nothing could say more than the file's name does
        sure = (said and (bare or frequent or not whole)) or (not whole and (bare or grid))
        named = not said and whole and not _is_monthly(clues) and not grid and _possible_names(clues)
        return bool(named), _BIRDS_OR_CLIMATE * (not sure and not named)
    return True, _BIRDS_OR_CLIMATE * (not grid and not any(_could_count(clues, each) for each in headings))


def _beside_weather(clues: Clues, surely_weather: bool) -> tuple[bool, str]:
    """Whole numbers under what could be a name may be birds, the more likely the fewer the measurements are."""
    named = _possible_names(clues) if clues.table.headed and not surely_weather else []
    others = len(clues.having("weather")) + sum(not clues.table.columns[each].countable for each in clues.sizes)
    if named and others <= 3 * len(named):
        return True, f"Does {quoted(named[0])} count birds, or is all of this climate?" * (others * 2 >= len(named))
    codes = len(clues.sizes) > 2 * others and clues.has("weather") and not (_is_monthly(clues) or _is_daily(clues))
    return codes, _BIRDS_OR_CLIMATE * codes


def _possible_names(clues: Clues) -> list[str]:
    """The columns of whole numbers whose headings are unlike SNWD or ws_10."""
    whole = [each for each in clues.sizes if clues.table.columns[each].countable and not clues.has("yearly", "monthly")]
    return [each for each in whole if not re.fullmatch(r"[^a-z]*|..?|\S*\d\S*", each)]


def _could_count(clues: Clues, heading: str) -> bool:
    cells = clues.table.columns[heading]
    says_so = is_name(heading) or is_estimate(heading) or unit_of(heading) or clues.meanings[heading][0] == "index"
    return bool(says_so or (cells.countable and (cells.first_numbers > 1).any() and not is_suspect(heading)))


def _speaks_of_weather(clues: Clues) -> bool:
    """In the file's name, its title or the names of its variables."""
    about = f"{clues.name} {clues.table.preamble[:2000]}"
    variables = any(clues.table.columns[each].share(is_climate) for each in clues.having("variable"))
    return variables or any(is_climate(about[at : at + 300]) for at in range(0, len(about), 250))


def _is_monthly(clues: Clues) -> bool:
    """One month for each site and year is no monthly series."""
    several = clues.table.distinct_rows(clues.having("year", *LABELS)) < len(clues.table)
    return clues.has("monthly") or (clues.has("month") and several)


def _is_daily(clues: Clues) -> bool:
    for heading in clues.having("doy", "day", "date"):
        texts = clues.table.columns[heading].values[:100]
        days = np.array([int(t) if t.isdecimal() and len(t) < 4 else (any_when(t) or (0, 0, 0))[2] for t in texts])
        if len(clues.table) >= 20 and len(days) > 1 and (abs(np.diff(days)) == 1).mean() > 0.55:
            return True
    return False
