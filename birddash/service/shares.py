"""Share links: one view of fixed versions of studies, for whoever holds the token. `Visit` checks who makes them."""

import hmac
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import orjson
from sqlalchemy import ColumnElement, Row, Table, delete, func, insert, or_, select, update

from birddash.data import DataError
from birddash.service import revocations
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
    # A class's link expires. A members' link opens only for those who could open its studies anyway.
    audience: Literal["anyone", "class", "members"] = "anyone"
    pins: Mapping[str, Any] = field(default_factory=dict)  # what can change within a version: names and fits
    expires_at: float | None = None


def create(database: Database, view: Shared, made_by: str, secret: str) -> str:
    """Return the token. A link for a class or for members is used again when its maker asks for the same tab.

    Its token follows from `secret`, a cookie of the maker's, so that the database still holds only hashes.
    """
    study_id, version = view.refs[0].split(".")
    state = orjson.dumps(view.state).decode()
    if len(state) > _LARGEST_STATE:
        raise DataError("This view has too many settings to be shared.")
    same = {"study_id": study_id, "version": int(version), "more_refs": " ".join(view.refs[1:]), "made_by": made_by}
    same |= {"page": one_line(view.page), "audience": view.audience}
    shown = {"state": state, "pins": orjson.dumps(view.pins).decode(), "expires_at": view.expires_at}
    shown |= {"cards": " ".join(view.cards)}
    allowed = {"adjustable": view.adjustable, "coordinates": view.coordinates, "downloads": view.downloads}
    about = {"label": one_line(view.label), "author": view.author, "created_at": time.time()}
    # A class follows its lecturer's settings. A link that was sent to members keeps its own.
    earlier = select(shares).filter_by(**same, **({} if view.audience == "class" else shown)).where(_unexpired(shares))
    with database.write() as connection:
        for row in connection.execute(earlier).all():
            # The same tab has more cards once they are unfolded.
            fewer, more = sorted([tuple(row.cards.split()), view.cards], key=len)
            if fewer == more[: len(fewer)] and row.token_hash == hashed(token := _derived(secret, row.id)):
                connection.execute(update(shares).filter_by(id=row.id).values(shown | {"cards": " ".join(more)}))
                return token
        held = connection.execute(select(func.count()).select_from(shares).filter_by(study_id=study_id)).scalar_one()
        if held >= _MOST_FOR_A_STUDY:
            raise OverLimit(f"This study has {held} share links. Revoke some on the Account page.")
        share_id = new_id()
        token = new_token() if view.audience == "anyone" else _derived(secret, share_id)
        connection.execute(
            insert(shares), same | shown | allowed | about | {"id": share_id, "token_hash": hashed(token)}
        )
    return token


def _derived(secret: str, share_id: str) -> str:
    return hmac.new(secret.encode(), share_id.encode(), "sha256").hexdigest()[:48]


def _unexpired(table: Table) -> ColumnElement[bool]:
    return or_(table.c.expires_at.is_(None), table.c.expires_at > time.time())


_WITH_STUDY = select(shares, studies.c.name, studies.c.workspace_id).select_from(shares.join(studies).join(workspaces))


def find(database: Database, token: str) -> tuple[Shared, dict[str, Row[Any]]] | None:
    """The view, and the study's row for each of its refs. A link rests while one of them is deleted."""
    alive = _unexpired(workspaces) & _unexpired(shares)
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
    query = _WITH_STUDY.where(workspaces.c.id == workspace_id, _unexpired(shares)).order_by(shares.c.created_at.desc())
    with database.read() as connection:
        return [_shared(row) for row in connection.execute(query)]


def revoke(database: Database, workspace_ids: list[str], share_id: str) -> bool:
    own = shares.c.study_id.in_(select(studies.c.id).where(studies.c.workspace_id.in_(workspace_ids)))
    with database.write() as connection:
        found = connection.execute(delete(shares).where(shares.c.id == one_line(share_id), own)).rowcount
        if found:
            revocations.record(connection, "share", one_line(share_id))
    return bool(found)


def _shared(row: Row[Any]) -> Shared:
    refs = f"{row.study_id}.{row.version}", *row.more_refs.split()
    view = refs, row.page, orjson.loads(row.state), tuple(row.cards.split())
    allowed = row.adjustable, row.coordinates, row.downloads
    about = row.label, row.id, row.name, row.author, row.created_at
    return Shared(*view, *allowed, *about, row.audience, orjson.loads(row.pins), row.expires_at)
