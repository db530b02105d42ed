"""Who is behind one request: the part of a `Visit` that says what they may do."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any

from sqlalchemy import Row

from birddash.service import people, rate_limits, shares
from birddash.service.access import Credentials, Role, Workspace, at_least, granted_study, granted_workspaces
from birddash.service.errors import AccessError, LoginNeeded, Unavailable
from birddash.service.jobs.board import Requester
from birddash.service.services import Services
from birddash.service.tokens import hashed
from birddash.service.workspaces import BROWSER_WORKSPACE, browser_workspace


class Asker:
    def __init__(
        self,
        services: Services,
        credentials: Credentials,
        out_of_turn: Callable[[], AbstractContextManager[object]] = nullcontext,
    ) -> None:
        """Inside `out_of_turn()`, other requests may work while this one waits for a job or an outside host."""
        self.out_of_turn = out_of_turn
        self.services = services
        self.credentials = credentials
        self._database = services.database

    @cached_property
    def person(self) -> people.Person | None:
        token = self.credentials.login
        return people.logged_in(self._database, token) if token and not self.credentials.share else None

    @cached_property
    def workspaces(self) -> list[Workspace]:
        """Those that can be chosen. A browser's own has no id until something is saved in it."""
        if self.credentials.share:
            return []
        found = granted_workspaces(self._database, self.credentials)
        if not found and self.services.config.visitors_may_upload:
            return [Workspace("", BROWSER_WORKSPACE, "browser", "owner")]
        return found

    @property
    def workspace(self) -> Workspace | None:
        """The one whose studies are listed, and where new ones go."""
        chosen = [each for each in self.workspaces if self.person and each.id == self.person.workspace_id]
        return next(iter(chosen or self.workspaces), None)

    @property
    def can_edit(self) -> bool:
        try:
            return self.workspace is not None and at_least(self.workspace.role, "editor")
        except Unavailable:
            return False

    @property
    def shared(self) -> shares.Shared | None:
        """The view, if this request came by a share link. Raises `AccessError` if that link does not work."""
        return self._share[0] if self.credentials.share else None

    @cached_property
    def _share(self) -> tuple[shares.Shared, dict[str, Row[Any]]]:
        found = shares.find(self._database, self.credentials.share)
        if found is None:
            raise AccessError(
                "This link does not work: it was revoked, has expired, or was not copied whole. Ask for a new one."
            )
        view, studies = found
        if view.audience == "members" and not granted_study(self._database, self.credentials, studies[view.refs[0]].id):
            raise self._refusal("This link opens only for the members of its workspace.")
        return found

    @property
    def _holder(self) -> str:
        """Whose uploads, jobs and rate limits these are."""
        return self.person.id if self.person else hashed(self.credentials.browser)

    @property
    def _requester(self) -> Requester:
        """A member is in a team or the personal workspace. Where nobody else can reach the site, everyone is one."""
        member = not self.services.config.open_to_others or any(each.kind != "browser" for each in self.workspaces)
        return Requester(self._holder, hashed(self.credentials.address), member)

    @property
    def _author(self) -> str:
        return self.person.name if self.person else ""

    def _refusal(self, reason: str) -> AccessError:
        """Whoever is not logged in is asked to, in words that do not tell whether the thing exists."""
        if people.logged_in(self._database, self.credentials.login) or not people.exist(self._database):
            return AccessError(reason)
        return LoginNeeded("You are not logged in, or your login has ended.")

    def _workspace_as(self, needed: Role) -> Workspace:
        if self.shared:
            raise AccessError("A shared view cannot be changed.")
        if self.workspace is None:
            raise LoginNeeded("Log in to keep data on this site.")
        self._require(self.workspace.role, needed)
        return self.workspace

    def _require(self, role: Role, needed: Role) -> None:
        if not at_least(role, needed):
            who = "an owner" if needed == "owner" else "an editor or an owner"
            raise AccessError(f"Only {who} of the workspace may do this. Your role is {role}.")

    def _workspace_for_saving(self) -> str:
        workspace = self._workspace_as("editor")
        if workspace.kind != "browser":
            return workspace.id
        workspace_id = browser_workspace(self._database, self.services.config, self.credentials.browser)
        del self.workspaces
        return workspace_id

    def _spend(self, what: str, per_minute: int) -> None:
        if not self.services.config.open_to_others:
            return
        rate_limits.spend(self._database, what, self._holder, per_minute, 60)
        if not self.person:  # a cookie costs nothing to replace
            rate_limits.spend(
                self._database, what, self.credentials.address, per_minute * rate_limits.PEOPLE_PER_ADDRESS, 60
            )
