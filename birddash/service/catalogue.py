"""From an entry of the catalogue to a stored study."""

from typing import TYPE_CHECKING

from birddash.data import DataError, Study
from birddash.data.catalogue import Downloads, Entry
from birddash.service.config import Config
from birddash.service.errors import AccessError, LoginNeeded

if TYPE_CHECKING:
    from birddash.service.visit import Visit

_NOTE = "From the catalogue"


def downloads(config: Config) -> Downloads:
    return Downloads(config.data_dir / "catalogue", config.catalogue_url)


def open_entry(visit: "Visit", entry: Entry) -> str:
    """The ref of the entry as one of the visitor's studies. A copy that is there unchanged is not made again."""
    if not visit.can_edit:  # before the download, which only those who can keep it may start
        raise (AccessError if visit.person else LoginNeeded)("Log in as an editor to add data from the catalogue.")
    study = _fetched(visit, entry)
    for own in visit.studies():
        if own.editable and own.name == study.name and visit.study(own.ref).digest == study.digest:
            return own.ref
    return visit.create_study(study, _NOTE, staged=())


def may_join(visit: "Visit", entry: Entry, ref: str) -> bool:
    """Whether the entry is climate that this study's counts lack."""
    if entry.kinds != ("climate",) or not visit.may_edit(ref):
        return False
    study = visit.study(ref)
    return "counts" in study and "climate" not in study


def join_entry(visit: "Visit", entry: Entry, ref: str) -> str:
    if not may_join(visit, entry, ref):
        raise DataError(f"{entry.name} can be added only to a study of yours that has counts and no climate.")
    datasets = _fetched(visit, entry).datasets.values()
    return visit.save(ref, datasets, f"{_NOTE}: {entry.name}", staged=())


def _fetched(visit: "Visit", entry: Entry) -> Study:
    source = downloads(visit.services.config)
    with visit.out_of_turn():
        for file in entry.files:
            source.fetch(file)
    return entry.study(source)
