"""The tables as they are now. A change here needs a migration, and a new `REVISION`.

Times are seconds since 1970.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
)

REVISION = "0006"
metadata = MetaData()


def _needed(name: str, type: Any, index: bool = False) -> Column[Any]:
    return Column(name, type, nullable=False, index=index)


def _owner(name: str, target: str, key: bool = False, optional: bool = False) -> Column[str]:
    link = ForeignKey(target, ondelete="CASCADE")
    return Column(name, Text, link, primary_key=key, nullable=optional, index=not key)


workspaces = Table(
    "workspaces",
    metadata,
    Column("id", Text, primary_key=True),
    _needed("name", Text),
    _needed("kind", Text),  # personal, browser or team
    Column("token_hash", Text, unique=True),  # of the cookie that opens it; a team's has none
    _needed("created_at", Double),
    Column("expires_at", Double),
    Column("answers", Text, nullable=False, server_default="{}"),  # JSON: those that its files were given, by headings
)

studies = Table(
    "studies",
    metadata,
    Column("id", Text, primary_key=True),
    _owner("workspace_id", "workspaces.id"),
    _needed("name", Text),
    _needed("description", Text),
    _needed("simulated", Boolean),
    _needed("version", Integer),  # the newest
    _needed("kinds", Text),  # of the newest version, separated by spaces
    _needed("changed_at", Double),
    Column("deleted_at", Double),
)

versions = Table(
    "versions",
    metadata,
    _owner("study_id", "studies.id", key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    _needed("contents", Text),  # JSON: kind → the hash in `blobs` of a header, which names the blocks
    _needed("author", Text),
    _needed("note", Text),
    _needed("created_at", Double),
)

blobs = Table(
    "blobs",
    metadata,
    _owner("study_id", "studies.id", key=True),
    Column("hash", Text, primary_key=True),
    _needed("size", BigInteger),
    _needed("data", LargeBinary),
)

uploads = Table(
    "uploads",
    metadata,
    Column("id", Text, primary_key=True),
    _needed("holder", Text, index=True),
    _needed("name", Text),
    _needed("size", BigInteger),
    _needed("expires_at", Double),
)

upload_parts = Table(
    "upload_parts",
    metadata,
    _owner("upload_id", "uploads.id", key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    _needed("data", LargeBinary),
)

counters = Table(
    "counters",
    metadata,
    Column("key", Text, primary_key=True),
    _needed("count", Integer),
    _needed("expires_at", Double),
)

jobs = Table(
    "jobs",
    metadata,
    Column("key", Text, primary_key=True),
    _needed("state", Text, index=True),
    _needed("lane", Text),
    _needed("stage", Text),
    _needed("done", Double),
    _needed("message", Text),
    _needed("attempts", Integer),
    _needed("run", Text),  # names one attempt, so that a worker given up for dead cannot write over the next
    _needed("previews", Integer),
    _needed("created_at", Double),
    _needed("touched_at", Double),  # when it was queued, last heard from, or ended
    Column("priority", Integer, nullable=False, server_default="0"),
    Column("started_by", Text, nullable=False, server_default=""),
    Column("address", Text, nullable=False, server_default=""),  # a hash of where from; erased when it ends
)

# Apart from `jobs`, so that a heartbeat rewrites a small row.
job_files = Table(
    "job_files",
    metadata,
    _owner("key", "jobs.key", key=True),
    Column("name", Text, primary_key=True),  # input, uploads, preview or result
    _needed("data", LargeBinary),
)

job_waiters = Table(
    "job_waiters",
    metadata,
    _owner("key", "jobs.key", key=True),
    Column("holder", Text, primary_key=True),
    _needed("cancelled", Boolean),
)

# The fits and fetches that someone asked for, so that a study's pages find them again.
study_jobs = Table(
    "study_jobs",
    metadata,
    _owner("study_id", "studies.id", key=True),
    _owner("key", "jobs.key", key=True),
    Column("holder", Text, primary_key=True),
    _needed("version", Integer),
    _needed("name", Text),  # of the analysis or the fetch
    _needed("arguments", Text),  # JSON
    _needed("asked_at", Double),
)

people = Table(
    "people",
    metadata,
    Column("id", Text, primary_key=True),
    Column("login", Text, nullable=False, unique=True),
    _needed("name", Text),
    _needed("password_hash", Text),
    _needed("created_at", Double),
)

members = Table(
    "members",
    metadata,
    _owner("person_id", "people.id", key=True),
    _owner("workspace_id", "workspaces.id", key=True),
    _needed("role", Text),
)

logins = Table(
    "logins",
    metadata,
    Column("token_hash", Text, primary_key=True),
    _owner("person_id", "people.id"),
    Column("workspace_id", Text),  # the one last chosen; it grants nothing
    _needed("expires_at", Double),
)

# To join a workspace in a role or, with a person, to set a new password.
invitations = Table(
    "invitations",
    metadata,
    Column("id", Text, primary_key=True),
    Column("token_hash", Text, nullable=False, unique=True),
    _owner("workspace_id", "workspaces.id", optional=True),
    _owner("person_id", "people.id", optional=True),
    _owner("invited_by", "people.id", optional=True),
    _needed("role", Text),
    _needed("label", Text),
    _needed("expires_at", Double),
)

shares = Table(
    "shares",
    metadata,
    Column("id", Text, primary_key=True),
    Column("token_hash", Text, nullable=False, unique=True),
    _owner("study_id", "studies.id"),
    _needed("version", Integer),
    _needed("page", Text),
    _needed("state", Text),  # JSON
    _needed("coordinates", Boolean),
    _needed("downloads", Boolean),
    _needed("label", Text),
    _needed("author", Text),
    _needed("created_at", Double),
    Column("cards", Text, nullable=False, server_default=""),  # ids, separated by spaces
    Column("more_refs", Text, nullable=False, server_default=""),  # the other studies of a view of several
    Column("adjustable", Boolean, nullable=False, server_default=false()),
    Column("made_by", Text, nullable=False, server_default=""),  # a person's id; their links leave with them
    Column("audience", Text, nullable=False, server_default="anyone"),  # or class, or members
    Column("pins", Text, nullable=False, server_default="{}"),  # JSON: the names and fits that the sharer saw
    Column("expires_at", Double),
)

revocations = Table(
    "revocations",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    _needed("at", Double),
)
