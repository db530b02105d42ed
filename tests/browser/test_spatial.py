"""The Synchrony and Rarity pages."""

import re

import pytest
from playwright.sync_api import expect

from birddash.analysis import estimate_synchrony
from birddash.examples import example
from tests.browser.dashboard import PHONE

STUDY = "example-woodland-survey"


def click_point(dashboard, card):
    """Plotly listens on a layer above its points, so the mouse goes to where one is drawn."""
    point = dashboard.card(card).locator(".scatterlayer .point").last
    point.evaluate("point => point.scrollIntoView({ block: 'center', behavior: 'instant' })")  # clear of the header
    box, before = point.bounding_box(), dashboard.page.locator(".bd-view").element_handle()
    dashboard.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(dashboard.card(card).locator(".hovertext")).to_be_visible()
    dashboard.page.mouse.down()
    dashboard.page.mouse.up()
    before.wait_for_element_state("hidden")
    return dashboard.settle().state


def test_the_forecast_follows_its_settings_and_survives_a_reload(dashboard):
    dashboard.open("rarity", study=STUDY, species="Poecile palustris")
    dashboard.type("extinction_threshold", 3)
    dashboard.drag("horizon", 0.5)
    answer = dashboard.answer("plot-forecast")
    assert "below 3 by" in answer
    assert len(dashboard.trace("plot-forecast", "Forecast: 50, 80, 95%")["x"]) == int(dashboard.state["horizon"]) + 1
    assert dashboard.reload().answer("plot-forecast") == answer


def test_a_sorted_row_and_a_site_on_the_map_open_their_plot(dashboard):
    dashboard.open("rarity", study=STUDY, tab="map", species="Poecile palustris")
    table = dashboard.card("plots-by-risk")
    table.get_by_role("button", name=re.compile(r"Last count\b")).click()
    rows = table.locator("tbody tr")
    sizes = [float(text) for text in rows.locator("td:nth-child(5)").all_inner_texts()]
    assert sizes == sorted(sizes)
    species, site = rows.first.locator("td").all_inner_texts()[:2]
    dashboard.follow(rows.first.locator("td").nth(2))
    expect(dashboard.card("vanishing")).to_contain_text(f"{species} at site {site},")

    dashboard.page.go_back()
    expect(dashboard.card("risk-map")).to_have_attribute("data-status", "ready")
    site = dashboard.settle().traces("risk-map")[-1]["hovertext"][-1].removeprefix("Site ").split(":")[0]
    assert click_point(dashboard, "risk-map")["site"] == site
    expect(dashboard.card("vanishing")).to_contain_text(f"Poecile palustris at site {site},")


def test_the_survey_tabs_fit_a_phone(new_dashboard):
    phone = new_dashboard(viewport=PHONE)
    for tab, cards in {"variance": 2, "disappearance": 2, "models": 2}.items():
        phone.open("rarity", study=STUDY, tab=tab)
        expect(phone.page.locator("[data-card][data-status=ready]")).to_have_count(cards)
        assert phone.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_point_among_all_species_opens_its_synchrony(dashboard):
    dashboard.open("synchrony", study=STUDY, tab="all")
    assert "of 14 species" in dashboard.answer("synchrony-all-species")
    species = dashboard.traces("synchrony-all-species")[-1]["y"][-1]
    assert click_point(dashboard, "synchrony-all-species")["species"] == species

    dashboard.type("thresholds", "0, 3, 6")
    study = example("woodland-survey")
    expected = estimate_synchrony(study.survey.counts(species), study.positions, [0, 3, 6], noise_check=False)
    assert dashboard.trace("synchrony-by-size", "ρ₀")["y"] == pytest.approx(expected.rho0)
    assert dashboard.trace("synchrony-by-size", "Pairs of sites")["y"] == list(expected.pairs)
