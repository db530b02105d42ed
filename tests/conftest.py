import gc
import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from birddash.cli import main
from tests.browser.fixtures import browser, contexts, dashboard, new_dashboard, server  # noqa: F401

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    about = "run the browser tests behind nginx, with two web servers, two workers, PostgreSQL and Redis"
    parser.addoption("--hosted", action="store_true", help=about)


def pytest_collection_finish():
    """The libraries and the collected tests all stay, so no search for garbage need go through them again."""
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values beside the checkout."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"{SHARED} is missing")
        pytest.skip("the reference data are not beside this checkout")
    return SHARED


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: cli("growth", path, "--json").json"""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        code = stop.value.code or 0
        parsed = json.loads(out) if "--json" in arguments and code == 0 else None
        return SimpleNamespace(code=code, out=out, err=err, json=parsed)

    return run
