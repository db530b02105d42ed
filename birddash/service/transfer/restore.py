"""Puts a backup in the place of all that a store holds, in one transaction, while the servers run."""

import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from sqlalchemy import Connection, delete, exc, func, select, update

from birddash.data import DataError
from birddash.service.access import PERSONAL
from birddash.service.config import Config
from birddash.service.database import Database
from birddash.service.errors import Unavailable
from birddash.service.migrations import upgrade
from birddash.service.schema import REVISION, metadata, people, studies, workspaces
from birddash.service.transfer.backup import Manifest, dump, load, read_manifest
from birddash.service.transfer.revoked import Access, ownerless, revoke_again
from birddash.service.transfer.zips import opened_zip, private_file

_LOCK_SECONDS = 60
_FIRST_WITH_REVOCATIONS = "0006"


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    replaced: Path | None  # a backup of what the store held before
    still_revoked: list[str]  # access that the backup held, and that had been taken away since
    returned: list[str]  # studies that the store had deleted, erased or lost
    removed: list[str]  # studies and access that had been added since
    ownerless: list[str]  # teams


def restore_backup(database: Database, config: Config, stream: IO[bytes], replace: bool) -> Restored:
    with opened_zip(stream) as given, _in_current_schema(given, config) as archive, database.write() as connection:
        _hold_other_writers(database, connection)
        replaced = _set_aside(connection, config) if _in_use(connection, may_be=replace) else None
        before = Access.of(connection)
        # The personal token is in a file beside this store, not in the backup.
        personal = connection.execute(select(workspaces).filter_by(id=PERSONAL)).mappings().first()
        for table in reversed(metadata.sorted_tables):
            connection.execute(delete(table))
        try:
            load(connection, archive)
        except (exc.IntegrityError, exc.DataError) as problem:
            raise zipfile.BadZipFile("its rows do not fit together") from problem
        if personal:
            connection.execute(database.insert(workspaces).values(**personal).on_conflict_do_nothing())
            connection.execute(update(workspaces).filter_by(id=PERSONAL).values(token_hash=personal["token_hash"]))
        manifest = read_manifest(given)
        revoked = revoke_again(connection, before, unrecorded=manifest.revision < _FIRST_WITH_REVOCATIONS)
        after = Access.of(connection)
        returned = after.beyond(before, "study") if replaced or before.revoked_at else []
        removed = [each for each in before.beyond(after, "account", "role", "share", "study") if each not in revoked]
        return Restored(manifest, replaced, revoked, returned, removed, ownerless(connection))


@contextmanager
def _in_current_schema(archive: zipfile.ZipFile, config: Config) -> Iterator[zipfile.ZipFile]:
    """An older backup goes through the migrations in a scratch database."""
    revision = read_manifest(archive).revision
    if revision == REVISION:
        yield archive
        return
    with tempfile.TemporaryDirectory(dir=config.folder()) as folder, Path(folder, "upgraded.zip").open("w+b") as file:
        scratch = Database(f"sqlite:///{Path(folder, 'scratch.sqlite')}")
        with closing(scratch), scratch.read(migrate=False) as connection, scratch.transaction(connection):
            upgrade(connection, revision)
            load(connection, archive)
            upgrade(connection, REVISION)
            dump(connection, file)
        with zipfile.ZipFile(file) as upgraded:
            yield upgraded


def _hold_other_writers(database: Database, connection: Connection) -> None:
    """Readers go on seeing the old store. SQLite's write lock does this already."""
    if database.is_sqlite:
        return
    # Shorter than PostgreSQL's wait for a deadlock, so that this gives way before a user's save is aborted.
    connection.exec_driver_sql("SET LOCAL lock_timeout = '300ms'")
    connection.exec_driver_sql("SAVEPOINT locking")
    deadline = time.monotonic() + _LOCK_SECONDS
    while time.monotonic() < deadline:
        try:
            connection.exec_driver_sql(f"LOCK TABLE {', '.join(metadata.tables)} IN EXCLUSIVE MODE")
            return
        except exc.OperationalError:
            connection.exec_driver_sql("ROLLBACK TO SAVEPOINT locking")
    raise Unavailable("The database is too busy to be restored. Nothing was changed; try again.")


def _in_use(connection: Connection, may_be: bool) -> bool:
    held = [connection.scalar(select(func.count()).select_from(table)) for table in (studies, people)]
    if any(held) and not may_be:
        raise DataError(
            f"This store is not empty (studies: {held[0]}, people: {held[1]}). To put the backup in its place, add "
            "--replace. What it holds now is then backed up first."
        )
    return any(held)


def _set_aside(connection: Connection, config: Config) -> Path:
    stem = f"before-restore-{time.strftime('%Y-%m-%d-%H%M%S')}"
    folder = config.folder("backups")
    taken = len(list(folder.glob(f"{stem}*")))
    path = folder / f"{stem}{f'-{taken + 1}' if taken else ''}.zip"
    with private_file(path) as file:
        dump(connection, file)
    return path
