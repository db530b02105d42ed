"""deploy/upgrade, with real git, PostgreSQL, backups and restores, and a stand-in for Docker."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from birddash.service import Config, open_services
from tests.hosting.cluster import ROOT
from tests.servers import wait_for
from tests.service.making import Browser, counted, study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It is a script for a Linux server")

# Hands each command to the test's process, which has birddash loaded already, and waits for its outcome.
DOCKER = """#!/bin/sh
cd "$(dirname "$0")"
case "$*" in *restore*) cat > in.zip ;; esac
printf '%s\\n' "$@" > asking && mv asking asked
until [ -e code ]; do sleep 0.01; done
code=$(cat code) && rm code && cat out && cat err >&2 && exit "$code"
"""


@pytest.fixture
def site(postgres, tmp_path, cli, monkeypatch):
    origin, checkout, state, backups = (tmp_path / name for name in ("origin", "checkout", "state", "backups"))

    faults = set()

    def git(*words, at=origin):
        return subprocess.check_output(["git", "-c", "user.name=Host", "-c", "user.email=", *map(str, words)], cwd=at)

    def release(name):
        (origin / "release").write_text(name)
        git("add", ".")
        git("commit", "--quiet", "--message", name)

    shutil.copytree(ROOT / "deploy", origin / "deploy")
    git("init", "--quiet")
    release("old")
    git("clone", "--quiet", origin, checkout)
    release("new")
    state.mkdir()
    for name in ("image", "running"):
        (state / name).write_text("old")
    (state / "docker").write_text(DOCKER)
    (state / "docker").chmod(0o700)

    def compose(verb, *words):
        """The image is the checkout's release at its build. The "new" one moves the database to a later layout."""
        image, command = (
            (state / "image").read_text(),
            words[words.index("birddash") + 1 :] if "birddash" in words else (),
        )
        if faults & {verb, *command}:
            return 1, b"", "failed"
        if verb == "build":
            shutil.copy(checkout / "release", state / "image")
        elif verb in ("up", "stop"):
            (state / "running").write_text(image if verb == "up" else "")
        elif "psql" in words:
            postgres.execute(words[-1].removeprefix("--command="))
        elif command[0] == "admin" and image == "new":
            postgres.execute("UPDATE alembic_version SET version_num = '9999'", "birddash")
        else:
            return birddash(command, dict(word.split("=") for word in words if "=" in word))
        return 0, b"", ""

    def birddash(command, variables):
        url = variables.get("BIRDDASH_DATABASE_URL", "/birddash")
        monkeypatch.setenv("BIRDDASH_DATABASE_URL", url and postgres.url(url.rpartition("/")[2]))
        monkeypatch.setenv("BIRDDASH_DATA_DIR", folder := tempfile.mkdtemp(dir=tmp_path))
        file = Path(folder, "out.zip") if command[0] == "backup" else state / "in.zip"
        done = cli(*(file if word == "-" else word for word in command))
        out = file.read_bytes()[: 500 if "cut short" in faults else None] if command[0] == "backup" else b""
        return done.code, out, done.err

    def upgrade(*words):
        variables = {"PATH": f"{state}:{os.environ['PATH']}", "BIRDDASH_BACKUPS": backups}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        script = subprocess.Popen([checkout / "deploy/upgrade", *words], env=variables, **pipes)
        while wait_for(lambda: (state / "asked").exists() or script.poll() is not None) and script.returncode is None:
            code, out, err = compose(*(state / "asked").read_text().splitlines()[1:])
            (state / "out").write_bytes(out)
            (state / "err").write_text(err)
            (state / "asked").write_text(str(code))
            (state / "asked").rename(state / "code")
        return subprocess.CompletedProcess(words, script.returncode, *script.communicate())

    def releases():
        """Of the checkout, of the image, and of what runs."""
        return [path.read_text() for path in (checkout / "release", state / "image", state / "running")]

    def store():
        return closing(open_services(Config(data_dir=tmp_path / "data", database_url=postgres.url("birddash"))))

    postgres.execute("CREATE DATABASE birddash")
    yield SimpleNamespace(upgrade=upgrade, releases=releases, store=store, faults=faults, backups=backups)
    postgres.execute("DROP DATABASE birddash")


@pytest.mark.sweep
def test_an_upgrade_waits_for_a_good_backup_overwrites_none_and_can_be_undone(site, postgres):
    with site.store() as services:
        owner = Browser(services)
        ref = owner().create_study(study(3, 4))

    for fault, said in {"backup": "backup failed", "cut short": "does not restore", "build": "build failed"}.items():
        site.faults.add(fault)
        refused = site.upgrade()
        site.faults.clear()
        assert (refused.returncode, said in refused.stderr, site.releases()) == (1, True, ["old"] * 3), refused.stderr
        assert len(list(site.backups.iterdir())) == (fault == "build")
    (first,) = site.backups.iterdir()
    kept = first.read_bytes()

    done = site.upgrade()
    assert (done.returncode, site.releases(), first.read_bytes()) == (0, ["new"] * 3, kept), done.stderr
    (second,) = set(site.backups.iterdir()) - {first}
    assert (f"--back {second}" in done.stdout, second.stat().st_mode & 0o077) == (True, 0)

    first.write_bytes(kept[:-30])
    refused = site.upgrade("--back", first)
    assert (refused.returncode, "does not restore" in refused.stderr, site.releases()) == (1, True, ["new"] * 3)

    for said in ("The newer database is kept as newer_", "nothing is lost"):
        back = site.upgrade("--back", second)
        assert (back.returncode, said in back.stdout, site.releases()) == (0, True, ["old"] * 3), back.stderr
        with site.store() as services:
            assert counted(owner(services).study(ref)) == [3, 4]
        if "kept as" in said:
            newer = back.stdout.partition("kept as ")[2].partition(".")[0]
    postgres.execute(f"DROP DATABASE {newer}")  # it was still there
