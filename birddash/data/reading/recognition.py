"""What kind of data a table holds. Where its columns do not settle that, the guess comes with a question."""

import re
from dataclasses import dataclass

import numpy as np

from birddash.data.reading import harmless, vocabulary, words
from birddash.data.reading.choices import quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.naming import nest_names
from birddash.data.reading.roles import LABELS, LARGEST_BROOD, NATURAL_COLUMNS, RATE_COLUMNS, TRAITS
from birddash.data.reading.spelling import caught_or_not

# A table with a year and all of these columns is of that kind.
_SIGNATURES = {
    "annual_rates": ("age", "survival", "recruitment"),
    "numbers": ("local", "immigrants"),
    "recruitment": ("age", "recruited"),
    "recoveries": ("individual", "dead_by"),
}
_OVER_TIME = ("counts", "survey", "climate", "ensemble")
_SURELY_WEATHER = ({"said", "frequent"}, {"said", "bare"}, {"frequent", "fractions", "bare"})
_NUMBERED = re.compile(r"(?i)(?:occ(?:asion)?|[tyvx]|year|ch)?[ _.]?\d{1,3}")


@dataclass(frozen=True)
class Guess:
    kind: str = ""  # "" where the table is of no kind
    could_be: tuple[str, ...] = ()  # what a command that wants another kind may take it as
    doubt: str = ""  # the question, if the table does not settle its kind


def kind_of(mapped: Mapped, packed: bool) -> Guess:
    """`packed` says that the table came among others, which need not all be data."""
    has = mapped.having
    if has(*RATE_COLUMNS) or len(has(*NATURAL_COLUMNS)) > 2:
        return Guess("rates")
    if found := _m_array(mapped) or _histories(mapped):
        return found
    if not has("year", "date", "yearly") and not (any_when(mapped.title) and has("count")):
        return _timeless(mapped, packed)
    signed = (Guess(kind) for kind, needed in _SIGNATURES.items() if all(map(has, needed)))
    return next(signed, None) or _unless_of_single_birds(mapped, _breeding(mapped) or _over_time(mapped))


def _unless_of_single_birds(mapped: Mapped, guess: Guess) -> Guess:
    """A bare ID that recurs over the years, beside a sex or a wing length, may be a ring."""
    table, ids = mapped.table, mapped.having("id")[:1]
    bodies = [each for each in table.columns if words.says(vocabulary.OF_ONE_BIRD, each)]
    of_many = mapped.having("count", "index", "total", "name", "clutch_size") or nest_names(mapped)
    if guess.kind not in ("counts", "survey", "breeding") or of_many:
        return guess
    if not (ids and bodies and table.distinct(*ids, *mapped.having("year", "date")) > table.distinct(*ids)):
        return guess
    doubt = f"{quoted(ids[0])} beside {quoted(bodies[0])} seems to name single birds. What are these?"
    return Guess("captures", (guess.kind, *guess.could_be), doubt)


def occasions_of(mapped: Mapped) -> list[str]:
    released = mapped.having("released", "never_seen")
    numbered = [each for each in mapped.table.columns if _NUMBERED.fullmatch(each) or (released and any_when(each))]
    return [each for each, said in mapped.meanings.items() if said == "yearly"] or numbered


def _m_array(mapped: Mapped) -> Guess | None:
    if not (occasions := occasions_of(mapped)) or not mapped.having("year", "date") or mapped.having("history"):
        return None
    first, named = mapped.table[occasions[0]], "release_year" in map(words.meaning, mapped.table.columns)
    square = mapped.having("yearly") and abs(len(occasions) - len(first)) <= 1 and len(first) > 2
    triangular = square and set(first.take(slice(1, None)).values) <= {"", "0", "-"}
    return Guess("m_array") if named or triangular or mapped.having("released", "never_seen", "ringed") else None


def _histories(mapped: Mapped) -> Guess | None:
    table, has, columns = mapped.table, mapped.having, list(map(mapped.table.__getitem__, occasions_of(mapped)))
    if has("history"):
        return Guess("captures")
    states = {caught_or_not(text) for cells in columns for text in cells.values[:50]}
    if len(columns) < 3 or 1 not in states:
        return None
    doubt = "Are these rows birds that were caught (1) or not (0), or are they counts?"
    if has("individual"):
        return Guess("captures", ("counts",), doubt * (-1 in states))
    # A table of counts has one row for a place, where one of captures has many.
    placed = has("site", "population") and table.distinct(*has(*LABELS, "id", "visit")) >= len(table) / 3
    found = Guess("captures", ("counts",), doubt * (table.distinct(*has("species")[:1]) > 1 or not table.headed))
    return None if -1 in states or placed or has("count") else found


def _timeless(mapped: Mapped, packed: bool) -> Guess:
    has, named = mapped.having, mapped.having("species", "common_name")
    if any(words.are_rates(cells.values) for cells in list(mapped.table.columns.values())[:6]):
        return Guess("age_table")
    designed = has("site") and not has("species", "count") and any(map(harmless.design_role, mapped.table.columns))
    if designed or any(all(map(has, pair)) for pair in (("latitude", "longitude"), ("x", "y"))):
        return Guess("sites")
    traits = has(*TRAITS, "survival") or (named and not packed and len(mapped.sizes) > 1)
    if traits and (named or len(mapped.table) == 1):
        return Guess("life_history")
    return Guess("", ("life_history", "sites") * bool(mapped.sizes or traits))


def _breeding(mapped: Mapped) -> Guess | None:
    has, yearly = mapped.having, mapped.table.distinct(*mapped.having("year", "date")) == len(mapped.table)
    if mapped.numeric("fledglings"):
        if why := "" if has("females", "mother", "individual") else _why_colonies(mapped, yearly):
            doubt = f"{why} Are these to be read as counts of birds at each place, or as breeding records?"
            return Guess("survey" if has("site") else "counts", ("counts", "survey", "breeding"), doubt)
        paired = "pairs" in map(words.unit_of, mapped.numeric("count")) and has("species", "common_name")
        if has("count") and not has("females", "mother") and (yearly or paired):
            doubt = "Are these a census of the population, or the broods whose fledglings were counted?"
            return Guess(counts_or_survey(mapped).kind, ("counts", "breeding"), doubt)
        return Guess("breeding", ("counts",) * bool(has("count")))
    if has("ringed") and has("recruited"):
        return Guess("recruits")
    if (nests := nest_names(mapped)) and not has("individual", "id", "count"):
        doubt = f"{quoted(nests[0])} names single nests. Are these breeding records, or counts of birds?"
        return Guess("breeding", ("counts", "survey", "captures"), doubt)
    sampled = any(words.says(r"^n \w", each) for each in has("count"))  # by custom the size of a sample
    successes = [each for each in mapped.sizes if sampled and words.says(vocabulary.PRODUCTIVITY, each)]
    if not (rates := mapped.numeric("survival", "adult_survival") + successes) or has("individual"):
        return None
    doubt = f"{quoted(rates[-1])} is a rate. Is the table a census too, or are its numbers the sample behind that rate?"
    return Guess("counts", ("survey", *["breeding"] * bool(successes)), doubt) if mapped.sizes else Guess()


def _why_colonies(mapped: Mapped, yearly: bool) -> str:
    """Why rows of young without their nests or mothers cannot be single nests, or ""."""
    table, units = mapped.table, {each: words.unit_of(each) for each in mapped.numeric("count")}
    if "pairs" in units.values() or (yearly and set(units.values()) - {"individuals"}):
        return ""
    largest = {mapped.numeric("fledglings")[0]: LARGEST_BROOD} | {h: 4 for h in units if units[h] == "individuals"}
    for heading, most in largest.items():
        if ((values := table[heading].first_numbers) > most).mean() > 0.1:
            return f"{quoted(heading)} reaches {np.nanmax(values):g}, so a row is a colony or plot, not one nest."
    colonies = [each for each in mapped.having("site") if words.says("[ck]olon", each)][:1]
    single = colonies and table.distinct(*colonies, *mapped.having("year", "date")) == len(table)
    nested = any(words.says("nest|box|clutch|brood", each) for each in table.columns)
    return "Each row seems to be a colony, not one nest." if single and not nested else ""


def counts_or_survey(mapped: Mapped) -> Guess:
    """Counts at sites are a survey, unless each row is a population of its own."""
    own_unit = mapped.having("id") and any(words.is_surely(each, "unit") for each in mapped.having("unit"))
    sited = mapped.having("site") and not mapped.having("population") and not own_unit
    return Guess("survey", ("counts",)) if sited else Guess("counts", ("survey",))


def _over_time(mapped: Mapped) -> Guess:
    has, birds, counted = mapped.having, counts_or_survey(mapped), _says_counts(mapped)
    if has("scenario", "member") and not has("count", "species"):
        return Guess("ensemble")
    marked = has("individual") or (has("id") and not (mapped.sizes or has("weather", "monthly")))
    if marked and not has("yearly") and (found := _ringing_records(mapped, birds.kind, counted)):
        return found
    if not mapped.table.headed and has("site"):
        return Guess("survey", ("counts",), "There are no headings. Are the first three columns site, time and count?")
    if doubt := _why_no_counts(mapped):
        return Guess(birds.kind, (*birds.could_be, "breeding", "captures", "climate"), f"{doubt} What are these?")
    if counted or has("species", "common_name") or any(map(words.is_bird, mapped.sizes)):
        return Guess(birds.kind, birds.could_be + ("climate",) * bool(has("weather")))
    measured = mapped.sizes + has("weather", "yearly", "monthly")
    return _birds_or_climate(mapped, birds.kind) if measured else Guess("", _OVER_TIME)


def _why_no_counts(mapped: Mapped) -> str:
    """Numbers under unknown headings are taken for birds only in a plain table, with a row for each place and time."""
    table, has = mapped.table, mapped.having
    said = any(words.rank(each) < words.WEAK for each in has("count", "index"))
    if said or not mapped.sizes or has("yearly", "monthly", "weather", "variable") or not table.headed:
        return ""
    if not any(table[each].countable for each in mapped.sizes) and words.says(
        f"{vocabulary.PRODUCTIVITY}|survival", mapped.title
    ):
        return "The name speaks of a rate, and no heading of a count."
    described = sum(len(table[each].values) > 2 for each in mapped.spare_texts()) > 2
    repeated = table.distinct(*has("year", "date", *LABELS)) < len(table)
    of_nests = any(words.says(vocabulary.OF_ONE_NEST, each) for each in table.columns) and not has("count")
    plain = not ((described or of_nests) and repeated) or any(map(words.is_name, mapped.sizes))
    return "" if plain else "No heading names a count, and the rows may be single nests or birds."


def _ringing_records(mapped: Mapped, birds: str, counted: bool) -> Guess | None:
    """Beside rings, a heading such as “Permit number” may or may not count birds."""
    kind = "recoveries" if mapped.having("found") else "captures"
    if not counted:
        return Guess(kind, ("captures", "recoveries"))
    vague = mapped.having("individual") and min(map(words.rank, mapped.having("count")), default=0) == words.WEAK
    return Guess(kind, (birds,), "Is each row a record of one ringed bird, or a count?") if vague else None


def _says_counts(mapped: Mapped) -> bool:
    # Beside a column for each month, a heading such as D-N is a span of months.
    counts = any(words.rank(each) < words.WEAK or not mapped.having("monthly") for each in mapped.having("count"))
    logs = any(words.first_said(vocabulary.LOGARITHMS, each) for each in mapped.sizes)
    return counts or logs or bool(mapped.numeric("females"))


def _birds_or_climate(mapped: Mapped, birds: str) -> Guess:
    """For numbers that no heading calls birds. It is sure only where the signs point one way."""
    if re.search(r"(?i)(?<![a-z])(?:rcp|ssp)[ _-]?\d", mapped.choices.table) and len(mapped.sizes) > 1:
        return Guess("ensemble", ("climate",))
    signs, (names, measures) = _signs_of_weather(mapped), _names_and_measures(mapped)
    if any(map(signs.issuperset, _SURELY_WEATHER)) or ("measured" in signs and measures > 3 * names):
        return Guess("climate", _OVER_TIME)
    doubt = "Are these counts of birds, or climate?"
    if not signs & {"measured", "said", "frequent", "variables"}:
        return Guess(birds, _OVER_TIME, "" if _could_count(mapped) else doubt)
    if names > 2 * measures and not signs & {"said", "monthly", "variables"}:
        return Guess(birds, _OVER_TIME)
    return Guess(birds if "measured" in signs and names else "climate", _OVER_TIME, doubt)


def _signs_of_weather(mapped: Mapped) -> set[str]:
    table, has = mapped.table, mapped.having
    minima = [each for each in mapped.harmless if words.says("^min", each)]
    columns = list(map(table.__getitem__, has("yearly", "monthly") + mapped.sizes + minima))[:60]
    # One month for each site and year is no monthly series.
    monthly = has("monthly") or (has("month") and table.distinct(*has("year", *LABELS)) < len(table))
    signs = {
        "measured": has("weather") or len({n for cells in columns for n in cells.first_numbers if n < 0}) > 2,
        "said": _speaks_of_weather(mapped),
        "monthly": monthly,
        "frequent": monthly or any(_are_days(table[each].values[:100]) for each in has("doy", "day", "date")),
        "fractions": not all(cells.countable for cells in columns),
        "bare": not table.headed or has("value", "yearly", "monthly"),  # no heading could say what the numbers are
        "variables": has("variable"),
    }
    return set(filter(signs.get, signs))


def _speaks_of_weather(mapped: Mapped) -> bool:
    about = f"{mapped.choices.table} {mapped.title} {mapped.table.preamble[:2000]}"
    named = any(mapped.table[each].share(words.is_climate) for each in mapped.having("variable"))
    return named or any(words.is_climate(about[at : at + 300]) for at in range(0, len(about), 250))


def _are_days(texts: list[str]) -> bool:
    days = [int(text) if text.isdecimal() and len(text) < 4 else (any_when(text) or (0, 0, 0))[2] for text in texts]
    return len(days) >= 20 and (abs(np.diff(days)) == 1).mean() > 0.55


def _names_and_measures(mapped: Mapped) -> tuple[int, int]:
    """How many columns of whole numbers have headings that could be names, and how many hold measurements."""
    whole = [each for each in mapped.sizes if mapped.table[each].countable]
    measures = len(mapped.having("weather", "yearly", "monthly")) + len(mapped.sizes) - len(whole)
    named = [each for each in whole if not re.fullmatch(r"[^a-z]*|..?|\S*\d\S*", each)]  # unlike SNWD or ws_10
    coded = len(whole) > 2 * measures and not mapped.having("month", "day", "doy", "date")  # but like AMRO
    return len(whole if coded else named) * mapped.table.headed, measures


def _could_count(mapped: Mapped) -> bool:
    said = mapped.having("name", "index") or any(words.is_estimate(h) or words.unit_of(h) for h in mapped.sizes)
    whole = [each for each in mapped.sizes if mapped.table[each].countable and not words.hint(each)]
    return bool(said or mapped.having("yearly") or any((mapped.table[each].first_numbers > 1).any() for each in whole))
