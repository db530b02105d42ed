"""What one process holds open."""

from contextlib import closing, suppress
from dataclasses import dataclass

from birddash.service import workspaces
from birddash.service.cache import Cache
from birddash.service.config import Config
from birddash.service.database import Database
from birddash.service.errors import Unavailable
from birddash.service.jobs.board import Jobs
from birddash.service.library import Library
from birddash.service.store import Store


@dataclass(frozen=True)
class Services:
    config: Config
    database: Database
    store: Store
    cache: Cache
    jobs: Jobs
    library: Library

    def personal_token(self) -> str:
        """`/?token=...` with this opens the personal workspace. It is the same every time."""
        return workspaces.personal_token(self.database, self.config)

    def close(self) -> None:
        self.database.close()


def open_services(config: Config) -> Services:
    config.folder()
    database = Database(config.database)
    # The examples need no database, and it may come up later. A server that forks must not share the connection.
    with closing(database), suppress(Unavailable):
        database.check()
    return Services(
        config, database, Store(database, config), Cache(config), Jobs(database, config), Library(config.library)
    )
