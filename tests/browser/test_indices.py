"""From a survey's file to its index, and on to a population."""

from birddash.data.export import to_text
from birddash.examples import example
from tests.browser.uploading import upload


def test_an_uploaded_survey_opens_on_its_index_which_becomes_a_population(dashboard, tmp_path):
    (tmp_path / "scheme.csv").write_text(to_text(example("farmland")["survey"]), "utf-8")
    upload(dashboard, tmp_path / "scheme.csv")
    assert dashboard.answer("survey-index").startswith("Alauda arvensis: moderate decrease.")
    assert dashboard.card("index-visits").locator(".heatmaplayer image").count() == 2

    dashboard.type("base_year", 2010)
    assert dashboard.trace("survey-index", "Index")["y"][15] == 1
    lines = dashboard.download("survey-index", "CSV").read_text("utf-8-sig").splitlines()
    assert lines[0].startswith("Year,Index,Standard error,Total,")

    dashboard.follow(dashboard.page.get_by_role("button", name="Use this index as a population"))
    assert dashboard.state["population"] == "Alauda arvensis (index)"
    assert "The index has fallen" in dashboard.answer("trend")
