import pytest
from playwright.sync_api import expect

from tests.browser.running import running_server
from tests.catalogue.mirror import running_mirror


@pytest.fixture(scope="module")
def mirror(shared):
    with running_mirror(shared / "data/upstream") as started:
        yield started


@pytest.fixture(scope="module")
def server(mirror, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("server"), catalogue_url=mirror.url) as started:
        yield started


def entry(dashboard, slug):
    return dashboard.page.locator(f'[data-entry="{slug}"]')


def test_wrong_bytes_are_refused_and_then_one_click_gives_the_real_dipper(dashboard, mirror):
    dashboard.open("data")
    dipper = entry(dashboard, "dipper")
    expect(dipper).to_contain_text("Licence: GPL-3")
    assert mirror.asked == []

    mirror.fault = "wrong"
    dipper.get_by_role("button").click()
    expect(dipper.get_by_role("alert")).to_contain_text("was thrown away")

    mirror.fault = None
    dashboard.follow(dipper.get_by_role("button"))
    assert dashboard.trace("climate-fan", "Counted")["y"][0] == pytest.approx(33.39, abs=0.01)
    assert dashboard.trace("climate-fan", "SSP5-8.5")["x"][-1] == 2050
    expect(dashboard.page.get_by_text("Simulated", exact=True)).to_have_count(0)

    expect(dashboard.page.locator(".bd-credit").first).to_contain_text("Licence: GPL-3")

    study = dashboard.state["study"]
    interaction = dashboard.open("climate", study=study, tab="response").answer("climate-models")
    assert interaction.startswith("Not clearly"), "15 of 123 shifts of the weather record do as well"
    assert "AICc ranks “Ricker interaction” first" in interaction
    dashboard.open("data")
    expect(dipper).to_contain_text("Downloaded")
    assert dashboard.follow(dipper.get_by_role("button")).state["study"] == study


def test_a_climate_record_joins_counts_that_lack_one(dashboard):
    dashboard.open("data")
    dashboard.follow(entry(dashboard, "populations").get_by_role("button"))
    dashboard.open("data", study=dashboard.state["study"])
    dashboard.follow(entry(dashboard, "nao").get_by_role("button", name="Add to 85 bird populations"))
    expect(dashboard.card("climate-fan")).to_contain_text("NAO of December–February")
