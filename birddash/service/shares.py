"""Share links: one view of fixed versions of studies, for whoever holds the token. `Visit` checks who makes them."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import Row, delete, func, insert, or_, select

from birddash.data import DataError
from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.schema import shares, studies, workspaces
from birddash.service.text import one_line
from birddash.service.tokens import hashed, new_id, new_token

_LARGEST_STATE = 20_000
_MOST_FOR_A_STUDY = 500


@dataclass(frozen=True)
class Shared:
    refs: tuple[str, ...]  # pinned versions, all of one workspace
    page: str
    state: Mapping[str, str]
    cards: tuple[str, ...]
    adjustable: bool = False  # whether the settings may be changed
    coordinates: bool = False  # whether sites' positions may be shown
    downloads: bool = False  # whether tables may be downloaded
    label: str = ""
    id: str = ""
    study_name: str = ""
    author: str = ""
    created_at: float = 0


def create(database: Database, view: Shared, made_by: str) -> str:
    """Return the token, which cannot be had again."""
    token, (study_id, version) = new_token(), view.refs[0].split(".")
    state = orjson.dumps(view.state).decode()
    if len(state) > _LARGEST_STATE:
        raise DataError("This view has too many settings to be shared.")
    row = {
        "id": new_id(),
        "token_hash": hashed(token),
        "study_id": study_id,
        "version": int(version),
        "more_refs": " ".join(view.refs[1:]),
        "page": one_line(view.page),
        "state": state,
        "cards": " ".join(view.cards),
        "adjustable": view.adjustable,
        "coordinates": view.coordinates,
        "downloads": view.downloads,
        "label": one_line(view.label),
        "author": view.author,
        "made_by": made_by,
        "created_at": time.time(),
    }
    with database.write() as connection:
        held = connection.execute(select(func.count()).select_from(shares).filter_by(study_id=study_id)).scalar_one()
        if held >= _MOST_FOR_A_STUDY:
            raise OverLimit(f"This study has {held} share links. Revoke some on the Account page.")
        connection.execute(insert(shares), row)
    return token


_WITH_STUDY = select(shares, studies.c.name, studies.c.workspace_id).select_from(shares.join(studies).join(workspaces))


def find(database: Database, token: str) -> tuple[Shared, dict[str, Row[Any]]] | None:
    """The view, and the study's row for each of its refs. A link rests while one of them is deleted."""
    alive = or_(workspaces.c.expires_at.is_(None), workspaces.c.expires_at > time.time())
    with database.read() as connection:
        row = connection.execute(_WITH_STUDY.where(shares.c.token_hash == hashed(token), alive)).first()
        if row is None:
            return None
        view = _shared(row)
        refs = {ref.partition(".")[0]: ref for ref in view.refs}
        query = select(studies).filter_by(workspace_id=row.workspace_id, deleted_at=None).where(studies.c.id.in_(refs))
        found = {study.id: study for study in connection.execute(query)}
    return (view, {ref: found[study_id] for study_id, ref in refs.items()}) if len(found) == len(refs) else None


def listed(database: Database, workspace_id: str) -> list[Shared]:
    """Those of deleted studies too, since restoring a study wakes its links."""
    query = _WITH_STUDY.where(workspaces.c.id == workspace_id).order_by(shares.c.created_at.desc())
    with database.read() as connection:
        return [_shared(row) for row in connection.execute(query)]


def revoke(database: Database, workspace_ids: list[str], share_id: str) -> bool:
    own = shares.c.study_id.in_(select(studies.c.id).where(studies.c.workspace_id.in_(workspace_ids)))
    with database.write() as connection:
        return bool(connection.execute(delete(shares).where(shares.c.id == one_line(share_id), own)).rowcount)


def _shared(row: Row[Any]) -> Shared:
    refs = f"{row.study_id}.{row.version}", *row.more_refs.split()
    view = refs, row.page, orjson.loads(row.state), tuple(row.cards.split())
    allowed = row.adjustable, row.coordinates, row.downloads
    return Shared(*view, *allowed, row.label, row.id, row.name, row.author, row.created_at)
