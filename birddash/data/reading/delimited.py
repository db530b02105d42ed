"""Text into columns: by a separator, by runs of spaces, or by position."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import is_value
from birddash.data.reading.limits import Limits
from birddash.data.reading.table import Cells, cleaned, columns_of

_MARKS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_LABELS = {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar |", "spaces": "Spaces"}
_DETECTED = {name: name.upper() for name in ("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")}
_DETECTED |= {"utf-8-sig": "UTF-8, with a byte-order mark", "cp1252": "Western European (Windows-1252)"}
_CHOSEN = {
    "cp1250": "Central European (Windows-1250)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "mac_roman": "Western European (Mac)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB 18030)",
    "cp949": "Korean (Windows-949)",
}
_QUOTED = re.compile(r' *"(?:[^"]|"")*" *')
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_TWO_NUMBERS = re.compile(r"(^|\t) *[-\d.]+ +[-\d.]+ *(\t|$)")
_LONGEST_LINE = 1_000_000
_AS_TEXT: dict[str, Any] = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
_LONG_FILE = 5_000  # lines


def in_utf8(data: bytes, choices: Choices) -> bytes:
    import chardet

    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_DETECTED, compat_names=False)["encoding"]
    encoding = choices.decide("encoding", "Character encoding", _DETECTED | _CHOSEN, found or "")
    try:
        return data.decode(encoding).encode()
    except (LookupError, UnicodeError) as fault:
        raise DataError("This is no text file or workbook. Save it as CSV or xlsx, or choose its encoding.") from fault


def separator_of(opening: str, choices: Choices) -> str:
    lines = [line[:20_000] for line in opening.splitlines()[:400] if line.strip()] or [""]
    scores = {
        name: _score(next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for line in lines[-60:])
        + 1e6 * (lines[0].strip(' "') == f"sep={mark}")
        for name, mark in _MARKS.items()
    }
    best = max(scores, key=scores.__getitem__)
    spaced = _score(map(_words, lines[-60:])) / max(scores[best], 0.1)
    best = "spaces" if spaced > 1 and _is_incidental(_MARKS[best], lines, spaced) else best
    return choices.decide("separator", "Columns are separated by", _LABELS, best)


def _is_incidental(mark: str, lines: list[str], spaced: float) -> bool:
    """Spaces also stand inside names, so they win only over stray marks, decimal commas, and tabs that align."""
    headed = len({line.count(",") for line in lines}) == 1 and re.search(r"[^\d\s],", lines[0])
    lines = lines[-60:]
    if mark == "," and not headed and sum(bool(re.search(r"\D,|,\D", line)) for line in lines) < len(lines) / 4:
        return True
    aligning = mark == "\t" and spaced > 1.3 and any(map(_TWO_NUMBERS.search, lines))
    return aligning or sum(mark in line for line in lines) < len(lines) / 2


def _score(rows: Iterable[list[str]]) -> float:
    """How many numbers and dates a way of splitting brings to light."""
    return sum(0.5 + sum(is_value(cell.strip()) for cell in row[:60]) for row in rows if len(row) > 1)


def split(data: bytes, separator: str, limits: Limits) -> tuple[list[Cells], str]:
    """The columns, and how they were told apart: the separator, or "position"."""
    limits.check_rows((height := max(data.count(b"\n"), data.count(b"\r"))) - 1)
    if separator == "spaces":
        lines = [line.expandtabs().rstrip() for line in _lines(data, " ", limits)] if len(data) < 20_000_000 else []
        aligned = _by_position(lines)
        rows = aligned or map(_words, _lines(data, " ", limits))
        return columns_of(rows, limits, len(data)), "position" if aligned else "spaces"
    mark = _MARKS[separator]
    return _if_regular(data, mark, height, limits) or _with_care(data, mark, limits), separator


def _if_regular(data: bytes, mark: str, height: int, limits: Limits) -> list[Cells]:
    """pandas is quicker on a long file. Its result is taken if each line was a row, and none longer than the first."""
    width = data[: data.find(b"\n")].count(mark.encode()) + 1
    unsafe = b"\0" in data or (mark == "\t" and b'"' in data)
    if height >= _LONG_FILE and width <= min(limits.columns, 4 * len(data) / height) and not unsafe:
        with suppress(ValueError):
            table = pd.read_csv(io.BytesIO(data), sep=mark, header=None, dtype="category", **_AS_TEXT)
            if len(table) == height + (not data.endswith(b"\n")):
                return [cleaned(each.cat.codes.to_numpy(), each.cat.categories) for _, each in table.items()]
    return []


def _with_care(data: bytes, mark: str, limits: Limits) -> list[Cells]:
    for strict in (True, False):
        text = _lines(data, mark, limits)
        if b'"' in data:
            marks = Counter(line.count(mark) for line in islice(_lines(data, mark, limits), 2000) if mark in line)
            text = _with_stray_quotes_as_text(text, mark, max(marks, key=marks.__getitem__, default=0))
        reader = csv.reader(text, delimiter=mark, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            columns = columns_of(reader, limits, len(data))
            if strict or len(columns[0]) == reader.line_num:  # with faulty quoting, no cell may swallow a line
                return columns
    raise DataError("A cell runs on over the rows below it. Look for a quotation mark that is never closed.")


def _with_stray_quotes_as_text(lines: Iterable[str], mark: str, usual: int) -> Iterator[str]:
    """A line that has all `usual` separators is a whole row, so a quotation mark in it cannot open a longer cell."""
    opens = re.compile(rf'(?:^|{re.escape(mark)}) *"(?:[^"]|"")*+$')
    inside = False
    for line, following in pairwise(chain(lines, [mark * usual])):
        odd = line.count('"') % 2 == 1
        if inside:
            inside, stray = not odd, False
        elif odd and opens.search(line):
            own, more = line.count(mark), following.count(mark)  # a remark may hold commas, but hardly a tab
            stray = usual > 0 and (own + more > usual if mark == "\t" else own == more == usual)
            inside = not stray
        else:
            stray = mark == "\t" and line.count(mark) == usual and bool(re.search(r'(?:^|\t) *"[^"\t]*\t', line))
        yield mark.join(map(_literal, line.rstrip("\n").split(mark))) + "\n" if stray else line


def _literal(cell: str) -> str:
    return cell if _QUOTED.fullmatch(cell) else '"' + cell.replace('"', '""') + '"'


def _lines(data: bytes, mark: str, limits: Limits) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    while lines := io.StringIO(text.read(60_000) + text.readline(_LONGEST_LINE)).readlines():
        if (longest := max(map(len, lines))) > limits.columns:
            lines = [line.rstrip(f"{mark}\n") + "\n" if len(line) > limits.columns else line for line in lines]
            limits.check_columns(max(len(line.split()) if mark == " " else line.count(mark) for line in lines) // 4)
        if longest >= _LONGEST_LINE:
            raise DataError("A line has a million characters or more, so this is no table.")
        yield from lines


def _words(line: str) -> list[str]:
    return [inside or word for inside, word in _WORD.findall(line)] if '"' in line else line.split()


def _by_position(lines: list[str]) -> list[list[str]]:
    """The rows cut at the gutters between the columns, if blanks or names with spaces defeat plain splitting."""
    rows = [at for at, line in enumerate(lines) if line and (at > 5000 or _is_mostly_values(line))]
    body = [lines[at] for at in rows]
    if not body or max(map(len, body)) * len(body) > 50_000_000:
        return []
    top = [at for at in range(rows[0]) if re.search(r"\w", lines[at])][-2:] or rows[:1]  # names, and perhaps units
    first, starts = _column_starts([lines[at] for at in top], body)
    spans = list(pairwise([*starts, None]))
    return [[line] if at < top[first] else _cut(line, spans) for at, line in enumerate(lines) if starts]


def _column_starts(top: list[str], body: list[str]) -> tuple[int, list[int]]:
    """With the first of the lines above the body that is cut there too. There are none if spaces alone will do."""
    lengths, named = {len(_words(line)) for line in body}, len(re.split(r" {2,}", top[-1].strip()))
    if lengths == {len(_words(top[-1]))} and named not in range(2, *lengths):
        return 0, []
    for narrowest, first in product((2, 1), range(len(top))):
        starts = _gutters([*top[first:], *body], narrowest)
        enough = len(starts) > 1 and (len(starts) >= min(lengths) or len(starts) == named)
        cut = ("\t".join(_cut(line, list(pairwise([*starts, None])))) for line in body[:5000])
        if enough and not any(map(_TWO_NUMBERS.search, cut)):
            return first, starts
    return 0, []


def _cut(line: str, spans: list[tuple[int | None, int | None]]) -> list[str]:
    return [line[start:end].strip().strip('"') for start, end in spans]


def _is_mostly_values(line: str) -> bool:
    words = line.split()[:40]
    return sum(map(is_value, words)) >= max(1, len(words) / 3)


def _gutters(lines: list[str], narrowest: int) -> list[int]:
    width = max(map(len, lines))
    block = np.frombuffer("".join(line.ljust(width) for line in lines).encode("ascii", "replace"), np.uint8)
    outline = "".join("x" if ink else " " for ink in block.reshape(-1, width).max(axis=0) > ord(" "))
    return [0, *(gap.end() - 1 for gap in re.finditer(f"(?<=x) {{{narrowest},}}(?=x)", outline))]
