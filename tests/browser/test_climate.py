import csv

import pytest
from playwright.sync_api import expect

from birddash.analysis import climate_fans
from birddash.data import climate_of, ensemble_of
from birddash.examples import example
from tests.browser.dashboard import PHONE


def last_median(dashboard, scenario):
    return dashboard.trace("climate-fan", scenario)["y"][-1]


def test_the_fans_are_those_of_the_python_api_from_weak_to_strong(dashboard):
    study = example("dipper")
    fans = climate_fans(study.populations["Dipper"], climate_of(study["climate"]), ensemble_of(study["ensemble"]))
    dashboard.open("climate", study="example-dipper")
    shown = dashboard.card("climate-fan").locator(".legendtext").all_text_contents()
    assert shown == ["No change", "Low emissions", "Mid emissions", "High emissions"]
    medians = [last_median(dashboard, name) for name in shown]
    assert medians == pytest.approx(sorted(fan.final.q50 for fan in fans.scenarios.values()), rel=1e-3)
    with dashboard.download("climate-fan", "CSV").open(encoding="utf-8-sig") as table:
        assert float(list(csv.DictReader(table))[-1]["Median"]) == pytest.approx(medians[0], rel=1e-3)


def test_a_dragged_trend_moves_its_fan_alone_and_survives_a_reload(dashboard):
    dashboard.open("climate", study="example-dipper", paths=500).choose("source", "Your own trend")
    steady, warming = last_median(dashboard, "No change"), last_median(dashboard, "Your trend")
    dashboard.drag("trend", 0.35)
    cooling = last_median(dashboard, "Your trend")
    assert cooling < steady < warming
    assert last_median(dashboard, "No change") == steady
    assert last_median(dashboard.reload(), "Your trend") == cooling


def test_a_year_in_the_past_is_refused_in_words_and_can_be_mended(dashboard):
    dashboard.open("climate", study="example-dipper", paths=500, until=2000)
    expect(dashboard.card("climate-fan")).to_contain_text("not in 2000")
    assert dashboard.type("until", 2040).trace("climate-fan", "No change")["x"][-1] == 2040


def test_a_link_to_the_former_report_card_opens_and_fits_a_phone(new_dashboard):
    phone = new_dashboard(viewport=PHONE).open("climate", study="example-dipper", tab="report-card")
    assert phone.answer("backtest").startswith("Yes: one year ahead")
    assert phone.answer("climate-effect").startswith("Yes. A year with temperature")
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
