"""A program that follows a release's manual still finds its names, or the changelog tells it what to do."""

from pathlib import Path

import pytest

from tests.compatibility import surface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.txt"))


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    return surface.surface(tmp_path_factory.mktemp("files"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def pinned(request):
    return set(request.param.read_text("utf-8").splitlines())


def unexplained(facts):
    explained = surface.names_in(surface.ROOT / "CHANGELOG.md")
    return sorted(fact for fact in facts if surface.names_of(fact)[-1] not in explained)


def test_what_a_manual_showed_is_still_offered_or_has_its_upgrade_step(pinned, offered):
    gone = {fact for fact in pinned - offered if " needs " not in fact}
    # What lay inside something that is gone went with it.
    outermost = [fact for fact in gone if not any(fact.startswith((f"{it}.", f"{it} ", f"{it}[")) for it in gone)]
    assert unexplained(outermost) == []


def test_every_card_that_a_link_may_hold_still_opens(pinned, offered):
    assert sorted(fact for fact in pinned - offered if fact.startswith("card ")) == []


def test_a_newly_needed_argument_has_its_upgrade_step(pinned, offered):
    needed = (fact for fact in offered - pinned if " needs " in fact and fact.split(" needs ")[0] in pinned)
    assert unexplained(needed) == []
