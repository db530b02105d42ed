"""What a known export declares about itself."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.table import Table, as_written
from birddash.data.reading.words import WEAK, squeezed

_WHEN = {"year", "date", "month", "day", "doy"}


@dataclass(frozen=True)
class Profile:
    """Patterns match whole headings, in lower case and without spaces or signs.

    Attributes
    ----------
    name, kind
        What the export is called, and the kind of data that it holds. “skip” leaves it out. Without a
        kind, it is read as any table is, unless it is lent to another.
    signature
        Patterns that must each match some heading.
    columns
        The role of the headings that are given in full or match a pattern. Of several patterns for one role, the first
        that finds a filled column holds. Years, dates and months are found as in any table, unless one is declared.
    others
        The role of any other column of numbers. Other text is never kept.
    missing
        Its codes for missing, with spaces between.
    answers
        What its rules settle, such as that a species not listed was absent.
    recognises, opens
        For a format that its headings do not give away: a test of the file's name and first lines, and what makes
        the table from its text where that is no plain one.
    prepare
        Mends the table before it is read.
    lends
        Given its own table and another, returns that other completed, or None if they do not belong together.
    """

    name: str
    kind: str = ""
    signature: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    others: str = "aside"
    missing: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    recognises: Callable[[str, str], object] | None = None
    opens: Callable[[str, Choices, Limits], "Opened"] | None = None
    prepare: Callable[[Table, Choices], Table] | None = None
    lends: Callable[[Table, Table], "Opened | None"] | None = None

    def fits(self, table: Table) -> bool:
        return bool(self.signature) and all(matching(table, pattern) for pattern in self.signature)

    def declare(self, table: Table, generic: Mapping[str, tuple[str, int]]) -> dict[str, tuple[str, int]]:
        """Each column's meaning and rank, given those that the generic path would find."""
        declared: dict[str, tuple[str, int]] = {h: (self.columns[h], 0) for h in table.columns if h in self.columns}
        for pattern, role in self.columns.items():
            found = [] if pattern in table.columns else [h for h in matching(table, pattern) if h not in declared]
            filled = role == "aside" or any(table.columns[each].sample for each in found)
            taken = role not in ("aside", "sex", "age") and (role, 0) in declared.values()
            declared |= dict.fromkeys(found, (role if filled and not taken else "aside", 0))
        timely = {"yearly", "monthly"} | (set() if _WHEN & set(self.columns.values()) else {*_WHEN, "time"})
        wide = any(role in ("yearly", "monthly") for role, _ in generic.values())
        others = {
            h: (self.others if cells.numeric and not wide else "aside", WEAK) for h, cells in table.columns.items()
        }
        return others | {heading: found for heading, found in generic.items() if found[0] in timely} | declared


Opened = tuple[Table, Profile | None]  # None leaves it to the table's headings


def matching(table: Table, pattern: str) -> list[str]:
    return [heading for heading in table.columns if re.fullmatch(pattern, squeezed(as_written(heading)))]
