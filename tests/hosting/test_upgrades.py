from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from birddash.data import DataError
from birddash.service import open_services
from birddash.service.database import Database
from birddash.service.migrations import revisions
from birddash.service.schema import REVISION, metadata
from birddash.service.transfer.backup import write_backup
from tests.hosting.earlier_stores import ADDED, BROWSER, DELETED, LOGIN, SCOPED, SHARE, STUDY, TEAM_STUDY, make_store
from tests.service.making import Browser, counted, counts

on_both = pytest.mark.parametrize("database", ["sqlite", "postgresql"])
each_revision = pytest.mark.parametrize("revision", ADDED)


def test_every_revision_has_its_store_here():
    assert list(ADDED) == revisions()
    assert revisions()[-1] == REVISION


def check_whole(services, revision):
    visitor = Browser(services, BROWSER)
    found = visitor().study(STUDY)
    assert (found.name, found.description, found["counts"].source) == ("Wrens", "Ærø", "wrens.csv")
    assert counted(found) == pytest.approx([10, float("nan"), 14], nan_ok=True)
    assert counted(visitor().study(f"{STUDY}.1"))[-1] == 12
    assert [(each.author, each.note) for each in visitor().history(STUDY)] == [
        ("Editor", f"Season {n}") for n in (2, 1)
    ]
    assert counted(visitor().study(visitor().undelete(DELETED)))[-1] == 5
    assert visitor().save(STUDY, [counts(1, 2)]) == f"{STUDY}.3"
    if revision >= "0002":
        assert visitor().job_result("fit") == b"\x00\xff draws"
    if revision >= "0003":
        assert counted(Browser(services, share=SHARE)().study(f"{TEAM_STUDY}.1"))[-1] == 20
    if revision >= "0004":
        assert Browser(services, share=SCOPED)().shared.adjustable


@on_both
@each_revision
def test_a_store_of_each_revision_opens_whole(new_store, database, revision):
    services = new_store(database, lambda config: make_store(config, revision), hosted=True, visitor_uploads=True)
    check_whole(services, revision)
    if revision >= "0003":
        assert counted(Browser(services, login=LOGIN)().study(TEAM_STUDY))[-1] == 21
    with services.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@on_both
@each_revision
def test_a_backup_of_each_revision_restores_whole(new_store, database, revision, tmp_path, cli):
    def back_up_unopened(config):
        make_store(config, revision)
        with closing(Database(config.database)) as old, (tmp_path / "old.zip").open("wb") as file:
            assert write_backup(old, file).revision == revision

    new_store(database, back_up_unopened)
    services = new_store(database)
    assert cli("restore", tmp_path / "old.zip").code == 0
    check_whole(services, revision)


@on_both
def test_a_store_from_a_newer_birddash_is_refused_untouched(new_store, database, cli, tmp_path):
    services = new_store(database)
    with services.database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(DataError, match="newer birddash"):
        open_services(services.config)
    assert "newer birddash" in cli("backup", tmp_path).err
    assert list(tmp_path.iterdir()) == []
