"""Alembic's revisions, applied at start-up. Importing this imports Alembic, which is slow."""

from pathlib import Path

from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from birddash.data import DataError

_SCRIPTS = ScriptDirectory(Path(__file__).parent)


def revisions() -> list[str]:
    """Oldest first."""
    return [script.revision for script in _SCRIPTS.walk_revisions()][::-1]


def upgrade(connection: Connection, target: str) -> None:
    """Bring the schema to `target`, inside the caller's transaction."""
    context = MigrationContext.configure(connection)
    current = context.get_current_revision()
    if current and current not in revisions():
        raise DataError("This database was written by a newer birddash. Upgrade birddash to open it.")
    with Operations.context(context):
        for script in reversed(list(_SCRIPTS.iterate_revisions(target, current))):
            script.module.upgrade()
    context.stamp(_SCRIPTS, target)
