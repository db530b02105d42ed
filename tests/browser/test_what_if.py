"""From a file of counts to a what-if, with a dragged slider."""

from birddash.data.export import to_text
from tests.browser.uploading import upload
from tests.impact.test_cards import FALLING


def test_counts_alone_lead_to_a_what_if_that_is_refined_on_release(dashboard, tmp_path):
    (tmp_path / "tern.csv").write_text(to_text(FALLING))
    upload(dashboard, tmp_path / "tern.csv")
    page, asked = dashboard.page, []
    dashboard.follow(page.get_by_role("link", name="What if", exact=True).first)
    dashboard.follow(page.get_by_role("link", name="A seabird"))
    page.on("request", lambda request: "/cards/impact?" in request.url and asked.append(request.url))
    dashboard.drag("adult_deaths", 0.2)
    answer = dashboard.answer("impact")
    assert answer.startswith(f"With {dashboard.state['adult_deaths']} more adult deaths a year")
    assert any("draft=1" in url for url in asked) and "draft" not in asked[-1]
    assert dashboard.reload().answer("impact") == answer
    dashboard.type("adult_deaths", -3)  # beyond the slider's track
    assert dashboard.answer("impact").startswith("With 3 fewer adult deaths a year")
