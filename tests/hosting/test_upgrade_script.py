"""deploy/upgrade, with real git, PostgreSQL, backups and restores, and a stand-in for Docker."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from birddash.service import Config, open_services
from tests.hosting.cluster import ROOT
from tests.service.making import Browser, counted, study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It is a script for a Linux server")


@pytest.fixture
def site(postgres, tmp_path):
    origin, checkout, state, backups = (tmp_path / name for name in ("origin", "checkout", "state", "backups"))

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
    (state / "docker").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m tests.hosting.fake_docker "$@"\n')
    (state / "docker").chmod(0o700)
    environment = {"PATH": f"{state}:{os.environ['PATH']}", "PYTHONPATH": ROOT, "BIRDDASH_BACKUPS": backups}
    environment |= {"FAKE_STATE": state, "FAKE_SERVER": postgres.url("").rstrip("/")}

    def upgrade(*words):
        return subprocess.run([checkout / "deploy/upgrade", *words], env=environment, capture_output=True, text=True)

    def releases():
        """Of the checkout, of the image, and of what runs."""
        return [path.read_text() for path in (checkout / "release", state / "image", state / "running")]

    def store():
        return closing(open_services(Config(data_dir=tmp_path / "data", database_url=postgres.url("birddash"))))

    postgres.execute("CREATE DATABASE birddash")
    yield SimpleNamespace(upgrade=upgrade, releases=releases, store=store, state=state, backups=backups)
    postgres.execute("DROP DATABASE birddash")


def test_an_upgrade_waits_for_a_good_backup_overwrites_none_and_can_be_undone(site, postgres):
    with site.store() as services:
        owner = Browser(services)
        ref = owner().create_study(study(3, 4))

    for fault, said in {"fail-backup": "backup failed", "cut-short": "does not restore", "fail-build": "build"}.items():
        (site.state / fault).touch()
        refused = site.upgrade()
        (site.state / fault).unlink()
        assert (refused.returncode, said in refused.stderr, site.releases()) == (1, True, ["old"] * 3), refused.stderr
        assert len(list(site.backups.iterdir())) == (fault == "fail-build")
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
