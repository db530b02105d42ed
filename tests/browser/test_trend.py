from playwright.sync_api import expect

from tests.browser.dashboard import PHONE


def test_the_summary_leads_to_its_cards_and_an_answer_on_counting_error_is_kept(dashboard):
    dashboard.open(study="example-seabird-colony", population="North Cliff")
    expect(dashboard.page.locator("[data-card]").first).to_have_attribute("data-card", "summary")
    dashboard.follow(dashboard.card("summary").get_by_role("link", name="Outlook"))
    expect(dashboard.card("trend-forecast")).to_be_in_viewport()
    expect(dashboard.card("trend").locator(".bd-used")).to_contain_text("North Cliff, 1986–2024: 39 counts")

    dashboard.choose("precision", "A rough survey (25%)")
    expect(dashboard.card("trend").locator(".bd-used")).to_contain_text("counting error 25%")
    dashboard.page.on("dialog", lambda dialog: dialog.accept())
    dashboard.follow(dashboard.page.get_by_role("button", name="Keep this counting error with the study"))
    expect(dashboard.card("trend").locator(".bd-used")).to_contain_text("North Cliff")
    expect(dashboard.card("trend").locator(".bd-used")).to_contain_text("counting error 25%, as the study says")
    assert "precision" not in dashboard.state


def test_a_survey_without_counts_opens_with_its_index_on_a_phone(new_dashboard):
    dashboard = new_dashboard(viewport=PHONE).open(study="example-woodland-survey")
    expect(dashboard.page.locator(".bd-card").first).to_have_attribute("data-card", "survey-index")
    dashboard.open(study="example-seabird-colony")
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
