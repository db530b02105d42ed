import pytest
from playwright.sync_api import expect

from birddash.topics.registry import TABS
from tests.browser.dashboard import LAPTOP, PHONE

# One that stands under a fold, so that the search has to open that too.
FOLDED = next(tab.folded[0] for page, tabs in TABS.items() if page.path == "life-history" for tab in tabs if tab.folded)


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["keyboard", "phone"])
def test_the_search_defines_a_term_and_opens_a_card_for_the_current_study(new_dashboard, viewport):
    dashboard = new_dashboard(viewport=viewport, unfolds=False).open("glossary", study="example-all-species")
    page = dashboard.page
    page.keyboard.press("/") if viewport is LAPTOP else page.get_by_role("button", name="Search").click()
    box, dialog = page.get_by_role("searchbox"), page.get_by_role("dialog", name="Search")
    box.fill("elasticities")
    expect(dialog.locator("dt").first).to_contain_text("Elasticity")
    box.fill("zzz")
    expect(dialog).to_contain_text("Nothing matches")
    box.fill(FOLDED.question)
    expect(dialog.get_by_role("link").first).to_contain_text(FOLDED.question)
    box.press("Enter") if viewport is LAPTOP else dialog.get_by_role("link").first.click()
    expect(dashboard.card(FOLDED.id)).to_have_attribute("data-status", "ready")
    expect(dashboard.settle().card(FOLDED.id).locator("h2")).to_be_in_viewport()
    assert dashboard.state["study"] == "example-all-species"
