"""A new user's way from a file of falling counts to a report, by the README alone and by the tutorial."""

import re

from playwright.sync_api import expect

from tests.browser.tutorial import misquoted, walk

# Every press of the mouse is counted in the browser, so that no helper of a test can click unseen.
_COUNT_CLICKS = "addEventListener('pointerdown', event => event.isTrusted && clicked(event.target.innerText), true)"


def test_seven_clicks_lead_to_a_report_with_the_decline_the_outlook_and_a_what_if(new_dashboard, shared, tmp_path):
    dashboard = new_dashboard(viewport={"width": 1280, "height": 800}, unfolds=False)
    page, clicks = dashboard.page, []
    page.expose_function("clicked", lambda label: clicks.append(label))
    page.add_init_script(_COUNT_CLICKS)

    def seen(role, name):
        """What a user finds on a laptop without scrolling."""
        found = page.get_by_role(role, name=re.compile(f"^{name}")).first
        expect(found).to_be_in_viewport()
        return found

    dashboard.open().follow(seen("link", "Data$"))
    with page.expect_file_chooser() as chooser:
        seen("button", "Choose files").click()
    chooser.value.set_files(shared / "files/odd/collapse.csv")
    expect(seen("button", "Save and plot")).to_have_attribute("aria-disabled", "false")
    dashboard.settle().follow(seen("button", "Save and plot"))
    seen("link", "Look up the species")  # the file has named it
    dashboard.follow(seen("link", "What if$"))
    dashboard.follow(seen("link", "A seabird"))
    dashboard.follow(seen("link", r"Try \d+ more"))
    what_if = dashboard.answer("impact")
    with page.expect_download() as download:
        seen("button", "Report$").click()
    download.value.save_as(tmp_path / "report.html")
    assert len(clicks) == 7, clicks

    page.goto((tmp_path / "report.html").as_uri())
    decline, outlook, impact = (
        page.locator(f'.summary dt:has([href="#{card}"]) + dd').inner_text()
        for card in ("trend", "trend-forecast", "impact")
    )
    assert re.search(r"fallen by 3\.\d% a year", decline)
    assert re.search(r"about [45]\d0 pairs in 2034", outlook)
    assert impact == what_if
    assert re.search(r"\d+ more adult deaths a year.*\d\d% fewer.*assumed", impact)
    expect(page.locator("#figure-impact .main-svg").first).to_be_visible()


def test_the_tutorials_steps_give_its_numbers(new_dashboard, tmp_path):
    dashboard = new_dashboard(unfolds=False)
    assert list(walk(dashboard, tmp_path))[-1] == "report"
    expect(dashboard.page.get_by_role("heading", level=1)).to_have_text("Simulated razorbills")
    assert misquoted(lambda card: dashboard.page.locator(f"article#{card} p").first.inner_text()) == {}
