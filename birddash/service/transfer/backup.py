"""A whole store as one zip, the same for SQLite and PostgreSQL.

It holds `backup.json`, a file `TABLE.jsonl` for each table, and each binary cell as a file `TABLE/ROW.COLUMN`.
"""

import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import IO, Any

import orjson
from sqlalchemy import Connection, LargeBinary, MetaData, Table, insert, select, text

from birddash import __version__
from birddash.data import DataError
from birddash.service.database import Database
from birddash.service.migrations import revisions
from birddash.service.schema import metadata
from birddash.service.upload_jobs import KEY_PREFIX

FORMAT = 1
_MANIFEST = "backup.json"
# Raw uploads are promised a short life, and a restore must not revive a used invitation or an ended login.
_LEFT_OUT = ("counters", "invitations", "logins", "upload_parts", "uploads")


@dataclass(frozen=True)
class Manifest:
    revision: str  # of the schema
    made_at: float
    rows: dict[str, int]
    birddash: str = __version__
    format: int = FORMAT

    def __str__(self) -> str:
        names = {"workspaces": "workspace", "studies": "study", "versions": "version", "people": "person"}
        counts = {table: self.rows.get(table, 0) for table in names}
        return ", ".join(f"{count:,} {names[table] if count == 1 else table}" for table, count in counts.items())


def write_backup(database: Database, stream: IO[bytes]) -> Manifest:
    """The store as it was at one moment, in whatever schema it has. Saves go on meanwhile."""
    with _snapshot(database) as connection:
        return dump(connection, stream)


@contextmanager
def _snapshot(database: Database) -> Iterator[Connection]:
    with database.read(migrate=False) as connection:
        connection.exec_driver_sql("BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield connection
        connection.exec_driver_sql("COMMIT")


def dump(connection: Connection, stream: IO[bytes]) -> Manifest:
    tables = kept_tables(connection)
    if not any(table.name == "studies" for table in tables):
        raise DataError("This database holds no birddash store. Check BIRDDASH_DATABASE_URL.")
    revision = connection.execute(text("SELECT version_num FROM alembic_version")).scalar_one()
    if revision not in revisions():
        raise DataError("This database was written by a newer birddash. Upgrade birddash to back it up.")
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        manifest = Manifest(
            revision, time.time(), {str(each.name): _dump_table(connection, each, archive) for each in tables}
        )
        archive.writestr(_MANIFEST, orjson.dumps(asdict(manifest), option=orjson.OPT_INDENT_2))
    return manifest


def read_manifest(archive: zipfile.ZipFile) -> Manifest:
    if _MANIFEST not in archive.namelist():
        hint = " It is a workspace: use `birddash workspace import`." if "workspace.json" in archive.namelist() else ""
        raise DataError(f"This zip is not a backup made by `birddash backup`.{hint}")
    stored = orjson.loads(archive.read(_MANIFEST))
    if stored["format"] > FORMAT or stored["revision"] not in revisions():
        raise DataError("This backup was made by a newer birddash. Upgrade birddash to restore it.")
    return Manifest(**stored)


def load(connection: Connection, archive: zipfile.ZipFile) -> None:
    """Fill empty tables that have the backup's schema."""
    manifest = read_manifest(archive)
    for table in kept_tables(connection):
        rows = [orjson.loads(line) for line in archive.read(f"{table.name}.jsonl").splitlines()]
        if len(rows) != manifest.rows[table.name]:
            raise zipfile.BadZipFile(f"rows of {table.name} are missing")
        if binary := _binary_columns(table):
            for number, row in enumerate(rows):
                cells = {name: archive.read(f"{table.name}/{number}.{name}") for name in binary}
                connection.execute(insert(table), row | cells)
        elif rows:
            connection.execute(insert(table), rows)


def kept_tables(connection: Connection) -> list[Table]:
    """Each comes after those that it refers to."""
    found = MetaData()
    found.reflect(connection)
    return [table for table in found.sorted_tables if table.name in metadata.tables and table.name not in _LEFT_OUT]


def _binary_columns(table: Table) -> list[str]:
    return [str(column.name) for column in table.columns if isinstance(column.type, LargeBinary)]


def _dump_table(connection: Connection, table: Table, archive: zipfile.ZipFile) -> int:
    binary = _binary_columns(table)
    query = select(*(column for column in table.columns if column.name not in binary)).order_by(*table.primary_key)
    if "key" in table.c:  # the result of a job that read an upload quotes the raw file
        query = query.where(~table.c.key.startswith(KEY_PREFIX))
    rows: list[dict[str, Any]] = [
        {str(name): value for name, value in row.items()} for row in connection.execute(query).mappings()
    ]
    archive.writestr(f"{table.name}.jsonl", b"".join(orjson.dumps(row) + b"\n" for row in rows))
    for name in binary:
        for number, row in enumerate(rows):  # one at a time, since together they may outweigh the memory
            key = {str(column.name): row[column.name] for column in table.primary_key}
            cell = connection.execute(select(table.c[name]).filter_by(**key)).scalar_one()
            archive.writestr(f"{table.name}/{number}.{name}", cell)
    return len(rows)
