"""Text into columns: by a separator, by runs of spaces, or by position."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import any_when
from birddash.data.reading.limits import Limits
from birddash.data.reading.mending import with_broken_rows_joined, with_stray_quotes_as_text
from birddash.data.reading.spelling import is_number
from birddash.data.reading.table import Cells, columns_of

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_LABELS = {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar |", "spaces": "Spaces"}
_LONGEST_LINE = 1_000_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_SAMPLE = 400
_BATCH = 60_000  # characters


def separator_of(opening: str, choices: Choices) -> str:
    return choices.decide("separator", "Columns are separated by", _LABELS, _guess(opening))


def split(data: bytes, encoding: str, separator: str, limits: Limits) -> tuple[list[Cells], str]:
    """The columns, and how they were told apart: the separator, or "position"."""
    limits.check_rows(max(data.count(b"\n"), data.count(b"\r")) - 1)
    if separator == "spaces":
        return _split_spaced(data, encoding, limits)
    mark = SEPARATORS[separator]
    counts = Counter(line.count(mark) for line in islice(_lines(data, encoding, mark, limits), 2000) if line.strip())
    usual = max(counts, key=lambda count: counts[count] * bool(count), default=0)
    broken = counts[0] > counts.total() / 5
    # Mending is slow, so a file with no other sign of trouble is first read without it.
    attempts = [(False, True)] * (not broken and not (mark == "\t" and b'"' in data)) + [(True, True), (True, False)]
    for mended, strict in attempts:
        lines = _lines(data, encoding, mark, limits)
        if mended:
            lines = with_stray_quotes_as_text(with_broken_rows_joined(lines, mark) if broken else lines, mark, usual)
        reader = csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            columns = columns_of(reader if strict else _one_line_each(reader), limits, len(data))
            if mended or not columns or len(columns[0]) == reader.line_num:
                return columns, separator
    raise DataError("A cell is longer than any table's. Look for a quotation mark that is never closed.")


def _one_line_each(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    """Where quoting is faulty, a cell of several lines has swallowed the rows below it."""
    for number, row in enumerate(rows, 1):
        if any("\n" in cell or "\r" in cell for cell in row):
            raise DataError(f"Row {number} opens a quotation mark that is not closed in its cell.")
        yield row


def _lines(data: bytes, encoding: str, mark: str, limits: Limits) -> Iterator[str]:
    return chain.from_iterable(_batches(data, encoding, mark, limits))


def _batches(data: bytes, encoding: str, mark: str, limits: Limits) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
    try:
        while block := text.read(_BATCH) + text.readline(_LONGEST_LINE):
            lines = io.StringIO(block).readlines()
            if max(map(len, lines)) > limits.columns:
                lines = [_checked(line, mark, limits) if len(line) > limits.columns else line for line in lines]
            yield lines
    except UnicodeError as fault:
        raise DataError("The text is not in the chosen character encoding.") from fault


def _checked(long_line: str, mark: str, limits: Limits) -> str:
    line = long_line.rstrip(f"{mark}\n") + "\n"
    limits.check_columns((len(line.split()) if mark == " " else line.count(mark)) // 4)
    if len(long_line) >= _LONGEST_LINE:
        raise DataError("A line has a million characters or more, so this is no table.")
    return line


def _guess(opening: str) -> str:
    lines = [line[:20_000] for line in opening.splitlines()[:_SAMPLE] if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "))):
        return next((name for name, mark in SEPARATORS.items() if mark == declared[1]), "comma")
    # Cells of several lines leave most lines without a separator, but the rows still end in a run of them.
    for name, mark in SEPARATORS.items():
        packed = re.compile(rf"[^\s\d][{mark}]\S|\S[{mark}][^\s\d]")
        full = sum(line.count(mark) > 2 and bool(packed.search(line)) for line in lines)
        if mark != "\t" and full > max(5, len(lines) / 8) and sum(mark not in line for line in lines[-60:]) > 15:
            return name
    headed_by_commas = len({line.count(",") for line in lines}) == 1 and re.search(r"[^\d\s],", lines[0])
    lines = lines[-60:]
    scores = {name: _score(_cells(line, mark) for line in lines) for name, mark in SEPARATORS.items()}
    best = max(scores, key=scores.__getitem__)
    spaced = _score(map(_words, lines))
    # Spaces also stand inside names, so they win only over stray marks and decimal commas.
    decimal = best == "comma" and sum(bool(re.search(r"\D,|,\D", line)) for line in lines) < len(lines) / 4
    decimal = decimal and not headed_by_commas
    mixed = best == "tab" and sum(bool(re.search(r"(^|\t) *[-\d.]+ +[-\d.]+ *(\t|$)", line)) for line in lines) > 0
    rare = sum(SEPARATORS[best] in line for line in lines) < len(lines) / 2
    return "spaces" if spaced > scores[best] and (decimal or rare or (mixed and spaced > 1.3 * scores[best])) else best


def _cells(line: str, mark: str) -> list[str]:
    return next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])


def _words(line: str) -> list[str]:
    return [inside or word for inside, word in _WORD.findall(line)] if '"' in line else line.split()


def _score(rows: Iterable[list[str]]) -> float:
    """How many numbers and dates a way of splitting brings to light."""
    split_rows = [row for row in rows if len(row) > 1]
    found = sum(is_number(cell) or bool(any_when(cell)) for row in split_rows for cell in map(str.strip, row[:60]))
    return found + len(split_rows) / 2


def _split_spaced(data: bytes, encoding: str, limits: Limits) -> tuple[list[Cells], str]:
    def lines() -> Iterator[str]:
        return _lines(data, encoding, " ", limits)

    rows = [line.expandtabs().rstrip() for line in lines()] if len(data) < 20_000_000 else []
    first, starts = _aligned_starts(rows)
    if not starts:
        return columns_of(map(_words, lines()), limits, len(data)), "spaces"
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    cut = ([line] if at < first else [line[a:b].strip().strip('"') for a, b in spans] for at, line in enumerate(rows))
    return columns_of(cut, limits, len(data)), "position"


def _aligned_starts(lines: list[str]) -> tuple[int, list[int]]:
    """The table's first line and where its columns start, if blanks or names with spaces defeat plain splitting."""
    is_body = [_is_body(line) for line in lines[:5000]] + [bool(line) for line in lines[5000:]]
    body = [line for line, wanted in zip(lines, is_body, strict=True) if wanted]
    if not body or max(map(len, body)) * len(body) > 50_000_000:
        return 0, []
    first = is_body.index(True)
    above = next((at for at in range(first - 1, -1, -1) if re.search(r"\w", lines[at])), None)
    lengths = Counter(len(_words(line)) for line in body)
    named = len(re.split(r" {2,}", lines[above].strip())) if above is not None else 0
    if (
        len(lengths) == 1
        and (above is None or len(_words(lines[above])) in lengths)
        and named not in range(2, *lengths)
    ):
        return 0, []
    if len(lengths) == 1 and above and not re.search(r"\d", lines[above]) and len(_words(lines[above - 1])) in lengths:
        return 0, []  # names, then units for some of them
    for start, block in ([(above, [lines[above], *body])] if above is not None else []) + [(first, body)]:
        starts = _gutters(block, narrowest=2)
        if len(starts) < min(lengths) and named != len(starts):
            starts = _gutters(block, narrowest=1)
        spans = list(zip(starts, [*starts[1:], None], strict=True))
        two_numbers = any(
            re.fullmatch(r"[-\d.]+ +[-\d.]+", line[a:b].strip()) for line in body[:5000] for a, b in spans
        )
        if len(starts) > 1 and not two_numbers and (start == above or above is None):
            # Two lines of headings: names, then units.
            while start and lines[start - 1] and not _crosses(lines[start - 1], starts):
                start -= 1
            return start, starts
    return 0, []


def _is_body(line: str) -> bool:
    words = line.split()[:40]
    return len(words) > 0 and sum(is_number(word) or bool(any_when(word)) for word in words) >= max(1, len(words) / 3)


def _gutters(lines: list[str], narrowest: int) -> list[int]:
    width = max(map(len, lines))
    inked = np.zeros(width, bool)
    for at in range(0, len(lines), 2000):
        block = "".join(line.ljust(width) for line in lines[at : at + 2000])
        inked |= (np.frombuffer(block.encode("ascii", "replace"), np.uint8).reshape(-1, width) != 32).any(axis=0)
    outline = "".join("x" if ink else " " for ink in inked)
    return [0, *(gap.end() - 1 for gap in re.finditer(f"(?<=x) {{{narrowest},}}(?=x)", outline))]


def _crosses(line: str, starts: list[int]) -> bool:
    return any(line[start : start + 1].strip() for start in starts[1:])
