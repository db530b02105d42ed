"""How one cell spells a year, a season, a month or a date."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from birddash.data.reading.spelling import is_number, parse_number
from birddash.data.reading.words import month_of


class When(NamedTuple):
    year: int
    month: int = 0
    day: int = 0
    season: bool = False  # `year` is the first of two


_TIME = r"(?:[T ,]+\d{1,2}[:.]\d\d.{0,25})?"
_LABELLED = re.compile(r"(?:[^\W\d_]{1,12}[ _.]?){0,2}(\d{4})(?:\.0+|[*†]| ?г\.?|年)?")
_SEASON = re.compile(r"(?:[^\W\d_]{1,12}[ _.]?)?(\d{4}|\d\d) ?[/\-–_.] ?(\d{4}|\d\d?)")
_PERIOD = re.compile(r"((?:18|19|20)\d\d) ?[/\-–] ?(\d{4}|\d\d)")
_WHOLE_NUMBER = re.compile(r"\d+\.0+")  # 1999.0 is no season 1999/0
_YEAR_FIRST = re.compile(r"X?(\d{4})[-/._年](\d\d?)(?:[-/.月](\d\d?)日?)?" + _TIME)
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)" + _TIME)
# A year with a remark in brackets, and the start of a span of dates.
_ANNOTATED = re.compile(r"(\d{4}) ?[\[(]|(\d{4}-\d\d-\d\d)(?:T[\d:.Z+-]+)?/\d")
_ORDINAL = re.compile(r"A?(\d{4})-?(\d{3})")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/.](\d{4})")
EARLIEST, LATEST = 1000, 2500


def full_year(year: int) -> int:
    """A two-digit year is the latest such year that is not in the future."""
    if year >= 100:
        return year
    return year + (2000 if 2000 + year <= date.today().year else 1900)


def parse_season(text: str) -> When | None:
    if not (match := _SEASON.fullmatch(text)) or _WHOLE_NUMBER.fullmatch(text):
        return None
    first = full_year(int(match[1]))
    follows = int(match[2]) == (first + 1) % 10 ** len(match[2])
    return When(first, season=True) if follows and EARLIEST <= first <= LATEST else None


def parse_period(text: str) -> range | None:
    """The years of a census that took several, such as 1985–88."""
    if not (match := _PERIOD.fullmatch(text)) or any_when(text):
        return None
    first = int(match[1])
    last = int(match[2]) if len(match[2]) == 4 else first + (int(match[2]) - first) % 100
    return range(first, last + 1) if first < last <= first + 10 else None


def parse_when(text: str, order: str = "dmy") -> When | None:
    """`order` settles dates such as 03/04/2001. Seasons are for `parse_season`."""
    if match := _ANNOTATED.match(text):
        return parse_when(match[1] or match[2])
    if len(text) > 50:
        return None
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    if match := _YEAR_LAST.fullmatch(text):
        part = dict(zip(order, (int(match[1]), int(match[3]), int(match[4])), strict=True))
        return _checked(full_year(part["y"]), part["m"], part["d"])
    if match := _MONTH_YEAR.fullmatch(text):
        return _checked(int(match[2]), int(match[1]), None)
    match = _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text)
    when = _checked(int(match[1]), int(match[2]), int(match[3]) if match[3] else None) if match else None
    return when or _with_month_name(text) or _bare_year(text)


def _bare_year(text: str) -> When | None:
    if match := _LABELLED.fullmatch(text):
        return When(int(match[1])) if EARLIEST <= int(match[1]) <= LATEST else None
    # A spreadsheet may have dressed the year as 1,998 or 1.998E+03.
    number = parse_number(text)
    return next((When(int(n)) for n in (number or ())[:2] if n % 1 == 0 and EARLIEST <= n <= LATEST), None)


def parse_stamp(text: str) -> When | None:
    """A bare number in a column of dates: a spreadsheet's day, Unix time, or a year with its day or fraction."""
    if (match := _ORDINAL.fullmatch(text)) and EARLIEST <= int(match[1]) <= LATEST and 1 <= int(match[2]) <= 366:
        day = date(int(match[1]), 1, 1) + timedelta(days=int(match[2]) - 1)
        return When(day.year, day.month, day.day)
    if not (number := parse_number(text)):
        return None
    value = number.with_point
    if EARLIEST <= value <= LATEST:
        return When(int(value), int(value % 1 * 12 + 0.02) % 12 + 1)
    if 10_000 <= value <= 80_000:
        day = date(1899, 12, 30) + timedelta(days=int(value))
    elif 1e8 <= value < 4e9 or 1e11 <= value < 4e12:
        day = date(1970, 1, 1) + timedelta(seconds=value if value < 4e9 else value / 1000)
    else:
        return None
    return When(day.year, day.month, day.day)


def any_when(text: str) -> When | None:
    return parse_season(text) or parse_when(text) or parse_when(text, "mdy")


def parse_alike(texts: list[str], order: str) -> list[When | None]:
    """The cells of one column: 2001-02 is a season among seasons, and a month among months."""
    pairs = [(parse_season(text), parse_when(text, order)) for text in texts]
    monthly = any(other and other.month and not season for season, other in pairs)
    return [other or season if monthly else season or other for season, other in pairs]


def is_value(text: str) -> bool:
    return is_number(text) or bool(text[:1].isdigit() and any_when(text))


def time_headings(headings: Sequence[str]) -> dict[str, When]:
    """The headings that are years, seasons or dates, spelled alike: X1998, X1999."""
    found = {each: when for each in headings if (when := any_when(as_written(each)))}
    shape = {each: "" if when.month else re.split(r"\d", each)[0].lower() for each, when in found.items()}
    usual = Counter(shape.values()).most_common(1)
    return {each: when for each, when in found.items() if shape[each] == usual[0][0] and usual[0][1] > 1}


def as_written(heading: str) -> str:
    """Without the number that tells apart two columns with one heading: “Year (2)” is “Year”."""
    return re.sub(r" \(\d+\)$", "", heading)


def has_open_order(text: str) -> bool:
    """Whether this is a date whose reading depends on the order of day and month."""
    return len(text) <= 50 and _YEAR_LAST.fullmatch(text) is not None


def _with_month_name(text: str) -> When | None:
    text = re.sub(r"[T ,]+\d{1,2}:\d\d.*", "", text)
    months = [month for word in re.findall(r"[^\W\d_]+", text) if (month := month_of(word))]
    numbers = re.findall(r"\d+", text)
    if not months or not 1 <= len(numbers) <= 2:
        return None
    if len(numbers) == 1:
        return _checked(int(numbers[0]), months[-1], None)
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _checked(full_year(int(year)), months[-1], int(day))


def _checked(year: int, month: int, day: int | None) -> When | None:
    try:
        date(year, month, 1 if day is None else day)
    except (ValueError, OverflowError):
        return None
    return When(year, month, day or 0) if EARLIEST <= year <= LATEST else None


def year_in(text: str) -> float:
    """That of any year, season or date, or NaN."""
    return when.year if (when := any_when(text)) else float("nan")
