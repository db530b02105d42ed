import os
import shutil
import tempfile
from contextlib import ExitStack

import pytest

from tests.hosting.cluster import Web
from tests.hosting.killing import kill_during_saves
from tests.hosting.saving import GENEROUS, Saver
from tests.hosting.small_disk import PostgresOnSmallDisk, small_disk
from tests.hosting.using import Client, Job
from tests.servers import Postgres, wait_for

pytestmark = pytest.mark.sweep

on_both = pytest.mark.parametrize("database", ["sqlite", "postgresql"])


@on_both
def test_a_killed_web_process_loses_no_acknowledged_save_and_leaves_no_half(database, request):
    url = request.getfixturevalue("postgres").new_database() if database == "postgresql" else ""
    outcome = kill_during_saves(4, url)
    assert any(saver.tried > len(saver.acknowledged) for saver, _ in outcome)


@on_both
def test_a_full_disk_gives_a_message_then_all_goes_on(database):
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        if database == "sqlite":
            disk = stack.enter_context(small_disk(folder, 20))
            where = {"through": [*disk.through, "env", f"TMPDIR={folder}"], "data_dir": folder}
        else:
            shutil.chown(folder, Postgres.user or -1)
            disk = stack.enter_context(small_disk(folder, 100, Postgres.user))
            where = {"database_url": stack.enter_context(PostgresOnSmallDisk(disk)).new_database()}
        web = stack.enter_context(Web(web_processes=1, hosted=True, visitor_uploads=True, **GENEROUS, **where))
        web.wait_until_up()
        saver = Saver(Client(web.url), populations=200)
        assert saver.save().ok

        disk.fill()
        replies = [saver.save() for _ in range(6)]  # the first may fit in room that the database has already
        assert 503 in [reply.status_code for reply in replies]
        assert all(reply.ok or "disk is full" in reply.json()["error"] for reply in replies)
        assert "disk is full" in saver.client.post("api/uploads", data=os.urandom(3_000_000)).json()["error"]
        assert saver.client.card("stationary-cv")["answer"]

        disk.make_room()
        wait_for(lambda: saver.save().ok)
        assert saver.audit() == saver.acknowledged
        assert Job(saver.client).answer()
