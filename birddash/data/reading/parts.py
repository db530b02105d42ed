"""One file or sheet on its way from bytes to data sets. A fault is recorded, so that the preview can still show it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS
from birddash.data.reading import mark, programs
from birddash.data.reading.blocks import one_below_another
from birddash.data.reading.choices import Choices, Decision, listed, quoted
from birddash.data.reading.delimited import separator_of, split
from birddash.data.reading.encoding import encoding_of
from birddash.data.reading.error_cells import with_errors_apart
from birddash.data.reading.header import NoTable, table_of
from birddash.data.reading.limits import Limits
from birddash.data.reading.mapped import Mapped, Summary, without_last_total, without_notes
from birddash.data.reading.mapping import roles_of
from birddash.data.reading.numbers import declared_codes
from birddash.data.reading.recognition import Clues, Guess
from birddash.data.reading.shapes import READERS
from birddash.data.reading.table import Table
from birddash.data.reading.turned import with_quantities_across

SKIP = "skip"
_ACCENTED = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")
_OPENING = 200_000  # bytes that tell what kind of text a file is
_KINDS = {kind: KINDS[kind].label for kind in READERS} | {SKIP: "Leave this table out"}


@dataclass(eq=False)
class Part:
    name: str  # the file, or file/sheet
    title: str
    packed: bool  # one of several in a workbook, archive or folder, which need not all be data
    choices: Choices
    hidden: bool = False
    kind: str = ""
    table: Table | None = None
    roles: dict[str, str] = field(default_factory=dict)
    datasets: list[Dataset] = field(default_factory=list)
    summary: Summary = field(default_factory=Summary)
    problem: str = ""
    commands: programs.TrimCommands | None = None  # where this is a TRIM command file
    clues: Clues | None = None
    guess: Guess = field(default_factory=lambda: Guess(""))
    declared: str = ""

    @property
    def decisions(self) -> list[Decision]:
        return list(self.choices.decisions.values())

    @contextmanager
    def recording_faults(self) -> Iterator[None]:
        try:
            yield
        except DataError as fault:
            if self.choices.given("kind") == SKIP or (self.packed and isinstance(fault, NoTable)):
                self.choices.note(f"Left out. {fault}")
            else:
                self.problem = str(fault)
            if "kind" not in self.choices.decisions:
                self.choices.decisions["kind"] = Decision(
                    self.choices.table, "kind", "This table holds", {SKIP: _KINDS[SKIP]}, "" if self.problem else SKIP
                )

    def open_sheet(self, csv: bytes, limits: Limits) -> None:
        self._take(table_of(split(csv, "utf-8", "comma", limits)[0], "sheet", self.choices), limits)

    def open_text(self, data: bytes, limits: Limits) -> None:
        encoding = encoding_of(data, self.choices)
        start = data[:_OPENING].decode(encoding, "replace")
        if not encoding.startswith(("utf", "ascii")) and (word := _ACCENTED.search(start)):
            self.choices.note(f"If {quoted(word[0])} is misspelt, choose another character encoding.")
        if commands := programs.trim_commands(start):
            self.commands = commands
            self.choices.note(commands.note)
        elif programs.is_tree(self.name, start):
            self.kind = "tree"
            self.datasets, self.summary = programs.read_tree(data.decode(encoding, "replace"), self.name, self.choices)
        elif mark.is_recovery_matrix(start):
            self.kind = "m_array"
            self.table, self.roles = mark.recovery_table(data.decode(encoding, "replace"))
        elif mark.is_mark(self.name, start):
            self.kind = "captures"
            self.table, self.roles = mark.mark_table(data.decode(encoding, "replace"), self.choices, limits)
        else:
            columns, separator = split(data, encoding, separator_of(start, self.choices), limits)
            self._take(table_of(columns, separator, self.choices), limits)

    def accompany(self, commands: programs.TrimCommands) -> None:
        if self.clues and not self.clues.table.headed:
            table, named = self.clues.table, commands.columns
            if len(table.columns) != 3 + len(named):
                named = {}
            headings = [*list(table.columns)[: len(table.columns) - len(named)], *named]
            self.table = replace(table, columns=dict(zip(headings, table.columns.values(), strict=True)))
            self.clues = replace(self.clues, table=self.table, trim=True, trim_roles=tuple(named.values()))
            self.declared = commands.missing
            self.guess = self.clues.guess(self.packed)

    def read(self, wanted: str | None, limits: Limits) -> None:
        """`wanted` is the kind to take the table as, if it could be that."""
        if self.table is None or self.problem:
            return
        if self.clues:
            taken = wanted in self.guess.could_be or wanted == self.guess.kind
            default = wanted if wanted and taken else SKIP if self.hidden else self.guess.kind or SKIP
            doubt = (
                ""
                if default == SKIP or (taken and self.table.headed) or (taken and default == "climate")
                else self.guess.doubt
            )
            likely = {kind: _KINDS[kind] for kind in (default, *self.guess.could_be, SKIP)}
            options = likely if doubt and self.choices.given("kind") is None and self.table.headed else _KINDS
            self.kind = self.choices.decide("kind", doubt or "This table holds", options, default, ask=bool(doubt))
            if self.kind == SKIP:
                self._skip()
                return
            self.roles = roles_of(self.clues, self.kind, self.choices)
        mapped = Mapped(self.table, self.roles, self.choices, limits, self.title, self.name, self.declared)
        settled = set(self.choices.decisions)
        try:
            self.datasets, self.summary = READERS[self.kind](mapped)
        finally:
            # The other questions may not arise once the kind is known.
            if self.table.headed and "kind" in settled and self.choices.decisions["kind"].open:
                kept = {id: each for id, each in self.choices.decisions.items() if id in settled or not each.open}
                self.choices.decisions = kept

    def _take(self, table: Table, limits: Limits) -> None:
        self.table = without_notes(table, self.choices)
        below = np.flatnonzero(table.rows > self.table.rows[-1]).tolist()
        notes = "\n".join(" ".join(column[row] for column in table.columns.values()) for row in below)
        self.declared = declared_codes(f"{table.preamble}\n{notes}")
        self.table = one_below_another(without_last_total(self.table, self.choices), self.choices, limits)
        self.table = with_errors_apart(with_quantities_across(self.table, self.choices))
        self.clues = Clues(self.table, f"{self.name}/{self.title}")
        self.guess = self.clues.guess(self.packed)

    def _skip(self) -> None:
        self.kind = ""
        # What was doubtful about a table that is left out no longer matters.
        self.choices.decisions = {
            id: each for id, each in self.choices.decisions.items() if id == "kind" or not each.open
        }
        if self.choices.decisions["kind"].answered or self.table is None:
            return
        headings = listed([quoted(heading) for heading in self.table.columns], 6)
        why = f"Its columns ({headings}) are not those of any kind of data set, such as a year and a count."
        if self.packed:
            self.choices.note("Left out, as a hidden sheet." if self.hidden else f"Left out. {why}")
        elif self.clues and self.clues.has("species", "common_name", "site") and not self.clues.unknown:
            self.choices.note("Left out, as a list of names without years or measurements.")
        else:
            self.problem = f"{why} Say what it holds (kind), and which column is which."
            # With “leave it out” already chosen, the page would offer no way to choose it.
            self.choices.decisions["kind"] = replace(self.choices.decisions["kind"], value="")
