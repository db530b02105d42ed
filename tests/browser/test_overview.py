import csv
import math
import struct

import pytest
from playwright.sync_api import expect

from birddash.analysis.results import to_json
from birddash.cards.table import Table
from birddash.figures import theme
from birddash.topics.overview.topic import SIX_PLOTS
from tests.browser.curves import lambda_at_k
from tests.browser.dashboard import PHONE


def test_it_opens_on_six_plots_of_a_simulated_example(dashboard):
    dashboard.open()
    for card in SIX_PLOTS:
        expect(dashboard.card(card)).to_have_attribute("data-status", "ready")
        expect(dashboard.card(card).locator(".bd-badge")).to_have_text("Simulated")
        assert dashboard.card(card).locator(".js-plotly-plot .trace").count() > 0


def test_a_dragged_slider_moves_the_curves_and_survives_a_reload(dashboard):
    dashboard.open(study="example-dipper")
    before = lambda_at_k(dashboard)
    dashboard.drag("adult_k", 0.75)
    survival = float(dashboard.state["adult_k"])
    moved = lambda_at_k(dashboard)

    # The dipper breeds at one year, so λ is survival plus recruits, and moves one for one with survival.
    assert survival > 0.7
    assert moved - before == pytest.approx(survival - 0.52, abs=1e-3)
    dashboard.reload()
    assert lambda_at_k(dashboard) == moved
    expect(dashboard.field("adult_k").get_by_role("slider")).to_have_value(f"{survival:g}")
    dashboard.follow(dashboard.page.get_by_role("button", name="Reset"))
    assert lambda_at_k(dashboard) == before


def test_a_slider_takes_a_typed_value_between_its_steps_and_refuses_one_beyond_its_ends(dashboard):
    dashboard.open(study="example-dipper").type("adult_k", 0.973)
    assert lambda_at_k(dashboard) == pytest.approx(1 + 0.973 - 0.52, abs=5e-3)
    expect(dashboard.reload().field("adult_k").get_by_role("spinbutton")).to_have_value("0.973")
    assert dashboard.type("adult_k", 85).state["adult_k"] == "0.973"
    expect(dashboard.field("adult_k").locator(":invalid")).to_be_visible()


def test_a_script_that_fails_does_not_stop_the_rest(dashboard):
    # Safari before 16.4 refuses a lookbehind. This browser refuses more: every expression that the glossary builds.
    dashboard.page.add_init_script("""window.RegExp = new Proxy(RegExp, {construct(target, given) {
        if (String(given[0]).includes("À-Ö")) throw new SyntaxError("unknown expression");
        return new target(...given);
    }})""")
    for card in dashboard.open().page.locator("[data-card]").all():
        expect(card).to_have_attribute("data-status", "ready")
    assert any("unknown expression" in problem for problem in dashboard.problems)
    dashboard.expected("unknown expression")


def test_the_curve_under_a_held_slider_is_the_one_that_is_drawn_on_release(dashboard):
    # The elasticity's axes are fixed, so a height in pixels means the same before and after.
    curve = dashboard.open().card("elasticity").locator(".scatterlayer .js-line").last
    heights = "path => [0, path.getTotalLength()].map(along => path.getPointAtLength(along).y)"
    before, plotted = curve.evaluate(heights), dashboard.traces("elasticity")
    dashboard.hold("adult_k")(0.8, steps=5)
    held = dashboard.settle() and curve.evaluate(heights)
    assert dashboard.traces("elasticity") == plotted  # Plotly has not been asked yet
    dashboard.page.mouse.up()
    assert dashboard.settle().traces("elasticity") != plotted
    assert held == pytest.approx(curve.evaluate(heights), abs=0.1)
    assert held != pytest.approx(before, abs=5)


@pytest.mark.parametrize(
    "change",
    [
        "plot.querySelectorAll('.scatterlayer > .trace').forEach(group => group.before(document.createElementNS("
        "group.namespaceURI, 'g')) || group.previousSibling.classList.add('trace'))",
        "Object.values(plot._fullLayout).forEach(axis => axis?.c2p && (axis.c2p = () => undefined))",
    ],
    ids=["its drawing", "its axes"],
)
def test_a_held_slider_redraws_in_full_when_the_insides_of_plotly_have_changed(dashboard, change):
    plotted = dashboard.open().traces("elasticity")
    # The change lasts only while the sketch looks, since this Plotly could not draw with it.
    dashboard.page.evaluate(f"""() => {{
        const {{ sketch }} = birddash;
        birddash.sketch = (plot, figure) => {{
            {change};
            const outcome = sketch(plot, figure);
            Plotly.purge(plot);
            return outcome;
        }};
    }}""")
    dashboard.hold("adult_k")(0.8)
    assert dashboard.settle().traces("elasticity") != plotted
    expect(dashboard.card("elasticity")).to_have_attribute("data-status", "ready")


def test_a_heatmap_and_a_table_with_sparklines_are_drawn(dashboard):
    page = dashboard.open("glossary").page
    columns = {"Bird": ["Wren", "Åkerrikse"] * 6, "Index": [[1, None, 2, 3], [2.0, 1.0]] * 6, "Pairs": range(12)}
    table = Table.of(columns, ["lessons"] * 12, ["", "Corncrake"] * 6)
    assert table.to_csv().splitlines()[:2] == ["Bird,Pairs", "Wren,0"]
    page.evaluate(
        """table => {
            const [plot, box] = [0, 1].map(() => birddash.el("div"));
            document.querySelector(".bd-view").replaceChildren(plot, box);
            birddash.drawTable(box, table, "Birds");
            return birddash.figures.draw(plot, { data: [{ type: "heatmap", z: [[1, 2], [3, 4]] }], layout: {} });
        }""",
        to_json(table),
    )
    expect(page.locator(".hm image")).to_be_visible()
    page.get_by_role("button", name="Pairs").dblclick()
    expect(page.locator("tbody td").nth(2)).to_have_text("11")
    for words in ("corncr", "aker"):
        page.get_by_role("searchbox").fill(words)
        expect(page.get_by_role("img", name="From 2 to 1")).to_have_count(6)
        expect(page.locator("tbody tr")).to_have_count(6)
    assert dashboard.follow(page.locator("tbody td").nth(1)).page.url.endswith("lessons")


def test_one_request_is_in_flight_and_the_latest_wins(dashboard):
    dashboard.open()
    held = []
    dashboard.page.route("**/api/cards/*growth-rate*", lambda route: held.append(route))
    thumb = dashboard.field("adult_k").get_by_role("slider")
    for _ in range(10):
        thumb.press("ArrowRight")
    final = dashboard.state["adult_k"]
    assert len(held) == 1
    with dashboard.page.expect_request(f"**/api/cards/*adult_k={final}"):
        held[0].continue_()
    dashboard.page.wait_for_timeout(200)
    held[1].continue_()
    dashboard.settle()
    assert len(held) == 2
    assert lambda_at_k(dashboard) == pytest.approx(1 + float(final) - 0.52, abs=5e-3)


def test_figures_download_light_and_at_the_chosen_width(new_dashboard):
    dashboard = new_dashboard(color_scheme="dark").open()
    assert dashboard.trace("growth-rate", "λ at the mean rates")["line"]["color"] == theme.DARK[theme.BLUE]

    rows = list(csv.reader(dashboard.download("growth-rate", "CSV").read_text("utf-8-sig").splitlines()))
    assert any(math.isclose(float(cell), lambda_at_k(dashboard), rel_tol=1e-4) for row in rows[1:] for cell in row[2:3])
    dashboard.card("growth-rate").get_by_label("Width in px").fill("640")
    svg = dashboard.download("growth-rate", "SVG").read_text("utf-8")
    assert 'width="640"' in svg
    assert "rgb(31, 111, 178)" in svg
    assert "Simulated data" in svg
    assert struct.unpack(">I", dashboard.download("growth-rate", "PNG").read_bytes()[16:20]) == (3 * 640,)


def test_the_theme_switch_recolours_the_figures(dashboard):
    dashboard.open()
    dashboard.page.get_by_label("Switch between light and dark").click()
    background = dashboard.card("growth-rate").locator(".main-svg").first
    expect(background).to_have_css("background-color", "rgb(26, 35, 40)")


def test_a_bad_address_gets_a_reason_and_a_way_out(dashboard):
    dashboard.open(adult_k="7", years="<b>x</b>")
    expect(dashboard.card("growth-rate")).to_contain_text("outside the range")
    expect(dashboard.card("stationary-cv")).to_contain_text("“<b>x</b>” is not a span of years")
    dashboard.follow(dashboard.page.get_by_role("button", name="Reset"))
    expect(dashboard.page.locator(".bd-refusal")).to_have_count(0)
    expect(dashboard.open(study="0123456789abcdef.1").page.locator(".bd-refusal")).to_contain_text("not found")
    expect(dashboard.open("nowhere").page.locator(".bd-refusal")).to_contain_text("no page")


def test_a_card_without_its_data_offers_an_example_and_back_returns(dashboard):
    dashboard.open(study="example-all-species", population="Coot")
    lacking = dashboard.page.locator('[data-lacking="climate-fan"]')
    expect(lacking).to_contain_text("Climate")
    dashboard.follow(lacking.get_by_role("link", name="See an example"))
    expect(dashboard.card("climate-fan")).to_have_attribute("data-status", "ready")
    dashboard.page.go_back()
    expect(lacking).to_be_visible()


def test_on_a_phone_nothing_overflows_and_the_sliders_slide_up(new_dashboard):
    dashboard = new_dashboard(viewport=PHONE, has_touch=True).open()
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    before = lambda_at_k(dashboard)
    dashboard.page.get_by_role("button", name="Settings", exact=True).click()
    assert lambda_at_k(dashboard.drag("adult_k", 0.8)) > before
