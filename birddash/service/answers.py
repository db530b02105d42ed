"""The answers that a workspace's files were given, so that next season's file need not be asked about again."""

import orjson
from sqlalchemy import select, update

from birddash.service.database import Database
from birddash.service.schema import workspaces

Answers = dict[str, dict[str, str]]  # a hash of a table's headings → question → answer

_MOST_TABLES, _MOST_BYTES = 200, 200_000


def remembered(database: Database, workspace_id: str) -> Answers:
    with database.read() as connection:
        return orjson.loads(connection.scalar(select(workspaces.c.answers).filter_by(id=workspace_id)) or "{}")


def remember(database: Database, workspace_id: str, given: Answers) -> None:
    """The oldest make room for the newest."""
    if not given:
        return
    earlier = [pair for pair in remembered(database, workspace_id).items() if pair[0] not in given]
    kept = [*earlier, *given.items()][-_MOST_TABLES:]
    while len(text := orjson.dumps(dict(kept))) > _MOST_BYTES:
        del kept[0]
    with database.write() as connection:
        connection.execute(update(workspaces).filter_by(id=workspace_id).values(answers=text.decode()))
