"""Stands in for `docker compose` in the tests of deploy/upgrade: birddash's commands run here, on a real PostgreSQL.

The "image" is the text of the checkout's file `release` when it was built. The release "old" knows only the present
layout of the database, and "new" moves it to a later one.
"""

import os
import sys
import tempfile
from pathlib import Path

import psycopg

STATE, SERVER = Path(os.environ["FAKE_STATE"]), os.environ["FAKE_SERVER"]


def execute(database, statement):
    with psycopg.connect(f"{SERVER}/{database}", autocommit=True) as connection:
        connection.execute(statement)


def birddash(arguments, variables):
    from birddash.cli import main

    if arguments[0] == "admin" and (STATE / "image").read_text() == "new":
        return execute("birddash", "UPDATE alembic_version SET version_num = '9999'")
    if arguments[0] == "backup" and (STATE / "cut-short").exists():
        return print("PK")
    url = variables.get("BIRDDASH_DATABASE_URL", "/birddash")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(BIRDDASH_DATA_DIR=folder, BIRDDASH_DATABASE_URL=url and f"{SERVER}/{url.rpartition('/')[2]}")
        return main(arguments)


def compose(verb, *words):
    if any((STATE / f"fail-{word}").exists() for word in (verb, *words) if word.isalpha()):
        sys.exit(f"{verb} failed")
    if verb == "build":
        (STATE / "image").write_text(Path("release").read_text())
    elif verb in ("up", "stop"):
        (STATE / "running").write_text((STATE / "image").read_text() if verb == "up" else "")
    elif "psql" in words:
        execute("postgres", words[-1].removeprefix("--command="))
    else:
        assert verb in ("run", "exec"), verb
        birddash(list(words[words.index("birddash") + 1 :]), dict(word.split("=") for word in words if "=" in word))


if __name__ == "__main__":
    compose(*sys.argv[2:])
