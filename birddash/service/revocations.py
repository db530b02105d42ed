"""A record of the access that was taken away, so that restoring a backup does not give it back."""

import time
from typing import Literal

from sqlalchemy import Connection, delete, insert

from birddash.service.schema import revocations

# What was revoked, with its name: a link's id; the id of a person, for their account or their password; a person's and
# a workspace's id, for a role; and the id of a study that was deleted.
Revoked = Literal["share", "account", "password", "role", "study"]


def record(connection: Connection, kind: Revoked, *ids: str) -> None:
    """Call it in the transaction that revokes, after the change, whose row lock makes two callers take turns."""
    key = {"kind": kind, "name": " ".join(ids)}
    connection.execute(delete(revocations).filter_by(**key))
    connection.execute(insert(revocations).values(**key, at=time.time()))
