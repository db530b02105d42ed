"""Files in, validated data sets out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from birddash.data.dataset import Dataset
from birddash.data.export import as_written
from birddash.data.kinds import KINDS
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

    What a file holds, and how it is laid out, is recognised from its contents. Nothing is guessed where that is
    ambiguous.

    Parameters
    ----------
    *paths
        The files and folders.
    answers
        Settles the questions that a file leaves open, as in `{"repeats": "max"}`. The error names the question and its
        choices.
    expect
        For each path in turn, the kind of data wanted from it, should it be readable as several.
    limits
        The largest files and tables to accept.

    Returns
    -------
    Study
        The data sets that were found.

    Raises
    ------
    DataError
        If a file is faulty, or leaves a question open.

    Examples
    --------
    >>> import pandas as pd
    >>> from birddash.data import read
    >>> pd.DataFrame({"year": [2001, 2002, 2003], "count": [10, 12, 9]}).to_csv("made_up.csv", index=False)
    >>> [series.counts.tolist() for series in read("made_up.csv").populations.values()]
    [[10.0, 12.0, 9.0]]
    """
    exact = [] if answers else [_of_a_bundle(Path(path), limits) for path in paths]
    if exact and all(exact):
        return Study.of(Path(paths[0]).resolve().parents[1].name, filter(None, exact))
    return examine(sources_of(paths, expect), answers, limits).study()


def _of_a_bundle(path: Path, limits: Limits) -> Dataset | None:
    """A report's bundle holds data whose questions were all answered before they were saved."""
    if path.stem in KINDS and path.is_file() and (path.resolve().parent.parent / "report.json").is_file():
        limits.check_file(path.stat().st_size)
        return as_written(path.stem, path.read_bytes(), path.name)
    return None


def sources_of(paths: Sequence[str | Path], expect: Sequence[str | None] = ()) -> list[Source]:
    kinds = [*expect, *[None] * len(paths)]
    return [
        Source(path.name or path.resolve().name, path, kind)
        for path, kind in zip(map(Path, paths), kinds, strict=False)
    ]
