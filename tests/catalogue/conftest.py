import pytest

from tests.catalogue.mirror import dead_address


@pytest.fixture(autouse=True)
def no_outside_host(monkeypatch, tmp_path):
    with dead_address() as address:
        monkeypatch.setenv("BIRDDASH_CATALOGUE_URL", address)
        monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield
