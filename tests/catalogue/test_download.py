import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from birddash.data import DataError
from birddash.data.catalogue import Downloads
from birddash.data.catalogue.download import RemoteFile
from tests.catalogue.mirror import dead_address, running_mirror

BODY = b"year,count\n" + b"2000,12\n" * 500
FILE = RemoteFile("owner/repo/commit/counts.csv", len(BODY), hashlib.sha256(BODY).hexdigest())


@pytest.fixture
def mirror(tmp_path):
    published = tmp_path / "published" / FILE.path
    published.parent.mkdir(parents=True)
    published.write_bytes(BODY)
    with running_mirror(tmp_path / "published") as started:
        yield started


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


def test_a_file_is_downloaded_once_and_then_works_offline(mirror, cache):
    assert Downloads(cache, mirror.url + "/").fetch(FILE).read_bytes() == BODY
    with dead_address() as offline:
        assert Downloads(cache, offline).fetch(FILE).read_bytes() == BODY
    assert mirror.asked == [f"/{FILE.path}"]


def test_a_damaged_copy_is_replaced(mirror, cache):
    downloads = Downloads(cache, mirror.url)
    downloads.fetch(FILE).write_bytes(BODY[::-1])
    assert downloads.fetch(FILE).read_bytes() == BODY


def test_a_class_can_click_at_once(mirror, cache):
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: Downloads(cache, mirror.url).fetch(FILE).read_bytes(), range(8))) == {BODY}


def test_a_cache_can_be_served_as_a_mirror(mirror, cache, tmp_path):
    Downloads(cache, mirror.url).fetch(FILE)
    with running_mirror(cache) as lecturer:
        assert Downloads(tmp_path / "student", lecturer.url).fetch(FILE).read_bytes() == BODY


@pytest.mark.parametrize(
    ("fault", "patience", "said"),
    [
        ("wrong", {}, "not the published counts.csv"),
        ("endless", {}, "not the published counts.csv"),
        ("cut", {}, "broke off"),
        ("silent", {"silence_seconds": 0.2}, "too slow"),
        ("trickle", {"file_seconds": 0.2}, "too slow"),
    ],
)
def test_a_failed_download_is_explained_leaves_nothing_and_can_be_retried(mirror, cache, fault, patience, said):
    mirror.fault = fault
    with pytest.raises(DataError, match=said):
        Downloads(cache, mirror.url, **patience).fetch(FILE)
    assert [path for path in cache.rglob("*") if path.is_file()] == []
    mirror.fault = None
    assert Downloads(cache, mirror.url).fetch(FILE).read_bytes() == BODY


def test_a_missing_file_is_named(mirror, cache):
    with pytest.raises(DataError, match=r"would not send counts.csv \(error 404\)"):
        Downloads(cache, f"{mirror.url}/elsewhere").fetch(FILE)


def test_offline_is_said_without_the_mirrors_password(cache):
    with dead_address() as offline, pytest.raises(DataError, match="offline") as refusal:
        Downloads(cache, offline.replace("//", "//class:secret@")).fetch(FILE)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("address", ["a folder", "http://"])
def test_a_setting_that_is_no_address_is_named(cache, address):
    with pytest.raises(DataError, match="BIRDDASH_CATALOGUE_URL"):
        Downloads(cache, address).fetch(FILE)


def test_the_command_lists_offline_and_says_why_it_cannot_fetch(cli):
    listed, fetched, unknown = cli("catalogue"), cli("catalogue", "nao", "--fetch"), cli("catalogue", "dodo")
    assert (listed.code, fetched.code, unknown.code) == (0, 2, 2)
    assert "dipper: Dippers of Lyngdalselva" in listed.out
    assert "birddash: Not fetched: nao. 127.0.0.1 cannot be reached" in fetched.err
    assert "Choose from: dipper" in unknown.err
