"""From a table of colonies to their total, and from a table of sites to the effect of a fence."""

from birddash.examples import example
from tests.browser.uploading import upload


def test_a_wide_table_opens_on_its_total_which_becomes_a_population(dashboard, tmp_path):
    counts = example("tern-colonies")["counts"].table
    counts.pivot(index="year", columns="population", values="count").to_csv(tmp_path / "terns.csv")
    dashboard.open("trend", study=upload(dashboard, tmp_path / "terns.csv"))
    assert dashboard.answer("total").startswith("The 14 colonies held about")
    dashboard.type("generation_time", 10)
    assert dashboard.answer("total-red-list").startswith("Over the three generations (30 years)")
    dashboard.choose("without", "Long Holm")
    assert dashboard.answer("total").startswith("The 13 colonies held about")

    dashboard.page.keyboard.press("Escape")
    dashboard.follow(dashboard.page.get_by_role("button", name="Use this total as a population"))
    assert dashboard.state["population"] == "All colonies without Long Holm (total)"
    assert dashboard.answer("trend").startswith("Numbers")

    dashboard.follow(dashboard.page.get_by_role("link", name="Overview", exact=True))
    assert dashboard.answer("summary").startswith("Trend")
    dashboard.follow(dashboard.page.get_by_role("link", name="All populations"))
    assert " colonies held about" in dashboard.answer("total")


def test_a_long_table_of_colonies_lands_on_its_total(dashboard, tmp_path):
    counts = example("tern-colonies")["counts"].table
    counts = counts[["year", "population", "count"]].rename(columns={"population": "colony"})
    counts.to_csv(tmp_path / "a.csv", index=False)
    upload(dashboard, tmp_path / "a.csv")
    assert dashboard.answer("total").startswith("The 14 colonies held about")


def test_a_treatment_column_is_offered_and_only_the_year_is_asked(dashboard, tmp_path):
    study = example("fenced-meadows")
    rows = study["survey"].table.merge(study["sites"].table[["site", "group_treatment"]])
    rows.rename(columns={"group_treatment": "treatment"}).to_csv(tmp_path / "meadows.csv", index=False)
    dashboard.open("trend", study=upload(dashboard, tmp_path / "meadows.csv"), tab="effect")
    assert "Give the first year" in dashboard.card("effect").inner_text()
    dashboard.type("managed_from", 2015)
    assert dashboard.answer("effect").startswith("A gain: in 2024 the typical fenced site held about")
