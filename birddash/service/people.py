"""People, their passwords and their logins."""

import time
from dataclasses import dataclass

from sqlalchemy import select

from birddash.service.database import Database
from birddash.service.schema import logins, people
from birddash.service.tokens import hashed


@dataclass(frozen=True)
class Person:
    id: str
    login: str
    name: str
    workspace_id: str | None = None  # the one that this login last chose


def logged_in(database: Database, token: str) -> Person | None:
    query = select(people.c.id, people.c.login, people.c.name, logins.c.workspace_id).join(logins)
    with database.read() as connection:
        row = connection.execute(
            query.where(logins.c.token_hash == hashed(token), logins.c.expires_at > time.time())
        ).first()
    return Person(*row) if row else None
