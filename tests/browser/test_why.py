from playwright.sync_api import expect

from birddash.data.export import to_text
from birddash.examples import example
from tests.browser.dashboard import PATIENCE_MS
from tests.browser.uploading import upload


def test_uploaded_ringing_records_land_on_their_cause_and_lead_on_to_what_would_help(dashboard, tmp_path):
    for kind in ("counts", "breeding", "captures"):
        (tmp_path / f"{kind}.csv").write_text(to_text(example("falling-study")[kind]), "utf-8")
    upload(dashboard, *sorted(tmp_path.glob("*.csv")))
    answer = dashboard.card("why-it-changed").locator(".bd-answer")
    expect(answer).to_contain_text("mainly because fewer adults survived", timeout=5 * PATIENCE_MS)
    dashboard.settle(10 * PATIENCE_MS)
    expect(answer).not_to_contain_text("First look")

    study = dashboard.state["study"]
    assert "fewer adults survived" in dashboard.open(study=study).answer("why-it-changed"), "the Overview says why too"
    expect(dashboard.page.locator(".bd-which-bird")).to_have_count(0)

    dashboard.open("why", study=study)
    dashboard.follow(dashboard.page.get_by_role("link", name="What keeps it going"))
    assert "it would have needed" in dashboard.answer("why-leverage")
    dashboard.follow(dashboard.page.get_by_role("link", name="What if, with these rates"))
    assert dashboard.state["impact_rates"] == "drivers"
