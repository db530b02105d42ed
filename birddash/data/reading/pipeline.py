"""From files to a study: bytes, then tables, then columns with roles, then validated data sets."""

import shlex
from codecs import BOM_UTF8
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import PurePosixPath

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS
from birddash.data.reading.choices import Choices, Decision, Memory
from birddash.data.reading.dates import as_written
from birddash.data.reading.joining import birds_of, joined_by_kind
from birddash.data.reading.limits import DEFAULT_LIMITS, Limits
from birddash.data.reading.parts import Part
from birddash.data.reading.sources import Opener, Source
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
        used.sort(key=lambda part: (part.kind in _COMPANIONS, part.packed and list(KINDS).index(part.kind)))
        return next(iter(used), None)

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
    opener, blank = Opener(limits), Choices("", answers or {}, lenient, memory=remembered or {})
    parts, by_source = list[Part](), []
    for at, source in enumerate(sources):
        progress(f"Opening {source.name}", 0.6 * at / len(sources))
        by_source.append(_open(source, opener, blank, parts))
    for companion, other in product(parts, parts):
        companion.lend_to(other)
    for part in parts:
        with part.recording_faults():
            part.recognise(limits)
    for source, own in zip(sources, by_source, strict=True):
        for part in own:
            progress(f"Reading {part.name}", 0.6 + 0.4 * parts.index(part) / len(parts))
            with part.recording_faults():
                part.read(_wanted_from(part, own, source.expect))
    limits.check_rows(sum(len(part.datasets[0].table) for part in parts if part.datasets))
    choices, first = replace(blank, decisions={}, notes=[]), PurePosixPath(sources[0].name)
    name = parts[0].title if parts and not parts[0].packed and parts[0].name == first.name else first.stem
    return Reading(name or "Study", parts, assembled(parts, choices), choices)


def _open(source: Source, opener: Opener, blank: Choices, parts: list[Part]) -> list[Part]:
    """The source's parts, which also join `parts` under distinct names. Their choices start from `blank`."""

    def added(name: str, title: str, packed: bool) -> Part:
        copies = sum(as_written(part.name) == name or part.name == name for part in parts)
        name = f"{name} ({copies + 1})" if copies else name
        choices = replace(blank, table=name, decisions={}, notes=[])
        parts.append(Part(name, " ".join(title.split()) or "Data", packed, choices))
        return parts[-1]

    before = len(parts)
    try:
        for text in opener.open(source):
            opener.limits.check_tables(len(parts) + 1)
            part = added(text.name, text.title, text.packed)
            # Spreadsheets that write a byte-order mark also end their lines with a carriage return.
            part.download = text.data if text.data.startswith(BOM_UTF8) and b"\r" not in text.data else b""
            part.hidden = text.hidden
            with part.recording_faults():
                part.open(text.data, opener.limits, text.is_sheet)
    except DataError as fault:
        added(source.name, "", False).record(fault)
    return parts[before:]


def _wanted_from(part: Part, among: list[Part], kind: str | None) -> str | None:
    """Of several tables, none is pressed into the kind if one is surely of it, or if it is no table of birds."""
    found = any(kind in (each.kind, each.guess.kind) and not each.guess.doubt for each in among)
    return None if len(among) > 1 and (found or part.guess.kind in ("", "climate")) else kind


def assembled(parts: Sequence[Part], choices: Choices) -> dict[str, Dataset]:
    """The data sets of several tables, as one of each kind."""
    for part in parts:  # traits that name no species are those of the one bird that is counted
        if part.kind == "life_history" and part.is_nameless and part.choices.decisions["name"].value == part.title:
            birds = birds_of(each for other in parts if other is not part for each in other.datasets)
            part.rename(birds[0] if len(birds) == 1 else part.title)
    every = [dataset for part in parts for dataset in part.datasets]
    return joined_by_kind(every, choices, any(part.kind == "sites" and part.profile for part in parts))
