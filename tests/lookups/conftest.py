import pytest

from birddash.data.catalogue import Downloads
from birddash.data.species.tables import species_tables
from tests.catalogue.mirror import dead_address, running_mirror
from tests.lookups.weather_mock import running_weather


@pytest.fixture(autouse=True)
def no_outside_host(monkeypatch, tmp_path):
    with dead_address() as address:
        monkeypatch.setenv("BIRDDASH_CATALOGUE_URL", address)
        monkeypatch.setenv("BIRDDASH_WEATHER_URL", address)
        monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture(scope="session")
def species_downloads(shared, tmp_path_factory):
    """The published tables, fetched from a mirror that has then gone away."""
    with running_mirror(shared / "data/upstream") as mirror:
        downloads = Downloads(tmp_path_factory.mktemp("species") / "catalogue", mirror.url)
        species_tables(downloads)
    return downloads


@pytest.fixture
def tables(species_downloads, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(species_downloads.folder.parent))
    return species_tables(species_downloads)


@pytest.fixture
def mock(monkeypatch):
    with running_weather() as started:
        monkeypatch.setenv("BIRDDASH_WEATHER_URL", started.url)
        yield started
