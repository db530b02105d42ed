"""What each column holds: as a profile declares, or else as its heading says and its cells bear out."""

import re
from functools import partial

import numpy as np

from birddash.data.reading import vocabulary, words
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import any_when, as_written, parse_period, parse_season, parse_stamp, time_headings
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.profile import Profile
from birddash.data.reading.roles import LABELS, ROLES_OF, SIZES
from birddash.data.reading.spelling import caught_or_not, small_number
from birddash.data.reading.table import Cells, Table
from birddash.data.reading.words import WEAK, meaning, rank, says, squeezed

_RATES = {name.replace("_", ""): name for name in ROLES_OF["rates"][2:]}
_CLERICAL = 300  # the standing of the day on which a record was entered or edited


def find_meanings(mapped: Mapped, profile: Profile | None) -> None:
    table = mapped.table
    if not table.headed and not profile:
        mapped.meanings = dict(zip(table.columns, _by_position(table) + ["aside"] * len(table.columns), strict=False))
        return
    found = {h: _of_numbers(table, h) if table[h].numeric else _of_text(h, table[h]) for h in table.columns}
    found |= _by_neighbours(table)
    mapped.meanings = profile.declare(table, found) if profile else found
    mapped.meanings |= _time_meanings(mapped)
    if not profile:
        alone = mapped.having("year", "date") and len(mapped.numeric(*SIZES, "population", "weather", "monthly")) == 1
        unnamed = [] if alone else mapped.numeric(*set(SIZES) - {"count", "name"})
        for heading in filter(partial(_numbers_rows, table), unnamed):
            mapped.meanings[heading], mapped.harmless[heading] = "aside", "numbers the rows"
        for heading in mapped.numeric("site", "place", "population", "individual"):
            mapped.meanings[heading] = _label_or_size(mapped, heading)


def _numbers_rows(table: Table, heading: str) -> bool:
    cells = table[heading]
    serial = len(cells) > 5 and cells[0] in ("0", "1") and set(np.diff(cells.first_numbers)) == {1}
    return serial or heading == "column 1"


def _of_numbers(table: Table, heading: str) -> str:
    said, cells = meaning(heading), table[heading]
    german_day = squeezed(heading) == "tag" and "jahr" in map(squeezed, table.columns)
    if german_day or words.is_surely(heading, "day", "date", "doy"):
        days = "day" if said != "doy" and _counts_to(cells, 31) else "doy"
        return days if _counts_to(cells, 366) else said.replace("doy", "date")
    if said in ("presence", "found") and not cells.dated:
        marks = np.nanmax(cells.first_numbers, initial=0) <= 1
        return said.replace("found", "fate") if marks else said.replace("presence", "")
    return _of_amounts(table, heading)


def _of_amounts(table: Table, heading: str) -> str:
    said, cells, legend = meaning(heading), table[heading], table.legend.get(heading, "")
    named = words.is_name(heading) and cells.countable and not words.is_climate(legend)  # Snow Island
    weather = words.is_climate(table.described(heading)) and not words.stage_of(legend)
    if said in ("", "index") and weather and not named:
        return "weather"
    if said in ("", "aside") and words.is_occupied(heading):
        return "count"
    unsure = said == "ringed" and rank(heading) == WEAK and not cells.countable
    return "name" if words.is_name(heading) and not said else "" if unsure else said


def _of_text(heading: str, cells: Cells) -> str:
    said, word = meaning(heading), squeezed(heading)
    if said in ("day", "doy", "found") and cells.sample:
        return {"found": "found" if cells.dated else "fate"}.get(said, "date" if cells.dated else said)
    if said in ("site", "population") and not cells[0] and cells.blank.mean() > 0.5:
        return "aside"  # merged cells leave blanks too, but not in the first row
    if word == "area" or (word in ("name", "bird") and _are_species(cells, word)):
        return ""
    vague = said in ("", "year", "time", "aside", "count", "unit", "variable", "fate") and len(cells.values) < 30
    return (_by_cells(heading, cells) if vague else "") or said


def _are_species(cells: Cells, heading: str) -> bool:
    few = len(cells.values) <= len(cells) / 8 and not any(map(str.isdigit, "".join(cells.sample)))
    named = cells.share(lambda text: words.is_bird(text) or re.fullmatch(words.BINOMIAL, text)) > 0.5
    return named or (few and heading == "bird")


def _by_cells(heading: str, cells: Cells) -> str:
    if len(set(cells.sample)) > 4 and 1 in (cells.share(words.month_of), cells.share(words.centre_month)):
        return "month"
    if meaning(heading) != "count" and not vocabulary.ABSENT.isdisjoint(map(squeezed, cells.values)):
        return "presence"
    # Remarks, observers' titles and breeding codes speak of nests and young too, so they count only if they mix stages.
    remarks = meaning(heading) == "aside"
    longest = 3 if remarks or cells.blank.any() or "breeding" in squeezed(heading) else 8
    staged = cells.share(lambda text: text.count(" ") < longest and words.stage_of(text)) >= 0.8
    mixed = len(set(map(words.stage_of, cells.sample)) - {""}) > 1
    return "unit" if staged and cells.blank.mean() < 0.5 and (mixed or not remarks) else ""


def _by_neighbours(table: Table) -> dict[str, str]:
    """The headings that take their meaning from the others: runs of years, months or codes, and vital rates."""
    headings = list(table.columns)
    months = [each for each in headings if words.month_of(as_written(each))]
    running = [each for each in headings if words.centre_month(each)]  # DJF, MAM, JJA and SON alone are four variables
    spelled = {each: re.sub("lowdensity$", "low", re.sub("at(k|low)", r"\1", squeezed(each))) for each in headings}
    found = {each: _RATES[word] for each, word in spelled.items() if word in _RATES}
    found |= {each: "name" if table[each].numeric else "" for each in _codes(table)}
    found |= dict.fromkeys(months if len(months) > 2 else running if len(running) > 4 else [], "monthly")
    return found | dict.fromkeys(time_headings(headings), "yearly")


def _codes(table: Table) -> list[str]:
    """Among plots A to Y, Y is no coordinate. Among birds BT, CH and SD, none is a history or an error."""
    letters = [each for each in table.columns if len(each) == 1]
    tops = {"month": 12, "day": 366}
    short = [each for each in table.columns if re.fullmatch("[A-Z][A-Z.]", each) and meaning(each) != "year"]
    pairs = [each for each in short if not _counts_to(table[each], tops.get(meaning(each), 0))]
    unknown = [each for each in pairs if not meaning(each) and not words.is_climate(each)]
    compass = "SE" in pairs and any(says(vocabulary.BESIDE_SE, each) for each in table.columns)
    return (letters if len(letters) > 3 else []) + (pairs if len(unknown) > 3 or compass else [])


def _label_or_size(mapped: Mapped, heading: str) -> str:
    """Numbers under “Population”, “Sites” or “Ind” name nothing if they keep changing, and no row needs them."""
    table, said, year = mapped.table, mapped.meanings[heading], mapped.having("year", "date")[:1]
    others = [each for each in mapped.having(*LABELS, "visit") if each != heading]
    if not year or squeezed(heading).endswith(("id", "code", "no", "nr", "number")):
        return said
    if said == "individual":
        return "count" if _counts_individuals(mapped, heading, year[0], others) else said
    changes = table.distinct(heading, *others) > 2 * table.distinct(*others)
    idle = changes and table.distinct(*year, *others) == len(table)
    if said == "population":
        return "count" if idle or not mapped.numeric(*SIZES) else said
    return "" if idle else said


def _counts_individuals(mapped: Mapped, heading: str, year: str, labels: list[str]) -> bool:
    """No bird is at many places in a year, or alone in every year."""
    table = mapped.table
    labels += [each for each in mapped.spare_texts() if len(table[each].values) <= len(table) / 2]
    recurs = table.distinct(heading, year) < 0.8 * len(table) or table.distinct(year) == len(table)
    vague = says("^(ind|bird)", heading) and len(table) >= 8 and not mapped.having("count")
    return vague and recurs and table.distinct(year, *labels) == len(table)


def _by_position(table: Table) -> list[str]:
    """The meanings of the first columns of a table without headings."""
    first, *rest = table.columns.values()
    second, third, *_ = [*rest, *[Cells.repeating("", 1)] * 2]
    if first.share(re.compile(r"[01.]{3,200}").fullmatch) > 0.95 and len(set(map(len, first.sample))) == 1:
        return ["history", *["frequency"] * _counts_to(second, 999)]
    if rest[1:] and all(caught_or_not(text) >= 0 for cells in table.columns.values() for text in cells.values[:9]):
        return ["yearly"] * len(table.columns)
    if not (rest and _holds_years(first)):
        return ["site", "year", "count"] * (third.numeric and (second.dated or _counts_to(second, 999)))
    if len(first.values) == len(first):
        return ["year", *(["monthly"] * 12 if len(rest) in (12, 13) else [""] * len(rest))]
    within = ["month", *["day"] * _counts_to(third, 31)] if _counts_to(second, 12) else []
    within = within or ["doy"] * (len(first.values) < len(first) / 20 and _counts_to(second, 366))
    return ["year", *within[: len(rest) - 1], *[""] * len(rest)]


def _counts_to(cells: Cells, top: int) -> bool:
    return cells.share(lambda text: words.month_of(text) or 0 < small_number(text) <= top) == 1


def _holds_years(cells: Cells) -> bool:
    return cells.share(lambda text: (when := any_when(text)) and 1500 <= when.year <= 2300) >= 0.8


def _time_meanings(mapped: Mapped) -> dict[str, str]:
    """Of the columns of years and of dates, one each keeps that meaning. The rest are an `other_time`."""
    table, named, found = mapped.table, mapped.having("year", "release_year", "date", "time"), list[str]()
    for heading in sorted(named, key=lambda each: mapped.meanings[each] == "time"):
        found += [heading] * _holds_times(mapped, heading, found)
    found = sorted(found + _unnamed_times(mapped, found), key=lambda each: _standing(mapped, each))
    meanings = {each: "" if rank(each) == WEAK and table[each].numeric else "aside" for each in named}
    usable = [each for each in found if _standing(mapped, each)[1] < _CLERICAL] or found[:1]
    likeliest = {_time_role(mapped, each): each for each in usable[::-1]}
    return meanings | dict.fromkeys(found, "other_time") | {heading: role for role, heading in likeliest.items()}


def _holds_times(mapped: Mapped, heading: str, surer: list[str]) -> bool:
    cells, said, species = mapped.table[heading], mapped.meanings[heading], mapped.having("species", "common_name")
    of_traits = bool(species) and mapped.table.distinct(*species) == len(cells)
    if meaning(heading) and rank(heading) == WEAK and cells.numeric and (surer or of_traits):  # such as “Max years”
        return cells.dated and all(_years_apart(cells, mapped.table[each]) <= 1 for each in surer[:1])
    bare = cells.share(parse_stamp if said == "date" else lambda text: small_number(text) >= 0) > 0.7
    dated = cells.share(lambda text: any_when(text) or parse_period(text)) >= 0.7
    return dated or (bare and not (said == "time" and surer))


def _unnamed_times(mapped: Mapped, named: list[str]) -> list[str]:
    """Seasons under any heading, and years too where no heading names them."""
    table = mapped.table
    if not any(table[each].dated and _standing(mapped, each)[1] < _CLERICAL for each in named):
        return _unnamed_years(mapped, any_named=bool(named))
    seasons = [each for each in mapped.having("") if _is_season(table, each) and not mapped.having("yearly")]
    return [each for each in seasons if _years_apart(table[each], table[named[0]]) <= 1]


def _unnamed_years(mapped: Mapped, any_named: bool) -> list[str]:
    """Counts can look like years, so of numbers only the first column does. The corner may name the other columns."""
    first = list(mapped.table.columns)[: 1 if mapped.having("yearly") else 6]
    corner = [] if any_named or mapped.having("yearly", "latitude", "x") else first[:1]
    early = [each for each in first if not mapped.meanings[each] or each in corner]
    years = [each for each in early if _holds_years(mapped.table[each])]
    return years[:1] + [each for each in years[1:] if not mapped.table[each].numeric]


def _standing(mapped: Mapped, heading: str) -> tuple[bool, int, bool]:
    """The lower it is, the likelier the column says when the birds were counted. Years come before time points."""
    cells, said = mapped.table[heading], words.first_said(vocabulary.OCCASIONS, heading)
    ranked = {"clerical": _CLERICAL, "ending": 150, "fieldwork": 90}.get(said, WEAK)
    ranked = 200 if meaning(heading) == "time" else rank(heading) if rank(heading) < WEAK else ranked
    return _time_role(mapped, heading) == "year" and not cells.dated, ranked, _is_season(mapped.table, heading)


def _time_role(mapped: Mapped, heading: str) -> str:
    return "date" if "date" in (mapped.meanings[heading], meaning(heading)) else "year"


def _is_season(table: Table, heading: str) -> bool:
    cells = table[heading]
    spelled = not cells.numeric and cells.share(parse_season) > 0.9
    return meaning(heading) != "date" and cells.dated and (spelled or says(vocabulary.SEASON, heading))


def _years_apart(one: Cells, other: Cells) -> int:
    """At most, in a sample of the rows."""
    texts = {(one[at], other[at]) for at in range(0, len(one), len(one) // 300 + 1)}
    pairs = ([any_when(text) or parse_stamp(text) for text in pair] for pair in texts)
    return max((abs(a.year - b.year) for a, b in pairs if a and b), default=0)


def choose_time(mapped: Mapped, seasons_first: bool) -> None:
    """Where columns disagree about the year, the choice is shown. Where nothing favours one, it is asked."""
    table, columns = mapped.table, mapped.having("year", "date", "other_time")
    for held in [each for each in mapped.headings("year") + mapped.headings("date") if each in columns][:1]:
        full = [each for each in columns if table[each].blank.mean() <= table[held].blank.mean() + 0.05]
        default = next((each for each in full if seasons_first and _is_season(table, each)), held)
        rivals = [each for each in columns if _years_apart(table[each], table[default])]
        if (doubt := _doubt_about_time(mapped, default, rivals)) or rivals:
            options = {each: table.with_example(each) for each in (default, *rivals)}
            wording = doubt or "The year of each row is taken from"
            chosen = mapped.choices.decide("years-from", wording, options, default, ask=bool(doubt))
            mapped.withdraw("year", _time_role(mapped, chosen))
            mapped.roles[chosen] = _time_role(mapped, chosen)


def _doubt_about_time(mapped: Mapped, default: str, rivals: list[str]) -> str:
    standings = {each: (_time_role(mapped, each), *_standing(mapped, each)) for each in (default, *rivals)}
    tied = [quoted(each) for each, standing in standings.items() if standing == standings[default]]
    if len(tied) > 1 and not _is_season(mapped.table, default):
        return f"{listed(tied)} give different years. Which is meant?"
    clerical = _standing(mapped, default)[1] == _CLERICAL
    return f"{quoted(default)} may not be when the fieldwork was done. Which column gives the year?" * clerical
