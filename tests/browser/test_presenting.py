from urllib.parse import parse_qsl, urlsplit

import pytest
import segno
from playwright.sync_api import expect

from birddash.cli import serve
from birddash.data import DataError
from tests.browser.running import running_server

PROJECTOR = {"width": 1024, "height": 768}


def line_and_type(dashboard):
    plot = dashboard.card("growth-rate").locator(".js-plotly-plot")
    size = plot.evaluate("plot => plot._fullLayout.font.size")
    return dashboard.trace("growth-rate", "λ at the mean rates")["line"]["width"], size


def test_one_card_fills_a_projector_and_follows_the_keyboard(new_dashboard):
    dashboard = new_dashboard(viewport=PROJECTOR).open()
    page, card = dashboard.page, dashboard.card("growth-rate")
    thin, small = line_and_type(dashboard)
    card.get_by_role("button", name="Present").press("Enter")
    expect(page.locator(".bd-card:visible")).to_have_count(1)
    dashboard.reload()
    thick, large = line_and_type(dashboard)
    assert (thick >= 1.8 * thin, large >= 17 > small) == (True, True)
    assert card.evaluate("card => card.scrollHeight <= card.clientHeight && card.clientHeight > 700")

    arrow = page.get_by_role("button", name="Next card").bounding_box()
    assert min(arrow["width"], arrow["height"]) >= 44

    before = dashboard.answer("growth-rate")
    dashboard.field("adult_k").get_by_role("slider").press("End")
    expect(card.locator(".bd-answer")).not_to_have_text(before)
    page.keyboard.press("PageDown")
    assert dashboard.state["present"] == "elasticity"
    page.keyboard.press("s")
    expect(page.locator(".bd-panel")).to_be_hidden()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Escape")
    expect(page.locator(".bd-card:visible")).to_have_count(page.locator(".bd-card").count())
    expect(card.get_by_role("button", name="Present")).to_be_focused()
    assert "present" not in dashboard.state


def test_a_laptop_that_is_not_shared_says_how_to_share_it(dashboard):
    dashboard.open(present="growth-rate").page.keyboard.press("q")
    expect(dashboard.page.get_by_role("dialog")).to_contain_text("birddash serve --classroom")


def test_the_code_leads_a_student_to_the_same_view(new_dashboard, tmp_path):
    with running_server(tmp_path, public_url="http://lecturer.test:8050/") as server:
        lecturer = new_dashboard(server.url).open(
            "variability", tab="simulate", seed="5", true_r="0.6", present="refit"
        )
        lecturer.page.keyboard.press("q")
        dialog = lecturer.page.get_by_role("dialog")
        link = dialog.locator("code").inner_text()
        assert link.startswith("http://lecturer.test:8050/variability?")
        code = segno.make_qr(link, error="l").svg_data_uri(light="#fff", omitsize=True)
        expect(dialog.get_by_role("img")).to_have_attribute("src", code)

        student = new_dashboard(server.url).open("variability", **dict(parse_qsl(urlsplit(link).query)))
        assert student.answer("refit") == lecturer.answer("refit")
        assert "regulation is r = 0.6" in student.answer("refit")
        expect(student.page.locator(".bd-card:visible")).to_have_attribute("data-card", "refit")

        lecturer.open("lessons", lesson="2-random-walk", prediction="2", true_r="0.9")
        lecturer.page.get_by_role("button", name="Link for students").click()
        expect(dialog).to_contain_text("opens this lesson at its start")
        student.open(dialog.locator("code").inner_text().removeprefix("http://lecturer.test:8050/"))
        expect(student.page.get_by_text("Choose one to commit to it.")).to_be_visible()
        assert student.state.get("true_r") != "0.9"


def test_a_classroom_allows_this_computers_addresses_only(monkeypatch):
    monkeypatch.setattr(serve.os, "environ", {})
    monkeypatch.setattr(serve, "network_addresses", lambda: ["192.0.2.7", "192.0.2.8"])
    serve.open_to_network(8050)
    assert serve.os.environ["BIRDDASH_ALLOWED_HOSTS"].split() == ["192.0.2.7", "192.0.2.8"]
    assert serve.os.environ["BIRDDASH_PUBLIC_URL"] == "http://192.0.2.7:8050/"
    monkeypatch.setattr(serve, "network_addresses", list)
    with pytest.raises(DataError, match="no network"):
        serve.open_to_network(8050)
