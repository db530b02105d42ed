import re

import pytest
from playwright.sync_api import expect

from birddash.examples import example
from tests.browser.dashboard import PHONE


def dipper_counts(first=0):
    series = next(iter(example("dipper").populations.values()))
    return series.counts[series.years >= first]


def test_the_test_asks_how_precise_the_counts_are_and_fills_in_the_simulation(dashboard):
    dashboard.open("variability")
    assert dashboard.answer("density-dependence").startswith("That depends on how precise")
    dashboard.follow(dashboard.page.get_by_role("link", name="A full census (2%)"))
    assert dashboard.answer("density-dependence").startswith("Yes")

    dashboard.type("years", "1990-2024")
    assert dashboard.trace("stationary-cv", "Counts")["y"] == dipper_counts(1990).tolist()
    level = dashboard.trace("stationary-cv", "Level, 95% interval")["y"][0]
    dashboard.follow(dashboard.page.get_by_role("link", name="How many more years must I count?"))
    assert (dashboard.state["study_years"], int(dashboard.state["true_k"])) == ("35", round(level))
    assert len(dashboard.trace("refit", "Counts")["y"]) == 35


def test_a_point_among_many_opens_its_population(dashboard):
    dashboard.open("variability", study="example-all-species")
    third = dashboard.trace("cv-side-by-side", "CV, 95% interval")["hovertext"][2]
    point = dashboard.card("cv-side-by-side").locator(".scatterlayer .point").nth(2)
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    point.click(force=True)
    expect(dashboard.card("stationary-cv").locator(".bd-used")).to_contain_text(f"{third},")


def test_regulation_follows_the_typed_life_history_on_a_phone(new_dashboard):
    dashboard = new_dashboard(viewport=PHONE).open("variability", tab="regulation", alpha=1, survival=0.8)
    x = dipper_counts() - dipper_counts().mean()
    assert dashboard.trace("autoregression", "As in the paper")["y"] == [pytest.approx(x[1:] @ x[:-1] / (x @ x))]
    assert "per generation of 5.0 years" in dashboard.answer("return-time")

    dashboard.open("variability", tab="regulation", alpha=12)
    assert len(dashboard.trace("autoregression", "As in the paper")["y"]) == 12
    expect(dashboard.card("return-time")).to_contain_text("too short for an age at maturity of 12")
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_simulated_random_walk_fools_the_papers_test(dashboard):
    dashboard.open("variability", tab="simulate").drag("true_r", -0.1).drag("unfolded", 0.5)
    paper, honest = map(float, re.findall(r"in ([\d.]+)%", dashboard.answer("refit"))[:2])
    assert "false alarm" in dashboard.answer("refit")
    assert paper > 30
    assert 2 < honest < 8
    assert len(dashboard.trace("refit", "Counts")["y"]) == 13
