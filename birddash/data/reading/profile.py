"""What a known export declares about itself."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from birddash.data.reading.choices import Choices
from birddash.data.reading.dates import as_written
from birddash.data.reading.limits import Limits
from birddash.data.reading.roles import TIMES
from birddash.data.reading.table import Table
from birddash.data.reading.words import squeezed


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
    recognises: Callable[[str, str], object] = lambda name, opening: False
    opens: Callable[[str, Choices, Limits], "Opened"] | None = None
    prepare: Callable[[Table, Choices], Table] = lambda table, choices: table
    lends: Callable[[Table, Table], "Opened | None"] | None = None

    def fits(self, table: Table) -> bool:
        return bool(self.signature) and all(matching(table, pattern) for pattern in self.signature)

    def declare(self, table: Table, generic: Mapping[str, str]) -> dict[str, str]:
        """Each column's meaning, given those that the generic path would find."""
        timely = {"yearly", "monthly"} | (set() if {*TIMES} & {*self.columns.values()} else {*TIMES, "time"})
        others = "aside" if {"yearly", "monthly"} & set(generic.values()) else self.others
        found = {h: said if said in timely else others if table[h].numeric else "aside" for h, said in generic.items()}
        return found | self._declared(table)

    def _declared(self, table: Table) -> dict[str, str]:
        declared = {heading: self.columns[heading] for heading in table.columns if heading in self.columns}
        for pattern, role in self.columns.items():
            found = [] if pattern in table.columns else [h for h in matching(table, pattern) if h not in declared]
            wanted = any(table[each].sample for each in found) and role not in declared.values()
            declared |= dict.fromkeys(found, role if wanted else "aside")
        return declared


Opened = tuple[Table, Profile | None]  # None leaves it to the table's headings


def matching(table: Table, pattern: str) -> list[str]:
    return [heading for heading in table.columns if re.fullmatch(pattern, squeezed(as_written(heading)))]
