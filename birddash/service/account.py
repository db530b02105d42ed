"""The one door to logins, members and invitations."""

from birddash.data import DataError
from birddash.service import invitations, passwords, people, quota, rate_limits, teams
from birddash.service.access import Role
from birddash.service.asker import Asker
from birddash.service.errors import AccessError, LoginNeeded
from birddash.service.schema import workspaces

_GUESS_SECONDS = 15 * 60
_INVITATIONS_PER_MINUTE = 200


class Account(Asker):
    """What returns a login's token has started a new login, and ended this browser's last."""

    def log_in(self, login: str, password: str) -> str:
        person_id, stored = self._authenticate(login, password, "The user name or the password is not right.")
        with self._database.write() as connection:
            now = people.find(connection, login)
            if now is None or now.password_hash != stored:
                raise AccessError("This password has just been changed.")
            people.end_login(connection, self.credentials.login)
            return people.start_login(connection, self.services.config, person_id)

    def log_out(self) -> None:
        with self._database.write() as connection:
            people.end_login(connection, self.credentials.login)

    def change_password(self, current: str, new: str) -> str:
        person = self._known()
        self._authenticate(person.login, current, "Your current password is not right.")
        password_hash = passwords.hash_password(new)
        with self._database.write() as connection:
            people.set_password(connection, person.id, password_hash)
            return people.start_login(connection, self.services.config, person.id, person.workspace_id)

    def invitation(self, token: str) -> invitations.Invitation:
        with self._database.read() as connection:
            return invitations.find(connection, token)

    def accept(self, token: str, login: str = "", name: str = "", password: str = "") -> str:
        """Join as whoever is logged in, or else as a new person. A reset link only sets a password."""
        resets, person = self.invitation(token).login is not None, self.person
        self._spend("attempts to join", 20)
        password_hash = passwords.hash_password(password) if resets or person is None else ""
        with self._database.write() as connection:
            used = invitations.use(connection, token)
            if resets:
                person_id = used.person_id
                people.set_password(connection, person_id, password_hash)
            else:
                person_id = person.id if person else people.add(self._database, connection, login, name, password_hash)
                teams.admit(connection, used.workspace_id, person_id, used.role)
            people.end_login(connection, self.credentials.login)
            return people.start_login(connection, self.services.config, person_id, used.workspace_id)

    def choose(self, workspace_id: str) -> None:
        self._known()
        self._role_in(workspace_id, "viewer")
        with self._database.write() as connection:
            people.choose_workspace(connection, self.credentials.login, workspace_id)

    def storage_mb(self) -> tuple[float, float | None]:
        """What the chosen workspace holds, and what it may."""
        workspace = self._workspace_as("viewer")
        with self._database.read() as connection:
            used = quota.used_mb(connection, workspaces.c.id == workspace.id)
        return used, quota.quota_mb(workspace.kind, self.services.config)

    # These name their workspace, since another tab may have chosen another since the page was drawn.

    def members(self, workspace_id: str) -> list[teams.Member]:
        self._role_in(workspace_id, "viewer")
        with self._database.read() as connection:
            return teams.listed(connection, workspace_id)

    def rename(self, workspace_id: str, name: str) -> None:
        self._manage(workspace_id)
        with self._database.write() as connection:
            teams.rename(connection, workspace_id, name)

    def set_role(self, workspace_id: str, person_id: str, role: str) -> None:
        self._manage(workspace_id)
        with self._database.write() as connection:
            teams.set_role(connection, workspace_id, person_id, teams.as_role(role))

    def remove(self, workspace_id: str, person_id: str) -> None:
        """Anyone may leave."""
        self._role_in(workspace_id, "viewer" if self.person and self.person.id == person_id else "owner")
        with self._database.write() as connection:
            teams.set_role(connection, workspace_id, person_id, None)

    def invite(self, workspace_id: str, role: str, label: str = "") -> str:
        """Return the link's path, which cannot be had again."""
        self._manage(workspace_id)
        self._spend("invitations", _INVITATIONS_PER_MINUTE)
        config, by = self.services.config, self.person.id if self.person else None
        with self._database.write() as connection:
            token = invitations.to_workspace(connection, config, workspace_id, teams.as_role(role), label, by)
        return invitations.path(token)

    def open_invitations(self, workspace_id: str) -> list[invitations.Invitation]:
        self._manage(workspace_id)
        with self._database.read() as connection:
            return invitations.listed(connection, workspace_id)

    def withdraw(self, workspace_id: str, invitation_id: str) -> None:
        self._manage(workspace_id)
        with self._database.write() as connection:
            invitations.withdraw(connection, workspace_id, invitation_id)

    def _known(self) -> people.Person:
        if self.person is None:
            raise LoginNeeded("Log in first.")
        return self.person

    def _role_in(self, workspace_id: str, needed: Role) -> str:
        """Return the workspace's kind."""
        workspace = next((each for each in self.workspaces if each.id == workspace_id), None)
        if workspace is None:
            raise self._refusal("You are not in this workspace.")
        self._require(workspace.role, needed)
        return workspace.kind

    def _manage(self, workspace_id: str) -> None:
        # Otherwise any visitor could invite themselves to an account.
        if self._role_in(workspace_id, "owner") == "browser":
            raise DataError("A browser's own workspace has no members.")

    def _authenticate(self, login: str, password: str, refusal: str) -> tuple[str, str]:
        """The person's id and password hash. Each guess is counted before it is tried, and a right one given back."""
        name, address = people.user_name(login), self.credentials.address
        # Narrowest first: guesses refused there do not go on to lock out the person, or the rest of a class.
        limits = {
            f"{name} at {address}": 10,
            f"from {address}": 10 * rate_limits.PEOPLE_PER_ADDRESS,
            f"for {name}": 100,
        }
        for who, limit in limits.items():
            rate_limits.spend(self._database, "wrong passwords", who, limit, _GUESS_SECONDS)
        with self._database.read() as connection:
            row = people.find(connection, login)
        if not passwords.matches(row.password_hash if row else None, password) or row is None:
            raise AccessError(refusal)
        for who in limits:
            rate_limits.refund(self._database, "wrong passwords", who)
        return row.id, row.password_hash
