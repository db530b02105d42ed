"""One file or sheet on its way from bytes to data sets. A fault is recorded, so that the preview can still show it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.export import CREDIT_COLUMN, as_written
from birddash.data.kinds import KINDS
from birddash.data.reading.accounting import accounted
from birddash.data.reading.choices import Choices, Decision, listed, quoted
from birddash.data.reading.dates import time_headings
from birddash.data.reading.delimited import in_utf8, separator_of, split
from birddash.data.reading.harmless import find_harmless
from birddash.data.reading.header import NoTable, table_of
from birddash.data.reading.limits import Limits
from birddash.data.reading.mapped import Mapped, Summary
from birddash.data.reading.mapping import assign_roles
from birddash.data.reading.meanings import find_meanings
from birddash.data.reading.profile import Profile
from birddash.data.reading.profiles import PROFILES
from birddash.data.reading.recognition import Guess, counts_or_survey, kind_of
from birddash.data.reading.reshaping import in_usual_layout
from birddash.data.reading.sentence import sentence
from birddash.data.reading.shapes import READERS
from birddash.data.reading.table import Table

SKIP = "skip"
_KINDS = {kind: KINDS[kind].label for kind in READERS} | {SKIP: "Leave this table out"}


@dataclass(eq=False)
class Part:
    name: str  # the file, or file/sheet
    title: str
    packed: bool  # one of several in a workbook, archive or folder, which need not all be data
    choices: Choices
    hidden: bool = False
    download: bytes = b""  # its content, if it may be a table that birddash wrote
    table: Table | None = None
    profile: Profile | None = None
    is_lent: bool = False  # it only completes another table
    guess: Guess = field(default_factory=Guess)
    kind: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)  # for each column that is not kept, why not
    datasets: list[Dataset] = field(default_factory=list)
    summary: Summary = field(default_factory=Summary)
    sentence: str = ""
    problem: str = ""
    _mapped: Mapped | None = None

    @property
    def decisions(self) -> list[Decision]:
        return list(self.choices.decisions.values())

    @contextmanager
    def recording_faults(self) -> Iterator[None]:
        try:
            yield
        except DataError as fault:
            self.record(fault)

    def record(self, fault: DataError) -> None:
        if self.choices.given("kind") == SKIP or (self.packed and isinstance(fault, NoTable)):
            self.choices.note(f"Left out. {fault}")
        else:
            self.problem = str(fault)
        left_out = Decision(self.name, "kind", "This table holds", {SKIP: _KINDS[SKIP]}, "" if self.problem else SKIP)
        self.choices.decisions.setdefault("kind", left_out)

    def open(self, data: bytes, limits: Limits, is_sheet: bool) -> None:
        """Find the table in a text file, or in a workbook's sheet that has been turned into CSV."""
        data = data if is_sheet else in_utf8(data, self.choices)
        opening = data[:400_000].decode(errors="ignore")  # the cut may fall inside a letter
        self.profile = next((each for each in PROFILES if each.recognises(self.name, opening)), None)
        if self.profile and self.profile.opens:
            self.table, self.profile = self.profile.opens(data.decode(), self.choices, limits)
            return
        columns, separator = split(data, "comma" if is_sheet else separator_of(opening, self.choices), limits)
        table = table_of(columns, "sheet" if is_sheet else separator, self.choices)
        self.table = in_usual_layout(table, self.choices, limits)

    def lend_to(self, other: "Part") -> None:
        """Complete the other's table, if this is its companion."""
        if self.table is None or other.table is None or other is self or other.is_lent:
            return
        for profile in [self.profile] if self.profile else [each for each in PROFILES if each.lends]:
            fits = profile is self.profile or profile.fits(self.table)
            if profile.lends and fits and (completed := profile.lends(self.table, other.table)):
                (other.table, other.profile), self.is_lent = completed, True
                self.choices.note(f"Used with {other.name}, as {profile.name}.")

    def recognise(self, limits: Limits) -> None:
        if self.table is None or self.is_lent or self.problem:
            return
        profile = self.profile = self.profile or next((p for p in PROFILES if p.kind and p.fits(self.table)), None)
        if self.table.headed:  # next year's file has one more column of years
            self.choices.recall(set(self.table.columns) - set(time_headings(list(self.table.columns))))
        if profile:
            self.choices.settled = profile.answers
            self.choices.note(f"Recognised as {profile.name}.")
            self.table = profile.prepare(self.table, self.choices)
        self._mapped = mapped = Mapped(self.table, self.choices, limits, self.title, profile.missing if profile else "")
        find_meanings(mapped, profile)
        if profile:
            self.guess = counts_or_survey(mapped) if profile.kind == "survey" else Guess(profile.kind)
        else:
            find_harmless(mapped)
            self.guess = kind_of(mapped, self.packed)

    def read(self, wanted: str | None) -> None:
        """`wanted` is the kind to take the table as, if it could be that."""
        if (mapped := self._mapped) is None:
            return
        if (kind := self._kind(wanted, mapped.table.headed)) == SKIP:
            self._skip(mapped)
            return
        self.kind, settled = kind, set(self.choices.decisions)
        with self.recording_faults():
            assign_roles(mapped, kind, declared=bool(self.profile))
            self.roles = mapped.roles
            mapped, self.unused = accounted(mapped, kind, self.profile.name if self.profile else "")
            datasets, self.summary = READERS[kind](mapped)
            credit = mapped.table[CREDIT_COLUMN].sample[:1] if CREDIT_COLUMN in self.unused else []
            self.datasets = [replace(each, source=credit[0]) if credit else each for each in datasets]
            self.sentence = sentence(kind, mapped, datasets, self.summary) if datasets else ""
        if mapped.table.headed and self.choices.decisions["kind"].open:  # the others may not arise once it is known
            self.choices.withdraw_questions(keeping=settled)
        self._take_as_written()

    def _take_as_written(self) -> None:
        """A table downloaded from birddash, and unchanged, had its questions answered when it was first saved."""
        unsettled = any(each.open for each in self.decisions) and not any(each.answered for each in self.decisions)
        if self.download and unsettled and (dataset := as_written(self.kind, self.download, self.name)):
            self.datasets, self.problem, self.choices.notes = [dataset], "", ["Read exactly as birddash wrote it."]
            self.choices.decisions["kind"] = replace(self.choices.decisions["kind"], asked=False)
            self.choices.withdraw_questions()

    def _kind(self, wanted: str | None, headed: bool) -> str:
        guess, taken = self.guess, wanted in (*self.guess.could_be, self.guess.kind)
        default = wanted if wanted and taken else SKIP if self.hidden else guess.kind or SKIP
        doubt = "" if default == SKIP or (taken and (headed or default == "climate")) else guess.doubt
        likely = {kind: _KINDS[kind] for kind in (default, *guess.could_be, SKIP)}
        options = likely if doubt and self.choices.given("kind") is None and headed else _KINDS
        return self.choices.decide("kind", doubt or "This table holds", options, default, ask=bool(doubt))

    def _skip(self, mapped: Mapped) -> None:
        self.choices.withdraw_questions()
        if self.choices.decisions["kind"].answered or self.profile:
            return
        headings = listed([quoted(heading) for heading in mapped.table.columns], 6)
        why = f"Its columns ({headings}) are not those of any kind of data set, such as a year and a count."
        if self.packed:
            self.choices.note("Left out, as a hidden sheet." if self.hidden else f"Left out. {why}")
        elif mapped.having("species", "common_name", "site") and not mapped.sizes:
            self.choices.note("Left out, as a list of names without years or measurements.")
        else:
            self.problem = f"{why} Say what it holds (kind), and which column is which."
            # With “leave it out” already chosen, the page would offer no way to choose it.
            self.choices.decisions["kind"] = replace(self.choices.decisions["kind"], value="")

    @property
    def is_nameless(self) -> bool:
        """Whether its birds have no name but the one that the file's gives them."""
        named = {"species", "common_name"} & set(self.roles.values()) or self.choices.given("name")
        return "name" in self.choices.decisions and not named

    def rename(self, new: str) -> None:
        old = self.choices.decisions["name"]
        for at, dataset in enumerate(self.datasets):
            columns = dataset.table.columns.intersection(["population", "species", *["site"] * (self.kind == "counts")])
            named = {column: dataset.table[column].replace(old.value, new) for column in columns}
            self.datasets[at] = replace(dataset, table=dataset.table.assign(**named))
        self.choices.decisions["name"] = replace(old, value=new)
