"""Workspaces as the host names them on the command line."""

from sqlalchemy import or_, select

from birddash.service.database import Database
from birddash.service.schema import workspaces


def named_workspaces(database: Database, which: str) -> list[tuple[str, str]]:
    """The ids and names of those with this name or id, or of all. A browser's own is found only by its id."""
    query = select(workspaces.c.id, workspaces.c.name).where(
        or_(workspaces.c.kind != "browser", workspaces.c.id == which)
    )
    with database.read() as connection:
        rows = connection.execute(query.order_by(workspaces.c.name)).all()
    return [(key, name) for key, name in rows if which.casefold() in ("", key, name.casefold())]
