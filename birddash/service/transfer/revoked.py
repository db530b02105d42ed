"""Access across a restore: whatever the store has revoked since the backup was made stays revoked."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import Connection, Row, delete, insert, or_, select, update

from birddash.service.access import at_least
from birddash.service.schema import members, people, revocations, shares, studies, workspaces
from birddash.service.text import day_of

Key = tuple[str, str]  # as in `revocations`


@dataclass(frozen=True)
class Access:
    """Who could open what in a store, at one moment."""

    rows: Mapping[Key, Row[Any]]  # of each account, role, unexpired share link, and study that is not deleted
    revoked_at: Mapping[Key, float]
    workspaces: set[str]

    @classmethod
    def of(cls, connection: Connection) -> Self:
        roles = select(members, people.c.login, workspaces.c.name).select_from(members.join(people).join(workspaces))
        unexpired = or_(shares.c.expires_at.is_(None), shares.c.expires_at > time.time())
        links = select(shares, studies.c.name, studies.c.workspace_id).join(studies).where(unexpired)
        rows = {
            **{("account", row.id): row for row in connection.execute(select(people))},
            **{("role", f"{row.person_id} {row.workspace_id}"): row for row in connection.execute(roles)},
            **{("share", row.id): row for row in connection.execute(links)},
            **{("study", row.id): row for row in connection.execute(select(studies).filter_by(deleted_at=None))},
        }
        revoked = {(row.kind, row.name): row.at for row in connection.execute(select(revocations))}
        return cls(rows, revoked, set(connection.scalars(select(workspaces.c.id))))

    def beyond(self, other: "Access", *kinds: str) -> list[str]:
        """In words, those of these kinds that the other lacks."""
        return [_in_words(key[0], row) for key, row in self.rows.items() if key[0] in kinds and key not in other.rows]


def revoke_again(connection: Connection, before: Access, unrecorded: bool) -> list[str]:
    """Take from a backup that has just been loaded what the store had revoked since, and name it.

    `unrecorded` says that the backup is older than the record of revocations. If it is of the same site, all that the
    store lacked is then taken to have been revoked.
    """
    backup, said = Access.of(connection), []
    everything = unrecorded and bool(backup.workspaces & before.workspaces) and bool(before.rows)

    def revoked(*key: str) -> bool:
        return everything or before.revoked_at.get((key[0], key[1]), 0) > backup.revoked_at.get((key[0], key[1]), 0)

    for (kind, name), row in backup.rows.items():
        now = before.rows.get((kind, name))
        if kind == "account" and not now and revoked("account", name):
            connection.execute(delete(people).filter_by(id=name))
        elif kind == "account" and revoked("password", name) and (not now or now.password_hash != row.password_hash):
            # The hash of someone whom an earlier restore removed is not known, so their password must be reset.
            connection.execute(update(people).filter_by(id=name).values(password_hash=now.password_hash if now else ""))
            said.append(f"the earlier password of {row.login}")
        elif kind == "role" and revoked("role", name) and not (now and at_least(now.role, row.role)):
            change = update(members).values(role=now.role) if now else delete(members)
            connection.execute(change.filter_by(person_id=row.person_id, workspace_id=row.workspace_id))
            said += [_in_words(kind, row)] if now else []
        elif kind == "share":
            opened = [("study", each.partition(".")[0]) for each in (row.study_id, *row.more_refs.split())]
            causes = [(kind, name), ("account", row.made_by), ("role", f"{row.made_by} {row.workspace_id}")]
            deleted = any(revoked(*study) and study in backup.rows and study not in before.rows for study in opened)
            if deleted or (not now and any(revoked(*cause) for cause in causes + opened)):
                connection.execute(delete(shares).filter_by(id=name))
    for (kind, name), at in before.revoked_at.items():
        if at > backup.revoked_at.get((kind, name), 0):
            connection.execute(delete(revocations).filter_by(kind=kind, name=name))
            connection.execute(insert(revocations).values(kind=kind, name=name, at=at))
    return backup.beyond(Access.of(connection), "account", "role", "share") + said


def ownerless(connection: Connection) -> list[str]:
    """The names of the teams that have no owner."""
    owned = select(members.c.workspace_id).filter_by(role="owner")
    return list(
        connection.scalars(select(workspaces.c.name).filter_by(kind="team").where(workspaces.c.id.not_in(owned)))
    )


def _in_words(kind: str, row: Row[Any]) -> str:
    if kind == "account":
        return f"the account {row.login} ({row.name})"
    if kind == "role":
        return f"{row.login}, as {row.role} of {row.name}"
    if kind == "study":
        return f"the study {row.name}"
    label, by = row.label and f" “{row.label}”", row.author and f" by {row.author}"
    more = len(row.more_refs.split())
    opens = f"{more + 1} studies, among them {row.name}" if more else row.name
    return f"the share link{label} to {opens} (page {row.page}), made{by} on {day_of(row.created_at)}"
