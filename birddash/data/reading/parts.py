"""One file or sheet on its way from bytes to data sets. A fault is recorded, so that the preview can still show it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.export import CREDIT_COLUMN
from birddash.data.kinds import KINDS
from birddash.data.reading.accounting import accounted
from birddash.data.reading.blocks import one_below_another
from birddash.data.reading.choices import Choices, Decision, listed, quoted
from birddash.data.reading.delimited import in_utf8, separator_of, split
from birddash.data.reading.header import NoTable, table_of
from birddash.data.reading.limits import Limits
from birddash.data.reading.mapped import Mapped, Summary, without_last_total, without_notes
from birddash.data.reading.mapping import roles_of
from birddash.data.reading.meanings import Clues
from birddash.data.reading.numbers import declared_codes
from birddash.data.reading.precision import with_errors_apart
from birddash.data.reading.profile import Profile
from birddash.data.reading.profiles import PROFILES
from birddash.data.reading.recognition import Guess, kind_of
from birddash.data.reading.roles import COLUMN
from birddash.data.reading.row_kinds import time_headings
from birddash.data.reading.sentence import sentence
from birddash.data.reading.shapes import READERS
from birddash.data.reading.table import Table
from birddash.data.reading.turned import with_quantities_across, with_traits_across

SKIP = "skip"
_OPENING = 200_000  # characters that tell what kind of text a file is
_KINDS = {kind: KINDS[kind].label for kind in READERS} | {SKIP: "Leave this table out"}


@dataclass(eq=False)
class Part:
    name: str  # the file, or file/sheet
    title: str
    packed: bool  # one of several in a workbook, archive or folder, which need not all be data
    choices: Choices
    hidden: bool = False
    table: Table | None = None
    profile: Profile | None = None
    declared: str = ""  # the codes for missing that its notes state
    lent_to: str = ""  # the table that this one only completes
    guess: Guess = field(default_factory=lambda: Guess(""))
    kind: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)  # for each column that is not kept, why not
    datasets: list[Dataset] = field(default_factory=list)
    summary: Summary = field(default_factory=Summary)
    sentence: str = ""
    problem: str = ""
    _clues: Clues | None = None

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

    def open(self, data: bytes, limits: Limits, is_sheet: bool = False) -> None:
        """Find the table in a text file, or in a workbook's sheet that has been turned into CSV."""
        data = data if is_sheet else in_utf8(data, self.choices)
        opening = data[: 4 * _OPENING].decode(errors="ignore")[:_OPENING]  # the cut may fall inside a letter
        self.profile = next(
            (each for each in PROFILES if each.recognises and each.recognises(self.name, opening)), None
        )
        if self.profile and self.profile.opens:
            self.table, self.profile = self.profile.opens(data.decode(), self.choices, limits)
            return
        columns, separator = split(data, "comma" if is_sheet else separator_of(opening, self.choices), limits)
        whole = table_of(columns, "sheet" if is_sheet else separator, self.choices)
        table = without_notes(whole, self.choices)
        below = np.flatnonzero(whole.rows > table.rows[-1]).tolist()
        notes = "\n".join(" ".join(column[row] for column in whole.columns.values()) for row in below)
        self.declared = declared_codes(f"{table.preamble}\n{notes}")
        table = one_below_another(without_last_total(table, self.choices), self.choices, limits)
        self.table = with_errors_apart(with_quantities_across(with_traits_across(table), self.choices))

    def lend_to(self, parts: list["Part"]) -> None:
        """Complete those of the tables whose companion this is."""
        if (table := self.table) is None or len(parts) == 1:
            return
        for profile in (
            [self.profile] if self.profile else [each for each in PROFILES if each.lends and each.fits(table)]
        ):
            for other in parts:
                is_free = other is not self and not other.lent_to
                if profile.lends and is_free and other.table and (completed := profile.lends(table, other.table)):
                    (other.table, other.profile), self.lent_to = completed, other.name
                    self.choices.note(f"Used with {other.name}, as {profile.name}.")

    def recognise(self) -> None:
        if self.table is None or self.lent_to or self.problem:
            return
        self.profile = self.profile or next((each for each in PROFILES if each.kind and each.fits(self.table)), None)
        if self.table.headed:  # next year's file has one more column of years
            self.choices.recall(set(self.table.columns) - set(time_headings(list(self.table.columns))))
        if self.profile:
            self.choices.settled = self.profile.answers
            self.choices.note(f"Recognised as {self.profile.name}.")
            self.table = self.profile.prepare(self.table, self.choices) if self.profile.prepare else self.table
        self._clues = Clues(self.table, f"{self.name}/{self.title}", self.profile)
        self.guess = kind_of(self._clues, self.packed)

    def read(self, wanted: str | None, limits: Limits) -> None:
        """`wanted` is the kind to take the table as, if it could be that."""
        if (clues := self._clues) is None:
            return
        self.kind = self._kind(wanted, clues.table.headed)
        if self.kind == SKIP:
            self._skip(clues)
            return
        settled = set(self.choices.decisions)
        try:
            self.roles = roles_of(clues, self.kind, self.choices)
            missing = " ".join(filter(None, [self.declared, self.profile.missing if self.profile else ""]))
            mapped = Mapped(clues.table, self.roles, self.choices, limits, self.title, self.name, missing)
            mapped, self.unused = accounted(mapped, clues, self.kind)
            self.roles = mapped.roles
            if any(each.recalled for each in self.decisions if each.id.startswith(COLUMN)):
                self.choices.note("The columns have the roles that you gave them last time.")
            datasets, self.summary = READERS[self.kind](mapped)
            credit = clues.table.columns[CREDIT_COLUMN].sample[:1] if CREDIT_COLUMN in self.unused else []
            self.datasets = [replace(each, source=credit[0]) if credit else each for each in datasets]
            self.sentence = sentence(self.kind, mapped, datasets, self.summary) if datasets else ""
        finally:
            # The other questions may not arise once the kind is known.
            if clues.table.headed and self.choices.decisions["kind"].open:
                kept = {id: each for id, each in self.choices.decisions.items() if id in settled or not each.open}
                self.choices.decisions = kept

    @property
    def is_nameless(self) -> bool:
        """Whether its birds have no name but the one that the file's gives them."""
        return "name" in self.choices.decisions and not {"species", "common_name"} & set(self.roles.values())

    def rename(self, old: str, new: str) -> None:
        for at, dataset in enumerate(self.datasets):
            columns = dataset.table.columns.intersection(["population", "species", *["site"] * (self.kind == "counts")])
            named = {column: dataset.table[column].replace(old, new) for column in columns}
            self.datasets[at] = replace(dataset, table=dataset.table.assign(**named))
        if "name" in self.choices.decisions:
            self.choices.decisions["name"] = replace(self.choices.decisions["name"], value=new)

    def _kind(self, wanted: str | None, headed: bool) -> str:
        guess, taken = self.guess, wanted in (*self.guess.could_be, self.guess.kind)
        default = wanted if wanted and taken else SKIP if self.hidden else guess.kind or SKIP
        doubt = "" if default == SKIP or (taken and (headed or default == "climate")) else guess.doubt
        likely = {kind: _KINDS[kind] for kind in (default, *guess.could_be, SKIP)}
        options = likely if doubt and self.choices.given("kind") is None and headed else _KINDS
        return self.choices.decide("kind", doubt or "This table holds", options, default, ask=bool(doubt))

    def _skip(self, clues: Clues) -> None:
        self.kind, decisions = "", self.choices.decisions
        # What was doubtful about a table that is left out no longer matters.
        self.choices.decisions = {id: each for id, each in decisions.items() if id == "kind" or not each.open}
        if decisions["kind"].answered or self.profile:
            return
        headings = listed([quoted(heading) for heading in clues.table.columns], 6)
        why = f"Its columns ({headings}) are not those of any kind of data set, such as a year and a count."
        if self.packed:
            self.choices.note("Left out, as a hidden sheet." if self.hidden else f"Left out. {why}")
        elif clues.has("species", "common_name", "site") and not clues.sizes:
            self.choices.note("Left out, as a list of names without years or measurements.")
        else:
            self.problem = f"{why} Say what it holds (kind), and which column is which."
            # With “leave it out” already chosen, the page would offer no way to choose it.
            self.choices.decisions["kind"] = replace(decisions["kind"], value="")
