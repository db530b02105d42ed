"""The workspaces that a cookie opens: a browser's own, and the personal one of `birddash serve`."""

import os
import time

from sqlalchemy import delete, select, update

from birddash.service.access import PERSONAL
from birddash.service.config import DAY, Config
from birddash.service.database import Database
from birddash.service.schema import studies, workspaces
from birddash.service.tokens import hashed, new_id, new_token

BROWSER_WORKSPACE = "This browser"


def personal_token(database: Database, config: Config) -> str:
    """Kept in a file that only this user can read; the database has its hash."""
    path = config.folder() / "token"
    if not path.exists() or not path.stat().st_size:
        draft = path.with_name(f"token-{new_id()}")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(new_token())
        draft.replace(path)
    token = path.read_text().strip()
    if not opens_personal(database, token):
        row = {"id": PERSONAL, "name": "Personal", "kind": "personal", "created_at": time.time()}
        key = {"token_hash": hashed(token)}
        with database.write() as connection:
            statement = database.insert(workspaces).values(**row, **key)
            connection.execute(statement.on_conflict_do_update(index_elements=["id"], set_=key))
    return token


def opens_personal(database: Database, token: str) -> bool:
    with database.read() as connection:
        return bool(connection.scalar(select(workspaces.c.id).filter_by(id=PERSONAL, token_hash=hashed(token))))


def browser_workspace(database: Database, config: Config, token: str) -> str:
    """The id of the cookie's workspace, which this makes if need be. Each write puts off its expiry."""
    now, key = time.time(), hashed(token)
    expires_at = now + config.visitor_days * DAY if config.open_to_others else None
    row = {"id": new_id(), "name": BROWSER_WORKSPACE, "kind": "browser", "token_hash": key, "created_at": now}
    with database.write() as connection:
        connection.execute(delete(workspaces).filter_by(token_hash=key).where(workspaces.c.expires_at <= now))
        made = database.insert(workspaces).values(**row, expires_at=expires_at)
        connection.execute(made.on_conflict_do_nothing())
        # One made before the site was hosted was promised no end, and gets none.
        expiring = update(workspaces).filter_by(token_hash=key).where(workspaces.c.expires_at.is_not(None))
        connection.execute(expiring.values(expires_at=expires_at))
        return connection.execute(select(workspaces.c.id).filter_by(token_hash=key)).scalar_one()


def adopt_browser_studies(database: Database, token: str) -> None:
    """Move what a browser saved before it was given the personal token, whose cookie replaces its own."""
    own = select(workspaces.c.id).filter_by(token_hash=hashed(token), kind="browser")
    with database.write() as connection:
        connection.execute(update(studies).where(studies.c.workspace_id.in_(own)).values(workspace_id=PERSONAL))
