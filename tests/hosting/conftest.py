import os
from contextlib import ExitStack, closing

import pytest

from birddash.service import Config, open_services
from tests.hosting.cluster import Cluster
from tests.hosting.saving import GENEROUS
from tests.servers import shared_postgres
from tests.service.making import start_with_migrated_store


@pytest.fixture(scope="session")
def postgres():
    return shared_postgres()


@pytest.fixture
def new_store(tmp_path_factory, request, monkeypatch):
    """Opens an empty store, "sqlite" or "postgresql". The command line then uses the one opened last."""
    for name in [name for name in os.environ if name.startswith("BIRDDASH_")]:
        monkeypatch.delenv(name)

    def new(database="sqlite", prepare=None, **settings):
        url = request.getfixturevalue("postgres").new_database() if database == "postgresql" else ""
        monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path_factory.mktemp("store")))
        monkeypatch.setenv("BIRDDASH_DATABASE_URL", url)
        if prepare:
            prepare(Config(**settings))
        elif database == "sqlite":
            start_with_migrated_store(Config().data_dir)
        return stack.enter_context(closing(open_services(Config(**settings))))

    with ExitStack() as stack:
        yield new


@pytest.fixture(scope="session")
def running_cluster():
    with Cluster(job_silence_seconds=5, job_niceness=1, **GENEROUS) as started:
        yield started


@pytest.fixture
def cluster(running_cluster):
    """With everything running again that an earlier test has stopped."""
    running_cluster.wait_until_up()
    return running_cluster
