"""Puts a backup in the place of all that a store holds, in one transaction, while the servers run."""

import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Connection, Row, delete, exc, func, or_, select, update

from birddash.data import DataError
from birddash.service.access import PERSONAL
from birddash.service.config import Config
from birddash.service.database import Database
from birddash.service.errors import Unavailable
from birddash.service.migrations import upgrade
from birddash.service.schema import REVISION, members, metadata, people, shares, studies, workspaces
from birddash.service.text import day_of
from birddash.service.transfer.backup import Manifest, dump, load, read_manifest
from birddash.service.transfer.zips import opened_zip, private_file

_LOCK_SECONDS = 60


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    replaced: Path | None  # a backup of what the store held before
    revived: list[str]  # access that had been taken away since the backup
    removed: list[str]  # access that had been given since


def restore_backup(database: Database, config: Config, stream: IO[bytes], replace: bool) -> Restored:
    with opened_zip(stream) as given, _in_current_schema(given, config) as archive, database.write() as connection:
        _hold_other_writers(database, connection)
        replaced = _set_aside(connection, config) if _in_use(connection, may_be=replace) else None
        before = _access(connection)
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
        after = _access(connection)
        revived = [words for key, words in after.items() if replaced and key not in before]
        removed = [words for key, words in before.items() if key not in after]
        return Restored(read_manifest(given), replaced, revived, removed)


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


def _access(connection: Connection) -> dict[object, str]:
    """Every account, role and share link, in words."""
    roles = select(people.c.login, members.c.role, workspaces.c.name, workspaces.c.id).select_from(
        members.join(people).join(workspaces)
    )
    working = or_(shares.c.expires_at.is_(None), shares.c.expires_at > time.time())
    links = select(shares, studies.c.name).join(studies).where(working, studies.c.deleted_at.is_(None))
    return {
        **{row.id: f"the account {row.login} ({row.name})" for row in connection.execute(select(people))},
        **{tuple(row): f"{row.login}, as {row.role} of {row.name}" for row in connection.execute(roles)},
        **{row.id: _link_in_words(row) for row in connection.execute(links)},
    }


def _link_in_words(link: Row[Any]) -> str:
    label, by = link.label and f" “{link.label}”", link.author and f" by {link.author}"
    more = len(link.more_refs.split())
    opens = f"{more + 1} studies, among them {link.name}" if more else link.name
    return f"the share link{label} to {opens} (page {link.page}), made{by} on {day_of(link.created_at)}"
