"""From files to a study: bytes, then tables, then columns with roles, then validated data sets."""

import shlex
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.export import as_written
from birddash.data.kinds import KINDS
from birddash.data.reading.assembly import assembled
from birddash.data.reading.choices import Choices, Decision, Memory
from birddash.data.reading.limits import DEFAULT_LIMITS, Limits
from birddash.data.reading.parts import Part
from birddash.data.reading.sources import Opener, Plain, Source, is_workbook, unpacked_size
from birddash.data.reading.workbook import sheets_of
from birddash.data.study import Study

_COMPANIONS = ("sites", "tree", "life_history")


@dataclass(frozen=True, eq=False)
class Reading:
    """What was made of some files. While a question is open, `datasets` only show what one answer would give."""

    name: str
    parts: list[Part]
    datasets: dict[str, Dataset]
    choices: Choices  # those that concern several tables

    @property
    def decisions(self) -> list[Decision]:
        return [each for part in self.parts for each in part.decisions] + list(self.choices.decisions.values())

    @property
    def questions(self) -> list[Decision]:
        return [each for each in self.decisions if each.open]

    @property
    def problems(self) -> list[str]:
        return [f"{part.name}: {part.problem}" for part in self.parts if part.problem]

    @property
    def main(self) -> Part | None:
        """The first table that is more than a companion to others."""
        used = [part for part in self.parts if part.kind]
        return min(
            used,
            key=lambda part: (part.kind in _COMPANIONS, part.packed and list(KINDS).index(part.kind)),
            default=None,
        )

    @property
    def refusal(self) -> str:
        """Why these files make no study yet, or "" if they do."""
        if self.questions or self.problems:
            return "\n".join([*map(self.asking, self.questions), *self.problems])
        notes = [f"{part.name}: {note}" for part in self.parts[:5] for note in part.choices.notes[-1:]]
        return "" if self.datasets else "\n".join(["There is no table here that birddash can use.", *notes])

    @property
    def to_remember(self) -> dict[str, dict[str, str]]:
        """The answers that will hold for the next tables with the same headings."""
        return {part.choices.signature: kept for part in self.parts if (kept := part.choices.to_remember)}

    def study(self) -> Study:
        if self.refusal:
            raise DataError(self.refusal)
        return Study.of(self.name, self.datasets.values())

    def flag(self, decision: Decision) -> str:
        """How the command line answers it."""
        shared = sum(each.id == decision.id for each in self.decisions) > 1
        return f"--read {shlex.quote(decision.key if shared else decision.id)}={'|'.join(decision.options) or 'TEXT'}"

    def asking(self, question: Decision) -> str:
        return f"{question.table}: {question.wording} Answer with {self.flag(question)}".removeprefix(": ")


def examine(
    sources: Sequence[Source],
    answers: Mapping[str, str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    lenient: bool = False,
    remembered: Memory | None = None,
    progress: Callable[[str, float], None] = lambda stage, share: None,
) -> Reading:
    """Read as far as is possible.

    With `lenient`, an answer that is no longer an option is passed over. `remembered` gathers `Reading.to_remember`.
    """
    if not sources:
        raise DataError("Give at least one file.")
    maker = _PartMaker(Opener(limits), Choices("", answers or {}, lenient, memory=remembered or {}))
    by_source = []
    for at, source in enumerate(sources):
        progress(f"Opening {source.name}", 0.6 * at / len(sources))
        by_source.append(list(maker.parts_of(source)))
    parts = [part for own in by_source for part in own]
    for companion in parts:
        companion.lend_to(parts)
    for part in parts:
        with part.recording_faults():
            part.recognise()
    for source, own in zip(sources, by_source, strict=True):
        found = any(source.expect in (part.kind, part.guess.kind) and not part.guess.doubt for part in own)
        for part in own:
            progress(f"Reading {part.name}", 0.6 + 0.4 * parts.index(part) / len(parts))
            with part.recording_faults():
                passed_over = len(own) > 1 and (found or not part.guess.kind or part.guess.kind == "climate")
                part.read(None if passed_over else source.expect, limits)
    for part, content in maker.downloads.items():
        _take_as_written(part, content)
    limits.check_rows(sum(len(part.datasets[0].table) for part in parts if part.datasets))
    choices = Choices("", answers or {}, lenient)
    first = PurePosixPath(sources[0].name)
    name = parts[0].title if parts and not parts[0].packed and parts[0].name == first.name else first.stem
    return Reading(name or "Study", parts, assembled(parts, choices), choices)


def _take_as_written(part: Part, content: bytes) -> None:
    """A table downloaded from birddash, and unchanged, had its questions answered when it was first saved."""
    decisions = part.choices.decisions
    if (
        not part.kind
        or not any(each.open for each in decisions.values())
        or any(each.answered for each in decisions.values())
    ):
        return
    if dataset := as_written(part.kind, content, part.name):
        part.datasets, part.problem = [dataset], ""
        part.choices.decisions = {
            id: replace(each, asked=False) for id, each in decisions.items() if id == "kind" or not each.asked
        }
        part.choices.notes[:] = ["Read exactly as birddash wrote it."]


@dataclass
class _PartMaker:
    """Opens files into parts with distinct names."""

    opener: Opener
    choices: Choices  # what those of each part start from
    names: list[str] = field(default_factory=list)
    downloads: dict[Part, bytes] = field(default_factory=dict)  # the files that may be birddash's own

    def parts_of(self, source: Source) -> Iterator[Part]:
        try:
            for file in self.opener.open(source):
                yield from self._parts(file)
        except DataError as fault:
            part = self._part(source.name, "", False)
            with part.recording_faults():
                raise fault
            yield part

    def _parts(self, file: Plain) -> Iterator[Part]:
        limits, stem = self.opener.limits, PurePosixPath(file.name).stem
        title = file.folder if stem.lower() in KINDS and file.folder else stem
        if not is_workbook(file.data):
            part = self._part(file.name, title, file.packed)
            # Spreadsheets that write a byte-order mark also end their lines with a carriage return.
            if file.data.startswith(BOM_UTF8) and b"\r" not in file.data:
                self.downloads[part] = file.data
            with part.recording_faults():
                part.open(file.data, limits)
            yield part
            return
        self.opener.spend(size := unpacked_size(file.data))
        sheets = [sheet for sheet in sheets_of(file.data, size, limits) if sheet.csv.strip(b',\n"')]
        if not sheets:
            raise DataError("The workbook is empty.")
        for sheet in sheets:
            unnamed = len(sheets) == 1 or sheet.name.lower() in (*KINDS, "main", "data")
            name = file.name if len(sheets) == 1 else f"{file.name}/{sheet.name}"
            part = self._part(name, title if unnamed else sheet.name, file.packed or len(sheets) > 1)
            part.hidden = sheet.hidden
            with part.recording_faults():
                part.open(sheet.csv, limits, is_sheet=True)
            yield part

    def _part(self, name: str, title: str, packed: bool) -> Part:
        self.names.append(name)
        if title:
            self.opener.limits.check_tables(len(self.names))
        copies = self.names.count(name)
        name = f"{name} ({copies})" if copies > 1 else name
        return Part(
            name, " ".join(title.split()) or "Data", packed, replace(self.choices, table=name, decisions={}, notes=[])
        )
