"""Alembic's revisions, applied at start-up. Importing this imports Alembic, which is slow."""

from pathlib import Path
from typing import Any

from alembic.config import Config
from alembic.runtime.environment import EnvironmentContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from birddash.data import DataError


def revisions() -> list[str]:
    """Oldest first."""
    return [script.revision for script in _scripts().walk_revisions()][::-1]


def upgrade(connection: Connection, target: str) -> None:
    """Bring the schema to `target`, inside the caller's transaction."""
    scripts = _scripts()

    def steps(current: tuple[str, ...], _: Any) -> Any:
        if not set(current) <= set(revisions()):
            raise DataError("This database was written by a newer birddash. Upgrade birddash to open it.")
        return scripts._upgrade_revs(target, current)  # type: ignore[arg-type]

    with EnvironmentContext(Config(), scripts, fn=steps) as environment:
        environment.configure(connection=connection)
        environment.run_migrations()


def _scripts() -> ScriptDirectory:
    return ScriptDirectory(Path(__file__).parent)
