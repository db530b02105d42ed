"""Who is asking, and which workspaces that opens. Read afresh on every request, so removal is immediate."""

import time
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Row, bindparam, func, literal_column, or_, select, union_all

from birddash.service.database import Database
from birddash.service.schema import logins, members, studies, workspaces
from birddash.service.tokens import hashed

Role = Literal["viewer", "editor", "owner"]
ROLES: tuple[Role, ...] = ("viewer", "editor", "owner")
PERSONAL = "personal"  # the id of the workspace that `birddash serve` opens


@dataclass(frozen=True, repr=False)
class Credentials:
    """The tokens that a request carries, and where it came from."""

    browser: str
    login: str = ""
    share: str = ""
    address: str = ""


@dataclass(frozen=True)
class Workspace:
    id: str
    name: str
    kind: str
    role: Role
    expires_at: float | None = None


def at_least(role: Role, needed: Role) -> bool:
    return ROLES.index(role) >= ROLES.index(needed)


# The whole rule: a cookie owns its own workspace, and a login has its person's roles.
_GRANTS = union_all(
    select(workspaces.c.id.label("workspace_id"), literal_column("'owner'").label("role")).where(
        workspaces.c.token_hash == bindparam("browser"),
        or_(workspaces.c.expires_at.is_(None), workspaces.c.expires_at > bindparam("now")),
    ),
    select(members.c.workspace_id, members.c.role)
    .join(logins, logins.c.person_id == members.c.person_id)
    .where(logins.c.token_hash == bindparam("login"), logins.c.expires_at > bindparam("now")),
).subquery()

_STUDY = (
    select(studies, _GRANTS.c.role)
    .join(_GRANTS, _GRANTS.c.workspace_id == studies.c.workspace_id)
    .where(studies.c.id == bindparam("study"))
)
_WORKSPACES = (
    select(workspaces.c.id, workspaces.c.name, workspaces.c.kind, _GRANTS.c.role, workspaces.c.expires_at)
    .join(_GRANTS, _GRANTS.c.workspace_id == workspaces.c.id)
    .order_by(workspaces.c.kind.desc(), func.lower(workspaces.c.name))
)


def granted_study(database: Database, credentials: Credentials, study_id: str) -> Row[Any] | None:
    """The study's row with the asker's `role`, in one query."""
    with database.read() as connection:
        return connection.execute(_STUDY, {**_asker(credentials), "study": study_id}).first()


def granted_workspaces(database: Database, credentials: Credentials) -> list[Workspace]:
    """Teams first."""
    with database.read() as connection:
        return [Workspace(*row) for row in connection.execute(_WORKSPACES, _asker(credentials))]


def _asker(credentials: Credentials) -> dict[str, object]:
    return {"browser": hashed(credentials.browser), "login": hashed(credentials.login), "now": time.time()}
