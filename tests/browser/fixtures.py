"""The server and the browser. tests/conftest.py imports these, so that all folders share one Chromium."""

import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error

from tests.browser.contexts import FLAGS, Contexts
from tests.browser.running import running_chromium, running_server
from tests.hosting.cluster import Cluster
from tests.servers import tls_key


@pytest.fixture(scope="session")
def server(tmp_path_factory, pytestconfig):
    hosted = pytestconfig.getoption("hosted")
    with Cluster() if hosted else running_server(tmp_path_factory.mktemp("server")) as started:
        yield started


@pytest.fixture(scope="session")
def browser():
    # A browser that only ignores a certificate's errors caches nothing, so each page would load all scripts anew.
    trust = [f"--ignore-certificate-errors-spki-list={tls_key()[1]}"] if shutil.which("openssl") else []
    starting = running_chromium(*FLAGS, *trust)
    try:
        started = starting.__enter__()
    except Error as missing:
        if os.environ.get("CI"):
            raise
        pytest.skip(f"Chromium did not start: {missing.message.splitlines()[0]}")
    yield started
    starting.__exit__(None, None, None)


@pytest.fixture(scope="session")
def contexts(browser):
    return Contexts(browser)


@pytest.fixture
def new_dashboard(contexts, request):
    """Opens further browsers, by default on the shared server. Any console error or outside request fails the test."""
    opened = []

    def new(url=None, **options):
        opened.append(lent.enter_context(contexts.dashboard(url or request.getfixturevalue("server").url, **options)))
        return opened[-1]

    with ExitStack() as lent:
        yield new
        problems = [problem for dashboard in opened for problem in dashboard.problems]
    assert not problems, problems


@pytest.fixture
def dashboard(new_dashboard):
    """A browser with an empty private workspace."""
    return new_dashboard()
