"""Files in, validated data sets out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from birddash.data.reading.limits import DEFAULT_LIMITS, Limits
from birddash.data.reading.pipeline import Reading, examine
from birddash.data.reading.sources import Source
from birddash.data.study import Study

__all__ = ["Limits", "Reading", "Source", "examine", "read", "sources_of"]


def read(
    *paths: str | Path,
    answers: Mapping[str, str] | None = None,
    expect: Sequence[str | None] = (),
    limits: Limits = DEFAULT_LIMITS,
) -> Study:
    """Read files, folders, zips and workbooks as one study.

    Raises `DataError` where a file is faulty or leaves a question open. `answers` settles those, as in
    `{"repeats": "max"}`. `expect[i]` is the kind wanted from `paths[i]`, should it be readable as several.
    """
    return examine(sources_of(paths, expect), answers, limits).study()


def sources_of(paths: Sequence[str | Path], expect: Sequence[str | None] = ()) -> list[Source]:
    kinds = [*expect, *[None] * len(paths)]
    return [
        Source(path.name or path.resolve().name, path, kind)
        for path, kind in zip(map(Path, paths), kinds, strict=False)
    ]
