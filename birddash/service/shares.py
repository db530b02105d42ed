"""Share links: one view of one version of a study, for whoever holds the token."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import Row, delete, insert, or_, select

from birddash.data import DataError
from birddash.service.database import Database
from birddash.service.schema import shares, studies, workspaces
from birddash.service.text import one_line
from birddash.service.tokens import hashed, new_id, new_token

_LARGEST_STATE = 20_000


@dataclass(frozen=True)
class Shared:
    ref: str  # the pinned version
    page: str
    state: Mapping[str, str]
    coordinates: bool = False  # whether sites' positions may be shown
    downloads: bool = False  # whether tables may be downloaded
    label: str = ""
    id: str = ""
    study_name: str = ""
    author: str = ""
    created_at: float = 0


def create(database: Database, view: Shared) -> str:
    """Return the token, which cannot be had again."""
    token, (study_id, version) = new_token(), view.ref.split(".")
    state = orjson.dumps({**view.state, "study": view.ref}).decode()
    if len(state) > _LARGEST_STATE:
        raise DataError("This view has too many settings to be shared.")
    row = {
        "id": new_id(),
        "token_hash": hashed(token),
        "study_id": study_id,
        "version": int(version),
        "page": one_line(view.page),
        "state": state,
        "coordinates": view.coordinates,
        "downloads": view.downloads,
        "label": one_line(view.label),
        "author": view.author,
        "created_at": time.time(),
    }
    with database.write() as connection:
        connection.execute(insert(shares), row)
    return token


_OPEN = (
    select(shares, studies.c.name)
    .select_from(shares.join(studies).join(workspaces))
    .where(studies.c.deleted_at.is_(None))
)


def find(database: Database, token: str) -> tuple[Shared, Row[Any]] | None:
    """The view, and its study's row."""
    alive = or_(workspaces.c.expires_at.is_(None), workspaces.c.expires_at > time.time())
    with database.read() as connection:
        row = connection.execute(_OPEN.where(shares.c.token_hash == hashed(token), alive)).first()
        study = row and connection.execute(select(studies).filter_by(id=row.study_id)).first()
    return (_shared(row), study) if row and study else None


def listed(database: Database, workspace_id: str) -> list[Shared]:
    query = _OPEN.where(workspaces.c.id == workspace_id).order_by(shares.c.created_at.desc())
    with database.read() as connection:
        return [_shared(row) for row in connection.execute(query)]


def revoke(database: Database, workspace_id: str, share_id: str) -> bool:
    own = shares.c.study_id.in_(select(studies.c.id).filter_by(workspace_id=workspace_id))
    with database.write() as connection:
        return bool(connection.execute(delete(shares).where(shares.c.id == one_line(share_id), own)).rowcount)


def _shared(row: Row[Any]) -> Shared:
    view = f"{row.study_id}.{row.version}", row.page, orjson.loads(row.state), row.coordinates, row.downloads
    return Shared(*view, row.label, row.id, row.name, row.author, row.created_at)
