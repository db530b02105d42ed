import re

import numpy as np
import pytest
from playwright.sync_api import expect

from birddash.examples import example
from tests.browser.dashboard import PHONE


def dipper_counts(first=0):
    series = next(iter(example("dipper").populations.values()))
    return series.counts[series.years >= first]


def test_k_follows_the_chosen_years_and_census_error_removes_the_evidence(dashboard):
    dashboard.open("variability")
    assert dashboard.answer("density-dependence").startswith("Yes")
    dashboard.choose("precision", "I have a number").drag("census_cv", 0.3)
    expect(dashboard.card("density-dependence").locator(".bd-answer")).to_contain_text("No evidence")

    dashboard.type("years", "1990-2024")
    counts = dipper_counts(1990)
    slope, r = np.polyfit(counts[:-1], counts[1:] / counts[:-1] - 1, 1)
    assert dashboard.trace("stationary-cv", "Counts")["y"] == counts.tolist()
    assert dashboard.trace("growth-models", "K, 95% interval")["x"] == [pytest.approx(-r / slope)]

    dashboard.follow(dashboard.page.get_by_role("link", name="How many more years must I count?"))
    assert (dashboard.state["study_years"], int(dashboard.state["true_k"])) == ("35", round(-r / slope))
    assert len(dashboard.trace("simulated-population", "Counts")["y"]) == 35


def test_a_point_among_many_opens_its_population(dashboard):
    dashboard.open("variability", study="example-all-species")
    third = dashboard.trace("cv-side-by-side", "Stationary CV")["hovertext"][2]
    point = dashboard.card("cv-side-by-side").locator(".scatterlayer .point").nth(2)
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    point.click(force=True)
    expect(dashboard.card("stationary-cv").locator(".bd-used")).to_contain_text(f"{third},")


def test_regulation_follows_the_typed_life_history_on_a_phone(new_dashboard):
    dashboard = new_dashboard(viewport=PHONE).open("variability", tab="regulation", alpha=1, survival=0.8)
    x = dipper_counts() - dipper_counts().mean()
    assert dashboard.trace("autoregression", "Uncorrected")["y"] == [pytest.approx(x[1:] @ x[:-1] / (x @ x))]
    assert "per generation of 5.0 years" in dashboard.answer("return-time")

    dashboard.open("variability", tab="regulation", alpha=12)
    assert len(dashboard.trace("autoregression", "Uncorrected")["y"]) == 12
    expect(dashboard.card("return-time")).to_contain_text("too short for an age at maturity of 12")
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_simulated_random_walk_fools_the_papers_test(dashboard):
    dashboard.open("variability", tab="simulate").drag("true_r", -0.1).drag("unfolded", 0.5)
    paper, honest = map(float, re.findall(r"in ([\d.]+)%", dashboard.answer("refit"))[:2])
    assert "false alarm" in dashboard.answer("refit")
    assert paper > 30
    assert 2 < honest < 8
    assert len(dashboard.trace("simulated-population", "Counts")["y"]) == 13
