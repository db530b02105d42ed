"""What the symbols and terms mean. The entries are in glossary.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Term:
    name: str
    topic: str
    pattern: str  # finds it in a card's text, as a whole word; valid in both Python and JavaScript
    meaning: str
    symbol: str = ""


@cache
def glossary() -> tuple[Term, ...]:
    topics = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return tuple(
        Term(name, topic, entry["find"], " ".join(entry["means"].split()), entry.get("symbol", ""))
        for topic, entries in topics.items()
        for name, entry in entries.items()
    )
