"""Text into columns: by a separator, by runs of spaces, or by position."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise

import numpy as np

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import any_when
from birddash.data.reading.limits import Limits
from birddash.data.reading.spelling import is_number
from birddash.data.reading.table import Cells, columns_of

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_LABELS = {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar |", "spaces": "Spaces"}
_DETECTED = {
    "ascii": "Plain text, without accents",
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8, with a byte-order mark",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16, little-endian",
    "utf-16-be": "UTF-16, big-endian",
    "utf-32": "UTF-32",
    "cp1252": "Western European (Windows-1252)",
}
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
_LONGEST_LINE = 1_000_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_SAMPLE = 400
_BATCH = 60_000  # characters


def in_utf8(data: bytes, choices: Choices) -> bytes:
    import chardet

    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_DETECTED, compat_names=False)["encoding"]
    encoding = choices.decide("encoding", "Character encoding", _DETECTED | _CHOSEN, found or "")
    try:
        return data.decode(encoding).encode()
    except (LookupError, UnicodeError) as fault:
        raise DataError("This is no text file or workbook. Save it as CSV or xlsx, or choose its encoding.") from fault


def separator_of(opening: str, choices: Choices) -> str:
    return choices.decide("separator", "Columns are separated by", _LABELS, _guess(opening))


def split(data: bytes, separator: str, limits: Limits) -> tuple[list[Cells], str]:
    """The columns, and how they were told apart: the separator, or "position"."""
    limits.check_rows(max(data.count(b"\n"), data.count(b"\r")) - 1)
    if separator == "spaces":
        return _split_spaced(data, limits)
    mark = SEPARATORS[separator]
    counts = Counter(line.count(mark) for line in islice(_lines(data, mark, limits), 2000) if line.strip())
    usual = max(counts, key=lambda count: counts[count] * bool(count), default=0)
    # Mending is slow, so a file with no other sign of trouble is first read without it.
    attempts = [(False, True)] * (mark != "\t" or b'"' not in data) + [(True, True), (True, False)]
    for mended, strict in attempts:
        lines = _lines(data, mark, limits)
        if mended:
            lines = _with_stray_quotes_as_text(lines, mark, usual)
        reader = csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            columns = columns_of(reader if strict else _one_line_each(reader), limits, len(data))
            if mended or not columns or len(columns[0]) == reader.line_num:
                return columns, separator
    raise DataError("A cell is longer than any table's. Look for a quotation mark that is never closed.")


def _with_stray_quotes_as_text(lines: Iterable[str], mark: str, usual: int) -> Iterator[str]:
    """A line that has all `usual` separators is a whole row, so a quotation mark in it cannot open a longer cell."""
    opens = re.compile(rf'(?:^|{re.escape(mark)}) *"(?:[^"]|"")*+$')
    swallows_tab = re.compile(r'(?:^|\t) *"[^"\t]*\t')
    inside = False
    for line, following in pairwise(chain(lines, [""])):
        odd = line.count('"') % 2 == 1
        if inside:
            inside = not odd
        elif odd and opens.search(line):
            own, more = line.count(mark), following.count(mark)
            # A remark may hold commas, but hardly a tab.
            whole = own + more > usual if mark == "\t" else own == more == usual
            inside = not (usual and (whole or (own == usual and not following)))
            line = line if inside else _literal(line, mark)
        elif mark == "\t" and '"' in line and line.count(mark) == usual and swallows_tab.search(line):
            line = _literal(line, mark)
        yield line


def _literal(line: str, mark: str) -> str:
    cells = line.rstrip("\n").split(mark)
    return mark.join(c if _QUOTED.fullmatch(c) else '"' + c.replace('"', '""') + '"' for c in cells) + "\n"


def _one_line_each(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    """Where quoting is faulty, a cell of several lines has swallowed the rows below it."""
    for number, row in enumerate(rows, 1):
        if any("\n" in cell or "\r" in cell for cell in row):
            raise DataError(f"Row {number} opens a quotation mark that is not closed in its cell.")
        yield row


def _lines(data: bytes, mark: str, limits: Limits) -> Iterator[str]:
    def batches(text: io.TextIOWrapper) -> Iterator[list[str]]:
        while block := text.read(_BATCH) + text.readline(_LONGEST_LINE):
            lines = io.StringIO(block).readlines()
            if max(map(len, lines)) > limits.columns:
                lines = [_checked(line, mark, limits) if len(line) > limits.columns else line for line in lines]
            yield lines

    return chain.from_iterable(batches(io.TextIOWrapper(io.BytesIO(data), "utf-8")))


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


def _split_spaced(data: bytes, limits: Limits) -> tuple[list[Cells], str]:
    def lines() -> Iterator[str]:
        return _lines(data, " ", limits)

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
