"""What whoever runs the server may do, with no login. Links are returned as paths below the site's address."""

from typing import Any

from sqlalchemy import Connection, Row, select

from birddash.data import DataError
from birddash.service import invitations, people, schema, teams
from birddash.service.services import Services


def create_owner(services: Services, workspace: str) -> str:
    """An owner's invitation. The workspace is made if there is none of that name."""
    with services.database.write() as connection:
        workspace_id = teams.find(connection, workspace) or teams.create(connection, workspace)
        return invitations.path(invitations.to_workspace(connection, services.config, workspace_id, "owner"))


def invite(services: Services, workspace: str, role: str) -> str:
    with services.database.write() as connection:
        workspace_id = teams.find(connection, workspace)
        if workspace_id is None:
            known = ", ".join(teams.named(connection)) or "none yet; make one with `birddash admin create-owner`"
            raise DataError(f"There is no workspace called {workspace}. There are: {known}.")
        token = invitations.to_workspace(connection, services.config, workspace_id, teams.as_role(role))
    return invitations.path(token)


def reset_password(services: Services, login: str) -> str:
    """The old password and every login stop working at once."""
    with services.database.write() as connection:
        person = _person(connection, login)
        people.set_password(connection, person.id, "")
        return invitations.path(invitations.to_set_password(connection, services.config, person.id))


def remove(services: Services, login: str) -> list[str]:
    """Return the names of the workspaces that this leaves without an owner."""
    with services.database.write() as connection:
        person_id = _person(connection, login).id
        orphaned = [
            name
            for name, workspace_id in teams.named(connection).items()
            if [each.id for each in teams.listed(connection, workspace_id) if each.role == "owner"] == [person_id]
        ]
        people.remove(connection, person_id)
    return orphaned


def everyone(services: Services) -> tuple[dict[str, list[teams.Member]], list[str]]:
    """The members of each workspace, and the user names of those who are in none."""
    with services.database.read() as connection:
        listed = {name: teams.listed(connection, found) for name, found in teams.named(connection).items()}
        logins = set(connection.scalars(select(schema.people.c.login)))
    return listed, sorted(logins - {member.login for members in listed.values() for member in members})


def _person(connection: Connection, login: str) -> Row[Any]:
    row = people.find(connection, login)
    if row is None:
        raise DataError(f"Nobody has the user name {login}. `birddash admin list` shows who there is.")
    return row
