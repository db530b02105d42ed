"""A program written against any release still finds its names, arguments, flags, keys and addresses."""

from pathlib import Path

import pytest

from tests.compatibility import surface
from tests.service.conftest import build_app  # noqa: F401

RELEASES = sorted((Path(__file__).parent / "released").glob("*.txt"))


@pytest.fixture(scope="module")
def offered(build_app, tmp_path_factory):  # noqa: F811
    return surface.surface(build_app(), tmp_path_factory.mktemp("files"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_offered(release, offered):
    pinned = set(release.read_text("utf-8").splitlines())
    assert sorted(fact for fact in pinned - offered if " needs " not in fact) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_needs_a_new_argument(release, offered):
    pinned = set(release.read_text("utf-8").splitlines())
    assert sorted(fact for fact in offered - pinned if " needs " in fact and fact.split(" needs ")[0] in pinned) == []
