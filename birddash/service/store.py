"""Stored studies, as chains of versions that never change. It checks nobody's rights: `Visit` does."""

import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from cachetools import LRUCache, cached
from sqlalchemy import Connection, Row, delete, func, insert, select, update

from birddash.data import DataError, Dataset, Study
from birddash.data.kinds import KINDS
from birddash.data.stored import KEPT_CELLS, StoredDataset, blobs_of, block_names, opened
from birddash.service import revocations
from birddash.service.config import DAY, MB, Config
from birddash.service.database import Database
from birddash.service.errors import AccessError, Conflict
from birddash.service.quota import check_quota, lock_workspace
from birddash.service.schema import blobs, studies, versions
from birddash.service.text import one_line
from birddash.service.tokens import new_id

KEEP_DELETED = 30 * DAY
_DECODED = 100 * MB
Contents = Mapping[str, str]  # kind → the hash of its header
Encoded = Mapping[str, tuple[str, Mapping[str, bytes]]]  # kind → that hash, and the header and blocks by theirs


@dataclass(frozen=True)
class Version:
    ref: str
    number: int
    author: str
    note: str
    time: float  # seconds since 1970
    kinds: tuple[str, ...]
    changes: str  # such as "Changed counts; added climate"


class Store:
    def __init__(self, database: Database, config: Config) -> None:
        self.database = database
        self._config = config
        self._decoded = cached(LRUCache(_DECODED, _weight), lock=threading.Lock())(self._decode)

    def listed(self, workspace_id: str, deleted: bool = False) -> Sequence[Row[Any]]:
        wanted = studies.c.deleted_at > time.time() - KEEP_DELETED if deleted else studies.c.deleted_at.is_(None)
        query = select(studies).where(studies.c.workspace_id == workspace_id, wanted)
        with self.database.read() as connection:
            return connection.execute(query.order_by(func.lower(studies.c.name), studies.c.id)).all()

    def load(self, study: Row[Any], number: int, name: str = "") -> Study:
        """One version of a row of `studies`, under another name if one is given."""
        # A restored backup can give a version's number to other data, but not with the same time of change.
        return self._decoded(study.id, number, study.changed_at, name or study.name, study.description, study.simulated)

    def _decode(self, study_id: str, number: int, _: float, name: str, description: str, simulated: bool) -> Study:
        with self.database.read() as connection:
            hashes = _contents(connection, study_id, number).values()
            datasets = sorted((read_dataset(connection, study_id, each) for each in hashes), key=lambda each: each.kind)
        return Study.of(name, datasets, description, simulated)

    def create(self, workspace_id: str, study: Study, author: str, note: str = "") -> str:
        study_id, encoded = new_id(), _encoded(study.datasets.values())
        row = {"name": one_line(study.name) or "Untitled study", "description": one_line(study.description, 2000)}
        row_state = {"simulated": study.simulated, "version": 0, "kinds": "", "changed_at": time.time()}
        with self.database.write() as connection:
            lock_workspace(connection, workspace_id)
            connection.execute(insert(studies).values(id=study_id, workspace_id=workspace_id, **row, **row_state))
            ref = _add_version(connection, study_id, 1, add_blobs(connection, study_id, encoded), author, note)
            check_quota(connection, workspace_id, self._config, _cells(study))
        return ref

    def change(
        self,
        study: Row[Any],
        base: int,
        author: str,
        note: str,
        *,
        datasets: Sequence[Dataset] = (),
        without: str = "",
        back_to: int | None = None,
    ) -> str:
        """Add the version after `base`, unless someone else has."""
        encoded, cells = _encoded(datasets), _cells(self.load(study, base).with_datasets(*datasets))
        with self.database.write() as connection:
            lock_workspace(connection, study.workspace_id)
            _check_newest(connection, study.id, base)
            before = _contents(connection, study.id, base)
            kept = before if back_to is None else _contents(connection, study.id, back_to)
            after = {kind: name for kind, name in kept.items() if kind != without}
            after |= add_blobs(connection, study.id, encoded)
            if after == before:
                return f"{study.id}.{base}"
            ref = _add_version(connection, study.id, base + 1, after, author, note)
            if encoded:
                check_quota(connection, study.workspace_id, self._config, cells)
        return ref

    def amend(self, study_id: str, only_if: Mapping[str, object] | None = None, **values: object) -> bool:
        """Change what is not versioned: the name, the description, and whether it is deleted."""
        statement = update(studies).filter_by(id=study_id, **only_if or {}).values(changed_at=time.time(), **values)
        with self.database.write() as connection:
            return bool(connection.execute(statement).rowcount)

    def delete(self, study_id: str) -> None:
        now = time.time()
        with self.database.write() as connection:
            connection.execute(update(studies).filter_by(id=study_id).values(changed_at=now, deleted_at=now))
            revocations.record(connection, "study", study_id)

    def erase(self, study_id: str) -> None:
        with self.database.write() as connection:
            connection.execute(delete(studies).filter_by(id=study_id))

    def history(self, study_id: str) -> list[Version]:
        """Newest first."""
        with self.database.read() as connection:
            rows = connection.execute(select(versions).where(versions.c.study_id == study_id).order_by("number")).all()
        contents: list[Contents] = [orjson.loads(row.contents) for row in rows]
        earlier: list[Contents] = [{}, *contents]
        return [
            Version(
                f"{study_id}.{row.number}",
                row.number,
                row.author,
                row.note,
                row.created_at,
                tuple(now),
                _changes_in_words(was, now),
            )
            for row, was, now in zip(rows, earlier, contents, strict=False)
        ][::-1]


def read_dataset(connection: Connection, study_id: str, name: str) -> Dataset:
    of_study = select(blobs.c.hash, blobs.c.data).filter_by(study_id=study_id)
    header = connection.execute(of_study.filter_by(hash=name)).one().data
    blocks = connection.execute(of_study.where(blobs.c.hash.in_(block_names(header))))
    return opened(header, {block.hash: block.data for block in blocks})


def _weight(study: Study) -> int:
    """Its blocks, and the tables that it may keep unpacked, with their typed views."""
    datasets = study.datasets.values()
    packed = sum(len(data) for each in datasets if isinstance(each, StoredDataset) for data in each.packed.values())
    # The floor bounds the number of small studies. The ceiling keeps even the heaviest while it is in use.
    return min(max(MB, packed + sum(16 * min(each.cells, KEPT_CELLS) for each in datasets)), _DECODED)


def _cells(study: Study) -> int:
    return sum(dataset.cells for dataset in study.datasets.values())


def _encoded(datasets: Iterable[Dataset]) -> Encoded:
    return {dataset.kind: blobs_of(dataset) for dataset in datasets}


def _contents(connection: Connection, study_id: str, number: int) -> Contents:
    found = connection.scalar(select(versions.c.contents).filter_by(study_id=study_id, number=number))
    if found is None:
        raise AccessError(f"This study has no version {number}.")
    return orjson.loads(found)


def _check_newest(connection: Connection, study_id: str, base: int) -> None:
    query = select(versions).filter_by(study_id=study_id).order_by(versions.c.number.desc()).limit(1)
    newest = connection.execute(query).one()
    if newest.number != base:
        by = f" by {newest.author}" if newest.author else ""
        raise Conflict(
            f"Nothing was saved: you changed version {base}, but version {newest.number} has since been saved{by}. "
            "Open the newest version and make your change there."
        )


def add_blobs(connection: Connection, study_id: str, encoded: Encoded) -> dict[str, str]:
    """Write those that the study does not hold yet, and return the hash of each header."""
    held = set(connection.scalars(select(blobs.c.hash).filter_by(study_id=study_id)))
    for name, data in {name: data for _, each in encoded.values() for name, data in each.items()}.items():
        if name not in held:
            connection.execute(insert(blobs), {"study_id": study_id, "hash": name, "size": len(data), "data": data})
    return {kind: name for kind, (name, _) in encoded.items()}


def _add_version(connection: Connection, study_id: str, number: int, contents: Contents, author: str, note: str) -> str:
    if not contents:
        raise DataError("A study needs at least one data set. To be rid of the last one, delete the study.")
    now = time.time()
    about = {"contents": orjson.dumps(contents).decode(), "author": author, "note": one_line(note, 500)}
    connection.execute(insert(versions).values(study_id=study_id, number=number, created_at=now, **about))
    kinds = " ".join(kind for kind in KINDS if kind in contents)
    connection.execute(update(studies).filter_by(id=study_id).values(version=number, kinds=kinds, changed_at=now))
    return f"{study_id}.{number}"


def _changes_in_words(was: Contents, now: Contents) -> str:
    changes = {
        "changed": [kind for kind in now if kind in was and was[kind] != now[kind]],
        "added": [kind for kind in now if kind not in was],
        "removed": [kind for kind in was if kind not in now],
    }
    parts = (f"{verb} {', '.join(KINDS[kind].label for kind in kinds)}" for verb, kinds in changes.items() if kinds)
    return "; ".join(parts).capitalize()
