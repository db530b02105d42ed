"""A folder of files as studies."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS
from birddash.data.names import file_stem
from birddash.data.reading import Limits, Reading, examine, sources_of
from birddash.data.reading.limits import DEFAULT_LIMITS
from birddash.data.reading.sources import data_files
from birddash.data.study import Study

log = logging.getLogger(__name__)

_DEEPEST = 3
_SHARED = ("life_history", "tree")  # matched by species, so they fit any study in their folder or below it


def library_studies(folder: Path, limits: Limits = DEFAULT_LIMITS) -> dict[str, Study]:
    """Each subfolder whose files are of different kinds is one study, and so is each other file, by its slug.

    A file that is faulty or leaves a question open is logged and left out.
    """
    if not folder.is_dir():
        raise DataError(f"The library {folder} is no folder.")
    return {file_stem(" ".join(path).removesuffix(".csv")): study for path, study in _studies(folder, (), {}, limits)}


def _studies(
    folder: Path, path: tuple[str, ...], shared: dict[str, Dataset], limits: Limits
) -> Iterator[tuple[tuple[str, ...], Study]]:
    try:
        files = data_files(folder)
        below = sorted(each for each in folder.iterdir() if each.is_dir() and not each.name.startswith("."))
    except OSError as fault:
        log.warning("Left out of the library: %s", fault)
        return
    whole = examine(sources_of([folder]), limits=limits) if path and files else None
    if whole and _is_one_study(whole):
        found = {path: whole}
    else:
        found = {(*path, file.name): examine(sources_of([file]), limits=limits) for file in files}
    own: dict[str, Dataset] = {}
    for reading in found.values():
        if reading.refusal:
            log.info("Left out of the library: %s", reading.refusal)
        else:
            own = {kind: reading.datasets[kind] for kind in _SHARED if kind in reading.datasets} | own
    shared = shared | own
    for where, reading in found.items():
        if not reading.refusal and (where == path or not set(reading.datasets) <= set(_SHARED)):
            yield where, _study(where, reading, shared)
    for each in below if len(path) < _DEEPEST else ():
        yield from _studies(each, (*path, each.name), shared, limits)


def _is_one_study(reading: Reading) -> bool:
    kinds = [part.kind for part in reading.parts if part.kind]
    return not reading.refusal and (len(set(kinds)) == len(kinds) or set(kinds) - {"climate"} == {"ensemble"})


def _study(path: tuple[str, ...], reading: Reading, shared: dict[str, Dataset]) -> Study:
    study = reading.study()
    held = ", ".join(KINDS[kind].label.lower() for kind in study.datasets)
    if any("species" in dataset.table for dataset in study.datasets.values()):
        study = study.with_datasets(*(dataset for kind, dataset in shared.items() if kind not in study))
    name = " ".join(Path(path[-1]).stem.replace("_", " ").split()) or path[-1]
    described = f"{'/'.join(path)}: {held}."
    return replace(
        study, name=name[:1].upper() + name[1:], description=described, simulated="simulated" in name.lower()
    )
