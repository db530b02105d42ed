import io
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from birddash.data import DataError
from birddash.service import AccessError, Conflict, OverLimit
from birddash.service.cache import code_version
from birddash.service.config import DAY
from birddash.service.purge import purge
from tests.service.making import Browser, Team, all_stored, counted, counts, on_both, study


def later(monkeypatch, days):
    now = time.time() + days * DAY
    monkeypatch.setattr(time, "time", lambda: now)


@on_both
def test_versions_never_change_and_history_says_who_made_them(services, open_with):
    team = Team(services)
    first = team.owner().create_study(study(1, 2))
    second = team.editor().save(first, [counts(1, 2, 3)], "This season")
    third = team.owner().restore(first)
    reopened = team.viewer(open_with())
    assert [counted(reopened.study(ref)) for ref in (first, second, third)] == [[1, 2], [1, 2, 3], [1, 2]]
    assert [(each.number, each.author, each.note) for each in reopened.history(first)] == [
        (3, "river owner", "Restored version 1"),
        (2, "river editor", "This season"),
        (1, "river owner", ""),
    ]


@on_both
def test_of_edits_made_at_once_one_is_saved_and_the_others_are_told(services):
    browser = Browser(services)
    ref = browser().create_study(study())

    def save(number):
        try:
            return number, browser().save(ref, [counts(number, number)])
        except Conflict as refusal:
            assert "version 2 has since been saved" in str(refusal)
            return None

    with ThreadPoolExecutor(6) as pool:
        ((winner, saved),) = filter(None, pool.map(save, range(6)))
    assert (counted(browser().study(saved)), len(browser().history(ref))) == ([winner, winner], 2)


@on_both
def test_a_rename_does_not_overwrite_one_that_its_maker_has_not_seen(services):
    browser = Browser(services)
    ref = browser().create_study(study())
    browser().rename(ref, "River wrens", "Upstream", was=("Wrens", ""))
    with pytest.raises(Conflict):
        browser().rename(ref, "Wrens", "Downstream", was=("Wrens", ""))
    assert (browser().study(ref).name, browser().study(ref).description) == ("River wrens", "Upstream")


@on_both
def test_a_deleted_study_can_be_restored_for_30_days_and_is_then_erased(services, monkeypatch):
    browser = Browser(services)
    kept, lost = (browser().create_study(study(name=name)) for name in ("Kept", "Lost for good"))
    for ref in (kept, lost):
        browser().delete(ref)
    with pytest.raises(AccessError):
        browser().study(kept)
    later(monkeypatch, 29.9)
    purge(services.database)
    assert browser().study(browser().undelete(kept)).name == "Kept"
    later(monkeypatch, 0.2)
    with pytest.raises(AccessError):
        browser().undelete(lost)
    purge(services.database)
    assert (browser().deleted(), "Lost for good" in all_stored(services)) == ([], False)


@on_both
def test_odd_text_is_stored_as_text(services):
    browser = Browser(services)
    ref = browser().create_study(study(name="'; DROP TABLE studies; -- \x00 <b>Fossekall æ\ud800"))
    assert browser().study(ref).name == "'; DROP TABLE studies; -- <b>Fossekall æ"
    for wrong in ("", "\x00", ref + "9" * 30, ref.replace(".1", ".0"), "example-none", "../" + ref):
        with pytest.raises(AccessError):
            browser().study(wrong)


def test_a_visitor_saves_nothing_unless_the_host_allows_it(open_with):
    visit = Browser(open_with(hosted=True))()
    assert {entry.group for entry in visit.studies()} == {"Examples"}
    for attempt in (lambda: visit.create_study(study()), lambda: visit.stage("a.csv", io.BytesIO(b"1"))):
        with pytest.raises(AccessError, match="Log in"):
            attempt()


@on_both
def test_a_visitors_workspace_expires_unless_it_is_older_than_the_hosting(open_with, monkeypatch):
    laptop, hosted = open_with(), open_with(hosted=True, visitor_uploads=True, visitor_days=3)
    early, visitor = Browser(laptop), Browser(hosted)
    old = early().create_study(study())
    early(hosted).save(old, [counts(4, 5)])
    ref = visitor().create_study(study(name="Passing through"))
    later(monkeypatch, 2)
    visitor().save(ref, [counts(7, 8)])
    assert visitor().workspace.expires_at == pytest.approx(time.time() + 3 * DAY)
    later(monkeypatch, 3.1)
    with pytest.raises(AccessError):
        visitor().study(ref)
    purge(hosted.database)
    assert "Passing through" not in all_stored(hosted)
    assert counted(early(hosted).study(old)) == [10, 12]


@on_both
@pytest.mark.parametrize("reached", [{"hosted": True, "visitor_uploads": True}, {"allowed_hosts": "192.0.2.7"}])
def test_a_save_over_the_quota_leaves_nothing_behind(open_with, reached):
    visitor = Browser(open_with(visitor_quota_mb=0.002, **reached))
    ref = visitor().create_study(study())
    with pytest.raises(OverLimit, match=r"may hold 0\.002 MB"):
        visitor().save(ref, [counts(*(number**3 % 9973 for number in range(900)))])
    with pytest.raises(OverLimit, match="larger than"):
        visitor().stage("big.csv", io.BytesIO(bytes(3000)))
    assert len(visitor().history(ref)) == 1


def test_one_visitor_is_rate_limited_but_not_a_class_behind_one_address(open_with):
    services = open_with(hosted=True, visitor_uploads=True, uploads_per_minute=2, jobs_per_minute=1)
    for number in range(100):
        student = Browser(services)
        student().stage("a.csv", io.BytesIO(b"1"))
        student().start_job(f"job {number}", study(), {})
    student().stage("b.csv", io.BytesIO(b"1"))
    with pytest.raises(OverLimit, match="Too many uploads"):
        student().stage("c.csv", io.BytesIO(b"1"))


def test_the_last_data_set_cannot_be_removed(services):
    browser = Browser(services)
    with pytest.raises(DataError, match="at least one data set"):
        browser().remove_dataset(browser().create_study(study()), "counts")


@on_both
def test_the_cache_holds_plain_bytes_and_never_unpickles(services, backend, request):
    services.cache.set("key", b"\x80\x04 value")
    assert services.cache.get("key") == b"\x80\x04 value"
    pickled = b"\x80\x04C\x01x."  # of b"x"
    if backend == "servers":
        redis = request.getfixturevalue("redis_server").client()
        assert redis.get("birddash:cache:key") == b"\x80\x04 value"
        redis.set("birddash:cache:key", pickled)
    else:
        (file,) = (path for path in services.config.folder("cache").iterdir() if b"value" in path.read_bytes())
        file.write_bytes(file.read_bytes().replace(b"\x80\x04 value", pickled))
    assert services.cache.get("key") == pickled


def test_the_disk_cache_keeps_the_newest_that_fit(services):
    for age, key in enumerate(["new", "middle", "old"]):
        before = set(services.config.folder("cache").iterdir())
        services.cache.set(key, bytes(100_000))
        (file,) = set(services.config.folder("cache").iterdir()) - before
        os.utime(file, (time.time() - age,) * 2)
    services.cache.trim(room=250_000)
    assert [bool(services.cache.get(key)) for key in ("new", "middle", "old")] == [True, True, False]


def test_the_code_hash_follows_source_and_tables_but_not_stray_files(tmp_path):
    def hashed_with(name):
        (tmp_path / "data").mkdir(exist_ok=True)
        (tmp_path / "data" / name).write_text("1")
        return code_version.__wrapped__(tmp_path)

    first = hashed_with("reader.py")
    assert {hashed_with(name) for name in (".DS_Store", "._reader.py", "Thumbs.db", "reader.py~", "~$a.csv")} == {first}
    assert len({first, hashed_with("table.csv"), hashed_with("other.py")}) == 3
