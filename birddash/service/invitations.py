"""Single-use links: to join a workspace, or to set a new password. It checks nobody's rights: `Account` does."""

import time
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select

from birddash.service.access import Role
from birddash.service.config import DAY, Config
from birddash.service.errors import AccessError
from birddash.service.schema import invitations, people, workspaces
from birddash.service.text import one_line
from birddash.service.tokens import hashed, new_id, new_token

_DEAD = "This link does not work: it has been used, has expired, or was not copied whole. Ask for a new one."


@dataclass(frozen=True)
class Invitation:
    id: str
    role: str
    label: str
    expires_at: float
    workspace: str | None  # its name
    login: str | None  # whose password it sets


_OPEN: Any = select(*invitations.c["id", "role", "label", "expires_at"], workspaces.c.name, people.c.login).select_from(
    invitations.outerjoin(workspaces).outerjoin(people, people.c.id == invitations.c.person_id)
)


def path(token: str) -> str:
    """A browser does not send what follows the #, so no proxy can log it."""
    return f"join#{token}"


def to_workspace(
    connection: Connection, config: Config, workspace_id: str, role: Role, label: str = "", by: str | None = None
) -> str:
    return _create(connection, config, workspace_id=workspace_id, role=role, label=one_line(label, 100), invited_by=by)


def to_set_password(connection: Connection, config: Config, person_id: str) -> str:
    return _create(connection, config, person_id=person_id, role="", label="")


def find(connection: Connection, token: str) -> Invitation:
    query = _OPEN.where(invitations.c.token_hash == hashed(token), invitations.c.expires_at > time.time())
    row = connection.execute(query).first()
    if row is None:
        raise AccessError(_DEAD)
    return Invitation(*row)


def use(connection: Connection, token: str) -> Row[Any]:
    """Of two who use it at once, one gets it. It is whole again if the transaction fails."""
    statement = delete(invitations).filter_by(token_hash=hashed(token)).where(invitations.c.expires_at > time.time())
    row = connection.execute(statement.returning(*invitations.c)).first()
    if row is None:
        raise AccessError(_DEAD)
    return row


def listed(connection: Connection, workspace_id: str) -> list[Invitation]:
    query = _OPEN.where(invitations.c.workspace_id == workspace_id, invitations.c.expires_at > time.time())
    return [Invitation(*row) for row in connection.execute(query.order_by(invitations.c.expires_at.desc()))]


def withdraw(connection: Connection, workspace_id: str, invitation_id: str) -> None:
    statement = delete(invitations).filter_by(workspace_id=workspace_id, id=one_line(invitation_id))
    if not connection.execute(statement).rowcount:
        raise AccessError("This invitation is no longer open. It may just have been used.")


def _create(connection: Connection, config: Config, **row: str | None) -> str:
    token, ends = new_token(), time.time() + config.invitation_days * DAY
    connection.execute(insert(invitations).values(id=new_id(), token_hash=hashed(token), expires_at=ends, **row))
    return token
