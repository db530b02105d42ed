"""Years as people type them: 1979-2013, or 1987, 1990-1992."""

import re

from birddash.data.errors import DataError

_SPAN = re.compile(r"\s*(\d{1,4})\s*(?:[-–]\s*(\d{1,4}))?\s*")


def parse_span(text: str) -> tuple[int, int]:
    match = _SPAN.fullmatch(text)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise DataError(f"“{text.strip()}” is not a span of years. Write it as 1979-2013, the earlier year first.")
    return int(match[1]), int(match[2] or match[1])


def parse_years(text: str) -> frozenset[int]:
    spans = [parse_span(part) for part in re.split("[,;]", text) if part.strip()]
    return frozenset(year for first, last in spans for year in range(first, last + 1))


def describe_years(years: list[int]) -> str:
    """The inverse of `parse_years`, with consecutive years joined."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
