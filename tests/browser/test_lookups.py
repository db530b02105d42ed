"""A new user with a file of counts, a name and a position, against loopback copies of the two services."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.running import running_server
from tests.browser.uploading import upload
from tests.catalogue.mirror import running_mirror
from tests.lookups.weather_mock import daily, running_weather


@pytest.fixture(scope="module")
def mirror(shared):
    with running_mirror(shared / "data/upstream") as started:
        yield started


@pytest.fixture(scope="module")
def weather():
    with running_weather(limited=False) as started:
        yield started


@pytest.fixture(scope="module")
def server(mirror, weather, tmp_path_factory):
    settings = {"catalogue_url": mirror.url, "weather_url": weather.url, "weather_limits": False}
    with running_server(tmp_path_factory.mktemp("server"), **settings) as started:
        yield started


def simulated_counts(path):
    """Counted in May, and driven by the mock's rain from June to August of the year before."""
    random, size, lines = np.random.default_rng(1), 80, ["year,pairs"]
    for year in range(1980, 2021):
        days = np.arange(f"{year - 1}-06-01", f"{year - 1}-09-01", dtype="datetime64[D]")
        rain = daily("precipitation_sum", "era5", days).mean() - 2.7
        size *= np.exp(0.5 * (1 - size / 80) - 0.25 * rain + random.normal(0, 0.08))
        lines.append(f"{year},{size:.0f}")
    path.write_text("\n".join(lines))
    return path


def test_counts_a_name_and_a_position_lead_to_regulation_curves_and_a_fan(dashboard, mirror, weather, tmp_path):
    page = dashboard.page
    ref = upload(dashboard, simulated_counts(tmp_path / "river.csv"))
    dashboard.open("data", study=ref, tab="study")
    assert mirror.asked == []

    bird = page.locator("#name-species")
    dashboard.follow(bird.get_by_role("button", name="Fill the gaps"))
    expect(bird).to_contain_text("Not yet matched to one species: river")
    bird.get_by_label("Find the bird by name").fill("white throted diper")
    expect(bird).to_contain_text("Modelled: Bird et al. 2020")
    dashboard.follow(bird.get_by_role("button", name="Use this bird: White-throated Dipper"))

    place = page.locator("#give-place")
    place.get_by_label("Latitude").fill("58.1372")
    place.get_by_label("Longitude").fill("7° 4′ 45″ E")
    place.get_by_label("Climate models").select_option("temperature precipitation")
    weather.faults["climate"] = "cut"
    for outcome in ("broke off", "has arrived"):
        asked = len(weather.asked)
        place.get_by_role("button", name="Get the weather").click()
        expect(place).to_contain_text("This sends the position 58.25° N, 7° E to the weather service at 127.0.0.1")
        assert len(weather.asked) == asked
        dashboard.follow(place.get_by_role("button", name="Send it"))
        expect(place).to_contain_text(outcome)
        weather.faults.clear()
    assert [each["path"] for each in weather.asked] == ["/v1/archive", *["/v1/climate"] * 3]
    assert {(each["latitude"], each["longitude"]) for each in weather.asked} == {("58.25", "7")}
    dashboard.follow(place.get_by_role("button", name="Add it to the study"))
    assert dashboard.trace("climate-fan", "High emissions")["x"][-1] == 2050
    expect(page.locator(".bd-view")).to_contain_text("Weather data by Open-Meteo.com")
    assert "fetching" not in dashboard.state

    dashboard.follow(page.get_by_role("link", name="Which weather, and when"))
    assert dashboard.answer("weather-windows").startswith("It is precipitation from June to August before the count")
    dashboard.follow(page.get_by_role("link", name="Use this window for the forecast"))
    expect(dashboard.card("climate-fan")).to_contain_text("precipitation of June–August")
    assert dashboard.trace("climate-fan", "High emissions")["x"][-1] == 2051  # which the summer of 2050 acts on
    assert "winter" not in page.locator(".bd-view").text_content().casefold()

    study = dashboard.state["study"]
    dashboard.open("variability", study=study, tab="regulation")
    expect(page.locator(".bd-view")).to_contain_text("2.3 years")  # 1 + 0.56 / (1 − 0.56)
    dashboard.open("life-history", study=study)
    curves = dashboard.card("growth-rate")
    expect(curves).to_contain_text("White-throated Dipper: seeded")
    expect(curves).to_contain_text("adult survival 0.56 (measured")
    expect(curves).to_contain_text("Assumed, not measured: fecundity, juvenile survival")

    page.get_by_label("Or any bird, by name").fill("pufin")
    dashboard.follow(page.get_by_role("link", name="Atlantic Puffin"))
    expect(curves).to_contain_text("Atlantic Puffin: its table of ages")
    expect(dashboard.field("maturity").get_by_role("slider")).to_have_value("5")
    expect(page.locator(".bd-heading")).to_contain_text("Atlantic Puffin (Fratercula arctica)")
    expect(page.locator(".bd-view .bd-badge")).to_have_count(0)


def test_the_overview_asks_once_which_bird_it_is_and_then_draws_it(dashboard, tmp_path):
    page = dashboard.open(study=upload(dashboard, simulated_counts(tmp_path / "river.csv"))).page
    question = page.locator('[data-lacking="bird"]')
    expect(question).to_have_count(1)
    expect(dashboard.card("growth-rate")).to_have_count(0)
    if (download := question.get_by_role("button", name="Download the species tables")).is_visible():
        download.click()
    question.get_by_label("Find the species by name").fill("dipper")
    dashboard.follow(question.get_by_role("button", name="Use this bird: White-throated Dipper"))
    expect(dashboard.card("growth-rate")).to_contain_text("White-throated Dipper")
    assert (
        "White-throated Dipper" in dashboard.open("what-if", study=dashboard.state["study"]).card("impact").inner_text()
    )


def test_a_request_for_a_studys_own_position_shows_its_progress_and_can_be_cancelled(dashboard, weather, tmp_path):
    path = tmp_path / "cliff.csv"
    path.write_text(
        "year,pairs,latitude,longitude\n" + "".join(f"{y},{y % 7},-54.01,-38.05\n" for y in range(2000, 2010))
    )
    dashboard.open("data", study=upload(dashboard, path), tab="study")
    place = dashboard.page.locator("#give-place")
    expect(place.get_by_label("Latitude")).to_have_value("-54")
    weather.faults["archive"] = "silent"
    place.get_by_role("button", name="Get the weather").click()
    dashboard.follow(place.get_by_role("button", name="Send it"))
    expect(place).to_contain_text("Fetching the weather since 1940")
    dashboard.follow(place.get_by_role("button", name="Cancel"))
    expect(place.get_by_role("progressbar")).to_have_count(0)
    weather.faults.clear()
