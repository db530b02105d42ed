"""Lines of delimited text that a strict reading would lose: stray quotation marks, and rows broken over lines."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

_QUOTED = re.compile(r' *"(?:[^"]|"")*" *')
_LONGEST_BREAK = 12  # lines of one row


def with_stray_quotes_as_text(lines: Iterable[str], mark: str, usual: int) -> Iterator[str]:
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


def with_broken_rows_joined(lines: Iterable[str], mark: str) -> Iterator[str]:
    """Cells of several lines that lost their quotation marks. Together, their lines have the cells of the row above."""
    held: list[str] = []
    expected = 0
    for line in lines:
        count = line.count(mark)
        if count < expected and line.strip() and '"' not in line and len(held) < _LONGEST_BREAK:
            held.append(line)
            total = sum(each.count(mark) for each in held)
            if total == expected and any(mark not in each for each in held[1:-1]):
                yield " ".join(each.rstrip("\n") for each in held) + "\n"
                held = []
            if total <= expected:
                continue
        else:
            held.append(line)
        yield from held
        held, expected = [], count
    yield from held


def _literal(line: str, mark: str) -> str:
    cells = line.rstrip("\n").split(mark)
    return mark.join(c if _QUOTED.fullmatch(c) else '"' + c.replace('"', '""') + '"' for c in cells) + "\n"
