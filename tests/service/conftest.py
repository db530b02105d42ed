from contextlib import ExitStack, closing

import pytest

from birddash.service import Config, open_services
from tests.servers import Redis, shared_postgres
from tests.service.making import start_with_migrated_store


@pytest.fixture(scope="session")
def postgres():
    return shared_postgres()


@pytest.fixture(scope="session")
def redis_server():
    with Redis() as server:
        yield server


@pytest.fixture
def backend(request):
    return getattr(request, "param", "sqlite")


@pytest.fixture
def settings(backend, tmp_path, request):
    """Those of an empty store. It is SQLite unless the test is marked `on_both` or `on_servers`."""
    chosen = {"data_dir": tmp_path / "data", "database_url": "", "redis_url": "", "job_niceness": 1}
    if backend == "servers":
        redis = request.getfixturevalue("redis_server")
        redis.client().flushall()
        chosen |= {"database_url": request.getfixturevalue("postgres").new_database(), "redis_url": redis.url}
    else:
        start_with_migrated_store(chosen["data_dir"])
    return chosen


@pytest.fixture
def open_with(settings):
    """Open the test's store, as a new process would: open_with(hosted=True)"""
    with ExitStack() as stack:
        yield lambda **more: stack.enter_context(closing(open_services(Config(**settings | more))))


@pytest.fixture
def services(open_with):
    return open_with()


@pytest.fixture(scope="session")
def build_app(tmp_path_factory):
    """The whole dashboard in this process, on a store of its own: build_app(hosted=True)"""
    with pytest.MonkeyPatch.context() as patch:  # importing it builds one too, which must not touch the user's data
        patch.setenv("BIRDDASH_DATA_DIR", str(tmp_path_factory.mktemp("unused")))
        patch.setenv("BIRDDASH_START_WORKER", "false")
        from app import create_app

    def build(**more):
        start_with_migrated_store(folder := tmp_path_factory.mktemp("site"))
        return create_app(Config(data_dir=folder, **more))

    return build
