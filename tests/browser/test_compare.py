import csv

import numpy as np
import pytest
from playwright.sync_api import expect

from birddash.topics.compare.topic import TABS
from tests.browser.dashboard import PHONE
from tests.browser.running import running_server
from tests.browser.uploading import upload
from tests.catalogue.mirror import running_mirror


@pytest.fixture(scope="module")
def server(shared, tmp_path_factory):
    """With a loopback copy of the species tables."""
    with (
        running_mirror(shared / "data/upstream") as mirror,
        running_server(tmp_path_factory.mktemp("server"), catalogue_url=mirror.url) as started,
    ):
        yield started


def dots(dashboard, card):
    return next(trace for trace in dashboard.traces(card) if trace.get("meta") == "links")


def test_it_opens_on_an_example_that_fills_every_tab_and_fits_a_phone(new_dashboard):
    dashboard = new_dashboard(viewport=PHONE).open("compare")
    assert dashboard.state["study"] == "example-all-species"
    for tab in TABS:
        if tab is not TABS[0]:
            dashboard.follow(dashboard.page.get_by_role("link", name=tab.title, exact=True))
        for card in tab.card_ids:
            expect(dashboard.card(card)).to_have_attribute("data-status", "ready")
            assert dashboard.card(card).locator(".js-plotly-plot .trace, tbody tr").count() > 0
        assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_two_seabirds_can_be_left_out_and_a_point_opens_its_population(dashboard):
    dashboard.open("compare", tab="columns")
    before = dots(dashboard, "compare-columns")["hovertext"]
    dashboard.choose("leave_out", "Albatross").choose("leave_out", "Guillemot").reload()
    names = dots(dashboard, "compare-columns")["hovertext"]
    assert set(before) - set(names) == {"Albatross", "Guillemot"}

    point = dashboard.card("compare-columns").locator(".point").nth(names.index("Sparrowhawk"))
    point.hover(force=True)
    expect(dashboard.card("compare-columns").locator(".hovertext")).to_contain_text("Sparrowhawk")
    dashboard.page.mouse.down()
    dashboard.page.mouse.up()
    expect(dashboard.card("return-time")).to_have_attribute("data-status", "ready")
    assert dashboard.state.items() >= {"population": "Sparrowhawk", "tab": "regulation"}.items()


def test_uploaded_traits_and_a_tree_give_both_lines(dashboard, tmp_path):
    mass, survival = [10, 14, 90, 300, 900, 4000], [0.45, 0.4, 0.62, 0.8, 0.78, 0.93]
    rows = (
        f"Pica {letter},{each},{s},{i + 1}"
        for i, (letter, each, s) in enumerate(zip("abcdef", mass, survival, strict=True))
    )
    (tmp_path / "traits.csv").write_text("\n".join(["species,body_mass_g,adult_survival,age_at_maturity", *rows]))
    (tmp_path / "tree.nwk").write_text("(((Pica_a:1,Pica_b:1):1,Pica_c:2):1,((Pica_d:1,Pica_e:1):1,Pica_f:2):1);")
    dashboard.open("compare", study=upload(dashboard, tmp_path / "traits.csv", tmp_path / "tree.nwk"), tab="columns")

    dashboard.field("log_x").get_by_role("switch").click()
    expect(dashboard.card("compare-columns")).to_contain_text("with log10 of x")
    assert dots(dashboard.settle(), "compare-columns")["x"] == mass
    assert "(Pagel's λ) is" in dashboard.answer("compare-columns")
    lines = dashboard.download("compare-columns", "Lines and correlations (CSV)").read_text("utf-8-sig").splitlines()
    with_tree, ordinary = csv.DictReader(lines)
    assert float(ordinary["slope"]) == pytest.approx(np.polyfit(np.log10(mass), survival, 1)[0])
    assert 0 <= float(with_tree["pagel_lambda"]) <= 1


def test_counts_of_named_species_have_their_gaps_filled_on_the_spot(dashboard, tmp_path):
    names = ["Parus major", "Poecile palustris", "Turdus merula", "Larus canus", "Larus fuscus", "Strix aluco"]
    counts = (200 * np.exp(np.random.default_rng(1).normal(0, 0.15, (6, 30)))).round()
    rows = [
        f"{name},{1990 + year},{count}"
        for name, own in zip(names, counts, strict=True)
        for year, count in enumerate(own)
    ]
    (tmp_path / "counts.csv").write_text("\n".join(["population,year,count", *rows]))
    dashboard.open("compare", study=upload(dashboard, tmp_path / "counts.csv"))
    assert "this study has none" in dashboard.answer("compare-regulation")
    dashboard.follow(dashboard.card("compare-regulation").get_by_role("button", name="Fill the gaps"))
    assert "the correlation is" in dashboard.answer("compare-regulation")
    expect(dashboard.card("compare-regulation")).to_contain_text("allow for shared ancestry")
