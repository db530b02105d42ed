"""What a reading decided and what it must ask, as data from which the page and the flags derive."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from birddash.data.errors import DataError

# These change what the numbers mean, so the preview shows them unfolded.
_PROMINENT = frozenset(
    "kind name unit season first-year unlisted sum months winter scale years-from block upper-row summed "
    "not-sampled group counts-from interval visits quantities age ages coordinates new-year".split()
)
Memory = Mapping[str, Mapping[str, str]]  # the answers given to earlier tables, by the signature of their headings
_OF_ONE_FILE = frozenset("name series first-year age encoding separator header block stray-year".split())
_LONGEST_QUESTION = 600  # characters


@dataclass(frozen=True)
class Decision:
    table: str
    id: str
    wording: str
    options: Mapping[str, str]  # value -> label
    value: str  # for an open question, only what the preview shows meanwhile
    asked: bool = False  # the file does not settle it
    answered: bool = False
    free: bool = False  # any text may be given, not only an option
    recalled: bool = False  # answered as for an earlier table

    @property
    def open(self) -> bool:
        return self.asked and not self.answered

    @property
    def prominent(self) -> bool:
        code_page = self.id == "encoding" and not self.value.startswith(("utf", "ascii"))
        return code_page or self.recalled or self.id in _PROMINENT

    @property
    def key(self) -> str:
        """Answers this table alone. The bare id answers every table."""
        return f"{self.table}:{self.id}" if self.table else self.id


@dataclass
class Choices:
    """Collects the decisions and notes of one table while it is read."""

    table: str
    answers: Mapping[str, str]
    lenient: bool = False  # pass over an answer that is no option, as when an earlier change has outdated it
    decisions: dict[str, Decision] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    memory: Memory = field(default_factory=dict)
    signature: str = ""  # of the table's headings, once they are known
    settled: Mapping[str, str] = field(default_factory=dict)  # by the rules of a known export

    def recall(self, headings: Iterable[str]) -> None:
        """From now on, a question is answered as it was for the last table with these headings."""
        self.signature = hashlib.sha256("\n".join(sorted(map(str.casefold, headings))).encode()).hexdigest()[:16]

    @property
    def to_remember(self) -> dict[str, str]:
        answered = {id: each.value for id, each in self.decisions.items() if each.answered and id not in _OF_ONE_FILE}
        return {**self.memory.get(self.signature, {}), **answered} if answered and self.signature else {}

    def given(self, id: str) -> str | None:
        return self.answers.get(f"{self.table}:{id}", self.answers.get(id, self.memory.get(self.signature, {}).get(id)))

    def decide(
        self, id: str, wording: str, options: Mapping[str, str], default: str, ask: bool = False, free: bool = False
    ) -> str:
        """The user's answer, or else the default. With `ask`, nothing is analysed or saved until the user answers."""
        given, typed = self.given(id), id in self.answers or f"{self.table}:{id}" in self.answers
        if self.settled.get(id) in options:
            default, ask = self.settled[id], False
        if given is not None and not free and given not in options:
            if typed and not self.lenient:
                raise DataError(f"“{given}” is no answer to {id}. Choose from: {', '.join(options)}.")
            given = None
        if earlier := self.decisions.get(id):
            if ask:
                wording = _joined(earlier.wording, wording) if earlier.asked else wording
                self.decisions[id] = replace(earlier, wording=wording, asked=True)
            return earlier.value
        value, answered = default if given is None else given, given is not None
        recalled = answered and not typed
        self.decisions[id] = Decision(self.table, id, wording, options, value, ask, answered, free, recalled)
        return value

    def ask(self, id: str, wording: str, /, **options: str) -> str:
        """The preview shows the first option meanwhile."""
        return self.decide(id, wording, options, next(iter(options)), ask=True)

    def text(self, id: str, wording: str, default: str = "") -> str:
        return self.decide(id, wording, {}, default, free=True).strip()

    def withdraw_questions(self, keeping: Collection[str] = ()) -> None:
        self.decisions = {id: each for id, each in self.decisions.items() if id in keeping or not each.open}

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def _joined(earlier: str, later: str) -> str:
    """One question that several columns raise: it is put once, with the cause in each while there is room."""
    question, mark, cause = later.partition("? ")
    more = cause if question + mark in earlier else later
    return earlier if more in earlier or len(earlier) + len(more) > _LONGEST_QUESTION else f"{earlier} {more}"


def listed(items: list[str], most: int = 5, total: int | None = None) -> str:
    """The first few, and how many more there are."""
    more = (len(items) if total is None else total) - min(most, len(items))
    return ", ".join(items[:most]) + (f" and {more:,} more" if more > 0 else "")


def quoted(text: str) -> str:
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"
