"""Stores as each schema revision wrote them. What stands here is frozen: a new revision only adds an entry."""

import hashlib
import zlib
from contextlib import closing

from sqlalchemy import MetaData, insert

from birddash.service.database import Database
from birddash.service.migrations import upgrade

BROWSER, LOGIN, SHARE, SCOPED = "b" * 48, "c" * 48, "d" * 48, "e" * 48
FOR_A_CLASS = "f" * 48
STUDY, DELETED, TEAM_STUDY = "1" * 16, "2" * 16, "3" * 16
FAR_AHEAD = 4e9


def _hash(content):
    return hashlib.sha256(content).hexdigest()


def _counts(last):
    return zlib.compress(
        b'{"format":1,"kind":"counts","source":"wrens.csv","columns":[["population","str",["Wren","Wren","Wren"]],'
        b'["year","int64",[2000,2001,2002]],["count","float64",[10.0,null,%d.0]]]}' % last
    )


def _study(key, workspace, name, lasts, deleted_at=None):
    about = {"name": name, "description": "Ærø", "simulated": False, "kinds": "counts", "changed_at": 1.7e9}
    yield "studies", {"id": key, "workspace_id": workspace, "version": len(lasts), "deleted_at": deleted_at, **about}
    for number, blob in enumerate(map(_counts, lasts), 1):
        saved = {"contents": f'{{"counts":"{_hash(blob)}"}}', "author": "Editor", "note": f"Season {number}"}
        yield "versions", {"study_id": key, "number": number, "created_at": 1.7e9 + number, **saved}
        yield "blobs", {"study_id": key, "hash": _hash(blob), "size": len(blob), "data": blob}


_JOB = {"state": "done", "lane": "slow", "stage": "", "done": 1, "message": "", "attempts": 1, "run": "", "previews": 0}
_VIEW = {"version": 1, "page": "variability", "state": "{}", "coordinates": False, "downloads": True, "label": "Talk"}
_OWN = {"name": "This browser", "kind": "browser", "token_hash": _hash(BROWSER.encode())}
_LINK = {"id": "s", "token_hash": _hash(SHARE.encode()), "study_id": TEAM_STUDY, "author": "Owner"}
_SCOPED = {
    "id": "t",
    "token_hash": _hash(SCOPED.encode()),
    "cards": "stationary-cv",
    "adjustable": True,
    "made_by": "p",
}
_FOR_A_CLASS = {"id": "u", "token_hash": _hash(FOR_A_CLASS.encode()), "audience": "class"}
_ASKED = {"name": "vital-rates", "arguments": "{}", "asked_at": 1.7e9}

# What each revision could hold that the one before could not.
ADDED = {
    "0001": [
        ("workspaces", {"id": "own", "created_at": 1.7e9, **_OWN}),
        *_study(STUDY, "own", "Wrens", [12, 14]),
        *_study(DELETED, "own", "Deleted", [5], deleted_at=FAR_AHEAD),
    ],
    "0002": [
        ("jobs", {"key": "fit", "created_at": 1.7e9, "touched_at": FAR_AHEAD, **_JOB}),
        ("job_files", {"key": "fit", "name": "result", "data": b"\x00\xff draws"}),
    ],
    "0003": [
        ("workspaces", {"id": "team", "name": "Team", "kind": "team", "created_at": 1.7e9}),
        *_study(TEAM_STUDY, "team", "Team wrens", [20, 21]),
        ("people", {"id": "p", "login": "owner", "name": "Owner", "password_hash": "unusable", "created_at": 1.7e9}),
        ("members", {"person_id": "p", "workspace_id": "team", "role": "owner"}),
        ("logins", {"token_hash": _hash(LOGIN.encode()), "person_id": "p", "expires_at": FAR_AHEAD}),
        ("shares", {"created_at": 1.7e9, **_LINK, **_VIEW}),
    ],
    "0004": [
        ("shares", {"created_at": 1.7e9, **_LINK, **_VIEW, **_SCOPED}),
    ],
    "0005": [
        ("shares", {"created_at": 1.7e9, **_LINK, **_VIEW, **_FOR_A_CLASS, "expires_at": FAR_AHEAD}),
    ],
    "0006": [
        ("revocations", {"kind": "share", "name": "v", "at": 1.7e9}),
        ("study_jobs", {"study_id": STUDY, "key": "fit", "holder": "p", "version": 1, **_ASKED}),
    ],
}


def make_store(config, revision):
    config.folder()
    with closing(Database(config.database)) as database, database.read(migrate=False) as connection:
        with database.transaction(connection):
            upgrade(connection, revision)
        tables = MetaData()
        tables.reflect(connection)
        for table, row in (pair for added, rows in ADDED.items() if added <= revision for pair in rows):
            connection.execute(insert(tables.tables[table]), row)
