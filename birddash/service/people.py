"""People and their logins. It checks nobody's rights: `Account` does."""

import re
import time
import unicodedata
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update

from birddash.data import DataError
from birddash.service import revocations
from birddash.service.config import DAY, Config
from birddash.service.database import Database
from birddash.service.schema import invitations, logins, people, shares
from birddash.service.text import one_line
from birddash.service.tokens import hashed, new_id, new_token

_USER_NAME = re.compile(r"\w[\w.@+-]{1,99}")


@dataclass(frozen=True)
class Person:
    id: str
    login: str
    name: str
    workspace_id: str | None = None  # the one that this login last chose


def user_name(given: str) -> str:
    return unicodedata.normalize("NFKC", one_line(given)).lower()


def find(connection: Connection, login: str) -> Row[Any] | None:
    return connection.execute(select(people).filter_by(login=user_name(login))).first()


def exist(database: Database) -> bool:
    with database.read() as connection:
        return connection.scalar(select(people.c.id).limit(1)) is not None


def add(database: Database, connection: Connection, login: str, name: str, password_hash: str) -> str:
    if not _USER_NAME.fullmatch(user_name(login)):
        raise DataError("A user name needs 2 to 100 letters or digits, without spaces. An email address will do.")
    if not one_line(name):
        raise DataError("Give your name, so that the others can see who changed what.")
    row = {"login": user_name(login), "name": one_line(name, 100), "password_hash": password_hash}
    statement = database.insert(people).values(id=new_id(), created_at=time.time(), **row)
    person_id = connection.scalar(statement.on_conflict_do_nothing().returning(people.c.id))
    if person_id is None:
        raise DataError("This user name is taken. If it is yours, log in first; if not, choose another.")
    return person_id


def set_password(connection: Connection, person_id: str, password_hash: str) -> None:
    """Ends every login of theirs, and any link that could set another."""
    connection.execute(update(people).filter_by(id=person_id).values(password_hash=password_hash))
    revocations.record(connection, "password", person_id)
    for table in (logins, invitations):
        connection.execute(delete(table).filter_by(person_id=person_id))


def remove(connection: Connection, person_id: str) -> None:
    """What they saved stays, under their name."""
    connection.execute(delete(shares).filter_by(made_by=person_id))
    connection.execute(delete(people).filter_by(id=person_id))
    revocations.record(connection, "account", person_id)


def start_login(connection: Connection, config: Config, person_id: str, workspace_id: str | None = None) -> str:
    token, ends = new_token(), time.time() + config.login_days * DAY
    row = {"token_hash": hashed(token), "person_id": person_id, "workspace_id": workspace_id, "expires_at": ends}
    connection.execute(insert(logins), row)
    return token


def end_login(connection: Connection, token: str) -> None:
    connection.execute(delete(logins).filter_by(token_hash=hashed(token)))


def choose_workspace(connection: Connection, token: str, workspace_id: str) -> None:
    connection.execute(update(logins).filter_by(token_hash=hashed(token)).values(workspace_id=workspace_id))


def logged_in(database: Database, token: str) -> Person | None:
    query = select(people.c.id, people.c.login, people.c.name, logins.c.workspace_id).join(logins)
    with database.read() as connection:
        row = connection.execute(
            query.where(logins.c.token_hash == hashed(token), logins.c.expires_at > time.time())
        ).first()
    return Person(*row) if row else None
