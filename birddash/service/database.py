"""Connections to SQLite or PostgreSQL, which behave alike from here on."""

import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import Connection, Engine, Table, create_engine, event, exc, inspect, text

from birddash.data import DataError
from birddash.service.errors import Unavailable
from birddash.service.schema import REVISION

log = logging.getLogger(__name__)

_MIGRATION_LOCK = 0x62697264
_LOCK_WAIT_SECONDS = 20
_DOWN = "The database does not answer just now. What was saved is safe; try again in a moment."
DISK_FULL = (
    "The server's disk is full, so this was not saved. What was saved before is safe; try again once there is room."
)


class Database:
    """Opens even when the server is down, and checks the schema at the first use that reaches it."""

    def __init__(self, url: str) -> None:
        self.is_sqlite = url.startswith("sqlite")
        if not self.is_sqlite and not url.startswith("postgresql"):
            raise DataError("BIRDDASH_DATABASE_URL must start with postgresql:// or sqlite:///.")
        self.engine = _sqlite_engine(url) if self.is_sqlite else _postgresql_engine(url)
        self._current = False

    @contextmanager
    def read(self, migrate: bool = True) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        try:
            with self.engine.connect() as connection:
                if migrate and not self._current:
                    self._migrate(connection)
                yield connection
        except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as problem:
            cause = str(getattr(problem, "orig", problem))
            log.error("database unavailable", extra={"cause": cause})
            full = any(sign in cause.lower() for sign in ("disk is full", "no space left", "disk i/o", "disk quota"))
            raise Unavailable(DISK_FULL if full else _DOWN) from problem

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction: on disk when the block ends, or not there at all."""
        with self.read() as connection, self.transaction(connection):
            yield connection

    @contextmanager
    def transaction(self, connection: Connection) -> Iterator[None]:
        # SQLite waits for its write lock only if asked for it before anything is read.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN")
        try:
            yield
            connection.exec_driver_sql("COMMIT")
        except BaseException:
            with suppress(exc.SQLAlchemyError):
                connection.exec_driver_sql("ROLLBACK")
            raise

    def insert(self, table: Table) -> Any:
        """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        if self.is_sqlite:
            from sqlalchemy.dialects import sqlite

            return sqlite.insert(table)
        from sqlalchemy.dialects import postgresql

        return postgresql.insert(table)

    def check(self) -> None:
        """Raise `Unavailable` unless the database answers."""
        with self.read() as connection:
            connection.execute(text("SELECT 1"))

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self, connection: Connection) -> None:
        if _revision(connection) != REVISION:
            from birddash.service.migrations import upgrade

            with self.transaction(connection):
                if not self.is_sqlite:
                    connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
                upgrade(connection, REVISION)
        self._current = True


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


# Parameters are hidden because error messages reach the log, and they hold users' data.
_COMMON: dict[str, Any] = {"isolation_level": "AUTOCOMMIT", "hide_parameters": True}


def _postgresql_engine(url: str) -> Engine:
    patience = {"connect_timeout": 3, "tcp_user_timeout": 15_000}
    return create_engine(url, pool_pre_ping=True, pool_timeout=10, connect_args=patience, **_COMMON)


def _sqlite_engine(url: str) -> Engine:
    engine = create_engine(url, max_overflow=-1, connect_args={"timeout": _LOCK_WAIT_SECONDS}, **_COMMON)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    deadline = time.monotonic() + _LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as problem:
            # The change to WAL does not wait for a lock, and several processes may start at once.
            if "locked" not in str(problem) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    for setting in ("foreign_keys = ON", "synchronous = FULL", "secure_delete = ON", "journal_size_limit = 16000000"):
        connection.execute(f"PRAGMA {setting}")
