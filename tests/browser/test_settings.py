"""What follows the user from one view to the next, and what does not."""

from playwright.sync_api import expect


def test_a_birds_settings_stay_with_that_bird(dashboard):
    dashboard.open("variability", study="example-all-species", tab="regulation", seed="2")
    first, other = "Blue tit", "Albatross"
    untouched = dashboard.choose("population", other).answer("return-time")
    dashboard.choose("population", first).type("survival", 0.45).type("years", "1980-2010")
    assert dashboard.choose("population", other).answer("return-time") == untouched
    assert dashboard.state.keys() == {"study", "tab", "seed", "population"}
    assert dashboard.choose("population", first).state.items() >= {("survival", "0.45"), ("years", "1980-2010")}

    dashboard.page.evaluate("name => birddash.address.go(`variability?population=${name}`)", other)
    assert dashboard.settle().state.keys() == {"study", "seed", "population"}

    dashboard.open("variability", study="example-all-species", tab="regulation").type("survival", 85)
    expect(dashboard.card("return-time")).to_contain_text("For 85%, type 0.85.")


def test_folded_cards_are_computed_once_they_are_asked_for(new_dashboard):
    dashboard, asked = new_dashboard(unfolds=False), []
    dashboard.page.on("request", lambda request: asked.append(request.url))
    dashboard.open("life-history", tab="curves")
    folded = dashboard.page.locator(".bd-more ~ .bd-card").first
    name = folded.get_attribute("data-card")
    expect(folded).to_be_hidden()
    assert not any(name in url for url in asked)
    dashboard.page.locator(".bd-more").first.click()
    expect(folded).to_have_attribute("data-status", "ready")
    assert dashboard.settle().traces(name)
