"""Who is in a workspace, and in which role. It checks nobody's rights: `Account` does."""

import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, insert, select, update

from birddash.data import DataError
from birddash.service import revocations
from birddash.service.access import ROLES, Role, at_least
from birddash.service.errors import AccessError
from birddash.service.quota import lock_workspace
from birddash.service.schema import invitations, members, people, shares, studies, workspaces
from birddash.service.text import one_line
from birddash.service.tokens import new_id


@dataclass(frozen=True)
class Member:
    id: str
    login: str
    name: str
    role: Role


def as_role(given: str) -> Role:
    for role in ROLES:
        if role == given:
            return role
    raise DataError("A role is owner, editor or viewer.")


def named(connection: Connection) -> dict[str, str]:
    """Name → id, of the workspaces that people can be invited to."""
    query = select(workspaces.c.name, workspaces.c.id).where(workspaces.c.kind != "browser")
    return {name: workspace_id for name, workspace_id in connection.execute(query.order_by("name"))}  # noqa: C416


def find(connection: Connection, name: str) -> str | None:
    wanted = one_line(name, 100).casefold()
    return next((found for known, found in named(connection).items() if known.casefold() == wanted), None)


def create(connection: Connection, name: str) -> str:
    row = {"id": new_id(), "name": _free_name(connection, name), "kind": "team"}
    connection.execute(insert(workspaces).values(**row, created_at=time.time()))
    return row["id"]


def rename(connection: Connection, workspace_id: str, name: str) -> None:
    free = _free_name(connection, name, workspace_id)
    connection.execute(update(workspaces).filter_by(id=workspace_id).values(name=free))


def listed(connection: Connection, workspace_id: str) -> list[Member]:
    query = select(people.c.id, people.c.login, people.c.name, members.c.role).join(members)
    rows = connection.execute(query.filter_by(workspace_id=workspace_id).order_by(func.lower(people.c.name)))
    return [Member(*row) for row in rows]


def admit(connection: Connection, workspace_id: str, person_id: str, role: Role) -> None:
    """Someone who is a member already keeps the higher role."""
    lock_workspace(connection, workspace_id)
    member = {"workspace_id": workspace_id, "person_id": person_id}
    held = connection.scalar(select(members.c.role).filter_by(**member))
    if held is None:
        connection.execute(insert(members).values(**member, role=role))
    elif at_least(role, held):
        connection.execute(update(members).filter_by(**member).values(role=role))


def set_role(connection: Connection, workspace_id: str, person_id: str, role: Role | None) -> None:
    """With no role, remove them. Links that they could no longer make stop working."""
    lock_workspace(connection, workspace_id)
    roles = {member.id: member.role for member in listed(connection, workspace_id)}
    if person_id not in roles:
        raise AccessError("This person is not in the workspace.")
    if role == "owner":
        return admit(connection, workspace_id, person_id, role)
    if roles.pop(person_id) == "owner" and "owner" not in roles.values():
        raise DataError("A workspace needs an owner. Make someone else an owner first.")
    change = update(members).values(role=role) if role else delete(members)
    connection.execute(change.filter_by(workspace_id=workspace_id, person_id=person_id))
    revocations.record(connection, "role", person_id, workspace_id)
    connection.execute(delete(invitations).filter_by(workspace_id=workspace_id, invited_by=person_id))
    here = shares.c.study_id.in_(select(studies.c.id).filter_by(workspace_id=workspace_id))
    theirs = delete(shares).filter_by(made_by=person_id).where(here)
    connection.execute(theirs.where(shares.c.coordinates | shares.c.downloads) if role == "editor" else theirs)
    return None


def _free_name(connection: Connection, name: str, own_id: str | None = None) -> str:
    if not one_line(name):
        raise DataError("A workspace needs a name.")
    if find(connection, name) not in (None, own_id):
        raise DataError("Another workspace on this site has that name.")
    return one_line(name, 100)
