"""How every command reads its files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from birddash.data import DataError, Study, read
from birddash.data.reading import Limits

ReadingOption = Annotated[
    list[str] | None,
    typer.Option(
        "--read",
        metavar="ID=ANSWER",
        help="Answer a question about a file, or change how it is read. `birddash inspect` lists the ids. Repeatable.",
    ),
]


def parse_pairs(given: Sequence[str] | None, form: str) -> dict[str, str]:
    pairs = {}
    for pair in given or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise DataError(f"Write {form}, not “{pair}”.")
        pairs[key.strip()] = value.strip()
    return pairs


def parse_answers(reading: Sequence[str] | None) -> dict[str, str]:
    return parse_pairs(reading, "--read as ID=ANSWER, such as --read repeats=max")


def host_limits() -> Limits:
    if not any(name.upper().startswith("BIRDDASH_MAX_") for name in os.environ):
        return Limits()
    from birddash.service import Config  # brings the database's libraries, which no command needs otherwise

    return Limits.of_host(Config())


def load_study(*paths: Path | None, reading: Sequence[str] | None = None, expect: Sequence[str | None] = ()) -> Study:
    """Read files, folders, zips or workbooks as one study. `expect[i]` is the kind wanted from `paths[i]`."""
    kinds = [*expect, *[None] * len(paths)]
    given = [(path, kind) for path, kind in zip(paths, kinds, strict=False) if path is not None]
    wanted = [kind for _, kind in given]
    return read(*(path for path, _ in given), answers=parse_answers(reading), expect=wanted, limits=host_limits())
