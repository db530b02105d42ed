import io
import itertools
import os
import random
import re
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import func, select

from birddash.data import DataError
from birddash.service import AccessError, Config, Conflict, admin, schema
from birddash.service.database import Database
from birddash.service.transfer.backup import write_backup
from birddash.service.transfer.restore import restore_backup
from birddash.serving.sharing import share_view
from tests.hosting.cluster import ROOT
from tests.hosting.earlier_stores import BROWSER, LOGIN, SCOPED, SHARE, STUDY, make_store
from tests.servers import wait_for
from tests.service.making import PASSWORD, Browser, Team, counted, counts, join, study, token_of

DATABASES = ["sqlite", "postgresql"]
KEPT = ("workspaces", "studies", "versions", "blobs", "jobs", "job_files", "job_waiters", "people", "members", "shares")
KEPT += ("study_jobs", "revocations")
DROPPED = ("logins", "invitations", "uploads", "upload_parts", "counters")


def filled(config):
    make_store(config, schema.REVISION)


def rows(services, names=KEPT):
    with services.database.read() as connection:
        return {name: set(map(tuple, connection.execute(select(schema.metadata.tables[name])))) for name in names}


def test_each_table_is_known_to_be_kept_or_dropped():
    assert {*KEPT, *DROPPED} == set(schema.metadata.tables)


@pytest.mark.parametrize(("source", "target"), list(itertools.product(DATABASES, repeat=2)))
def test_a_backup_of_either_database_restores_into_either(new_store, source, target, tmp_path, cli):
    original = new_store(source, filled)
    Browser(original, BROWSER)().stage("nests.csv", io.BytesIO(b"observers' names"))
    assert "2 workspaces, 3 studies, 5 versions, 1 person" in cli("backup", tmp_path).err
    (file,) = tmp_path.iterdir()
    assert file.stat().st_mode & 0o077 == 0

    copy = new_store(target)
    assert cli("restore", file).code == 0
    assert rows(copy) == rows(original)
    assert not any(rows(copy, DROPPED).values())


@pytest.mark.parametrize("database", DATABASES)
def test_a_restore_replaces_only_when_told_and_keeps_what_it_replaces(new_store, database, tmp_path, cli):
    services = new_store(database, filled)
    visitor = Browser(services, BROWSER)
    cli("backup", tmp_path / "monday.zip")
    visitor().save(STUDY, [counts(7, 7)])
    assert counted(visitor().study(f"{STUDY}.3")) == [7, 7]
    join(services, admin.invite(services, "Team", "viewer"), "newcomer")
    tuesday = rows(services)

    refused = cli("restore", tmp_path / "monday.zip")
    assert (refused.code, "--replace" in refused.err, rows(services)) == (2, True, tuesday)
    done = cli("restore", tmp_path / "monday.zip", "--replace")
    assert "are now gone:\n  the account newcomer (newcomer)\n  newcomer, as viewer of Team" in done.out
    assert Browser(services, login=LOGIN)().person is None
    # The running process has version 3 in its memory, and that number now goes to other data.
    assert counted(visitor().study(visitor().save(STUDY, [counts(8, 8)]))) == [8, 8]

    (set_aside,) = services.config.folder("backups").iterdir()
    assert str(set_aside) in done.out
    cli("restore", set_aside, "--replace")
    assert rows(services) == tuesday


@pytest.mark.parametrize("database", DATABASES)
@pytest.mark.sweep
def test_backups_and_restores_amid_saves_are_whole(new_store, database):
    services, stop, acknowledged = new_store(database), threading.Event(), []
    visitor = Browser(services)
    key = visitor().create_study(study(1, 1)).partition(".")[0]

    def keep_saving():
        while not stop.wait(0.002):
            number = len(visitor().history(key))
            try:
                visitor().save(f"{key}.{number}", [counts(1, number + 1)])
                acknowledged.append(number + 1)
            except (Conflict, DataError) as refusal:  # a restore came between the two calls
                assert "version" in str(refusal)

    def check_whole(store):
        history = visitor(store).history(key)
        assert [counted(visitor(store).study(each.ref))[1] for each in history] == list(range(len(history), 0, -1))
        with store.database.read() as connection:
            assert connection.scalar(select(func.count()).select_from(schema.blobs)) == 2 * len(history), (
                "each has a header and a block"
            )
        return len(history)

    backups = []
    with ThreadPoolExecutor() as pool:
        saving = pool.submit(keep_saving)
        try:
            for round in range(1, 4):
                wait_for(lambda round=round: len(acknowledged) >= 3 * round or saving.done())
                backups.append((acknowledged[-1], io.BytesIO()))
                write_backup(services.database, backups[-1][1])
            for _, file in backups:
                restore_backup(services.database, services.config, file, replace=True)
        finally:
            stop.set()
        saving.result()
    check_whole(services)
    for at_least, file in backups:
        copy = new_store()
        restore_backup(copy.database, copy.config, file, replace=False)
        assert check_whole(copy) >= at_least


def test_a_damaged_backup_changes_nothing(new_store):
    services, whole = new_store("sqlite", filled), io.BytesIO()
    write_backup(services.database, whole)
    content, before, refused, chance = whole.getvalue(), rows(services), 0, random.Random(1)
    for place in chance.sample(range(len(content)), 15):
        for damaged in (content[:place], content[:place] + bytes([content[place] ^ 0xFF]) + content[place + 1 :]):
            try:
                restore_backup(services.database, services.config, io.BytesIO(damaged), replace=True)
            except DataError:
                refused += 1
            assert rows(services) == before  # a change to a file's date does no harm
    assert refused > 15


def test_wrong_files_and_places_get_a_reason(new_store, cli, tmp_path, monkeypatch):
    new_store()
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("workspace.json", "{}")
    assert "birddash workspace import" in cli("restore", tmp_path / "other.zip").err
    assert "No such file" in cli("restore", tmp_path / "absent.zip").err
    assert "exists already" in cli("backup", tmp_path / "other.zip").err
    assert "no folder" in cli("backup", tmp_path / "absent" / "b.zip").err
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path / "mistyped"))
    assert "no store at" in cli("backup", tmp_path).err
    assert not Config().data_dir.exists()


def test_a_backup_goes_through_a_pipe_and_the_laptops_token_still_opens_it(new_store):
    original = new_store()
    ref = Browser(original, original.personal_token())().create_study(study(3, 4))
    command = [sys.executable, "-m", "birddash"]
    piped = subprocess.run([*command, "backup", "-"], capture_output=True, check=True).stdout
    copy = new_store()
    owner = Browser(copy, copy.personal_token())
    subprocess.run([*command, "restore", "-"], input=piped, check=True)
    assert counted(owner().study(ref)) == [3, 4]


def test_the_next_backup_erases_the_draft_of_one_that_was_killed_but_not_of_one_that_runs(new_store, tmp_path, cli):
    new_store(prepare=filled)
    script = (
        "import pathlib, sys; from birddash.service.transfer.zips import private_file\n"
        "with private_file(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path / "slow.zip"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        (draft,) = tmp_path.iterdir()
        cli("backup", tmp_path / "first.zip")
        spared = draft.exists()
        writer.kill()
    cli("backup", tmp_path / "second.zip")
    assert (spared, draft.name.startswith("slow.zip"), draft.suffix) == (True, True, ".birddash-unfinished")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["first.zip", "second.zip"]


def link_of(browser, state, **terms):
    return share_view(browser(), "compare", state, ["compare-populations"], **terms).partition("share=")[2]


def opens(services, token):
    try:
        return bool(Browser(services, share=token)().shared)
    except AccessError:
        return False


def role_of(services, login, password=PASSWORD):
    """None if they cannot log in, and "" if they are in no workspace."""
    try:
        visit = Browser(services, login=Browser(services).account.log_in(login, password))()
    except AccessError:
        return None
    return visit.workspace.role if visit.workspace else ""


@pytest.mark.parametrize("database", DATABASES)
def test_what_was_revoked_since_a_backup_stays_revoked_however_often_it_is_restored(new_store, database, tmp_path, cli):
    services = new_store(database, hosted=True)
    team = Team(services)
    gone, left, _ = (join(services, admin.invite(services, "river", "editor"), n) for n in ("gone", "left", "reset"))
    dippers, nests = (team.owner().create_study(study(name=name)) for name in ("Dippers", "Nests"))
    links = {
        name: link_of(who, {"study": dippers}) for name, who in {"kept": team.owner, "gone": gone, "left": left}.items()
    }
    links |= {
        "erased": link_of(team.owner, {"study": nests}),
        "revoked": link_of(team.owner, {"study": "all"}, label="Talk"),
    }
    cli("backup", tmp_path / "monday.zip")

    team.owner().revoke(next(each.id for each in team.owner().share_links() if each.label))
    team.owner().delete(nests)
    team.owner().erase(nests)
    team.owner.account.remove(team.id, left().person.id)
    team.owner.account.set_role(team.id, team.editor().person.id, "viewer")
    admin.remove(services, "gone")
    admin.reset_password(services, "reset")
    team.viewer.account.change_password(PASSWORD, "a new password")

    said = cli("restore", tmp_path / "monday.zip", "--replace").out
    revoked, _, returned = said.partition("stay revoked:")[2].partition("are back")
    for words in (
        "account gone",
        "left, as editor",
        "river-editor, as editor",
        "password of reset",
        "“Talk” to 2 studies",
    ):
        assert words in revoked
    assert ("the study Nests" in returned, "Dippers" in returned) == (True, False)
    cli("restore", tmp_path / "monday.zip", "--replace")
    assert [name for name, token in links.items() if opens(services, token)] == ["kept"]
    roles = [
        role_of(services, name) for name in ("river-owner", "river-editor", "left", "gone", "reset", "river-viewer")
    ]
    assert (roles, role_of(services, "river-viewer", "a new password")) == (
        ["owner", "viewer", "", None, None, None],
        "viewer",
    )


def test_a_newer_backup_brings_its_newer_password_and_its_revocations(new_store, tmp_path, cli):
    team = Team(original := new_store(hosted=True))
    team.viewer.account.change_password(PASSWORD, "monday's password")
    cli("backup", tmp_path / "monday.zip")
    Browser(original).account.accept(
        token_of(admin.reset_password(original, "river-viewer")), password="tuesday's password"
    )
    admin.remove(original, "river-editor")
    cli("backup", tmp_path / "tuesday.zip")
    copy = new_store(hosted=True)
    for day in ("monday", "tuesday", "monday"):
        assert cli("restore", tmp_path / f"{day}.zip", "--replace").code == 0
    assert (role_of(copy, "river-viewer", "tuesday's password"), role_of(copy, "river-editor")) == ("viewer", None)


def test_a_backup_from_before_revocations_were_recorded_revives_nothing(new_store, tmp_path, cli):
    def back_up_then_revoke(config):
        make_store(config, "0005")
        cli("backup", tmp_path / "old.zip")
        with closing(Database(config.database)) as old, old.read(migrate=False) as connection:
            connection.exec_driver_sql("DELETE FROM shares WHERE id = 's'")
            connection.exec_driver_sql("UPDATE people SET password_hash = ''")

    services = new_store(prepare=back_up_then_revoke)
    assert "the earlier password of owner" in cli("restore", tmp_path / "old.zip", "--replace").out
    assert (opens(services, SHARE), opens(services, SCOPED)) == (False, True)


@pytest.mark.skipif(sys.platform == "win32", reason="It limits the size of files with POSIX's means")
@pytest.mark.parametrize("place", ["b.zip", "-"])
@pytest.mark.sweep
def test_a_backup_that_cannot_be_written_names_the_file_and_the_cause(new_store, tmp_path, place):
    new_store("postgresql", filled)
    command = ["sh", "-c", 'ulimit -f 1 && exec "$@"', "sh", sys.executable, "-B", "-m", "birddash", "backup", place]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert re.search(
        r"(b\.zip|A temporary file in .*) could not be written: it is larger than a file may be", done.stderr
    )
