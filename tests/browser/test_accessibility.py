import os
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import layouts
from birddash.topics.registry import CARDS, TABS
from tests.browser.dashboard import PHONE
from tests.browser.uploading import preview, save

pytestmark = pytest.mark.sweep

AXE = Path(sys.prefix) / "node_modules/axe-core/axe.min.js"
WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
OF_COLOUR = ["color-contrast", "link-in-text-block"]  # a theme changes nothing else
# A figure is one image with a text alternative. axe would index its thousands of shapes even if told to exclude them.
# Dash's list has a hidden input that at once passes the focus on to its button, which axe cannot know.
RUN_AXE = """async (options) => {
    const drawings = [...document.querySelectorAll(".svg-container")].map((box) => [box, [...box.children]]);
    for (const [box] of drawings) box.replaceChildren();
    const { violations } = await axe.run({ exclude: [".dash-dropdown-focus-target"] }, options);
    for (const [box, shapes] of drawings) box.append(...shapes);
    return violations;
}"""
VIEWS = [
    *(
        (page.path, {"tab": tab.id, "study": f"example-{CARDS[tab.card_ids[0]].example}"})
        for page, tabs in TABS.items()
        for tab in tabs
    ),
    *((page.path, {}) for page in layouts.PAGES.values() if page not in TABS),
    ("lessons", {"lesson": "2-random-walk"}),
    ("lessons", {"lesson": "3-tap-and-tub", "prediction": "1"}),
    ("overview", {"present": "elasticity"}),
    ("overview", {"study": "example-crane", "adult_k": "7"}),
]


@pytest.fixture(scope="module")
def violations():
    """What axe-core finds against WCAG 2.1 AA on the open page, in the light theme and then in the dark."""
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("axe-core is missing: `python run.py setup` needs npm")

    def find(page, themes=("light", "dark")):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text("utf-8"))
        found = []
        for theme in themes:
            page.emulate_media(color_scheme=theme, reduced_motion="reduce")
            if len(themes) > 1:
                expect(page.locator("html")).to_have_attribute("data-theme", theme)
            options = {"runOnly": WCAG if theme == themes[0] else OF_COLOUR, "resultTypes": ["violations"]}
            found += [
                f"{theme} {page.url} {each['id']}: {node['html'][:160]}"
                for each in page.evaluate(RUN_AXE, options)
                for node in each["nodes"][:2]
            ]
        return found

    return find


def test_axe_finds_nothing_on_any_page_in_either_theme(dashboard, violations):
    found = []
    dashboard.open("glossary")
    for path, state in VIEWS:
        dashboard.visit(path, **state)
        for figure in dashboard.page.locator("[data-status=ready]:visible .bd-figure").all():
            assert len(figure.get_attribute("aria-label")) > 60
        found += violations(dashboard.page)
    assert not found, "\n".join(found)


def test_axe_finds_nothing_in_folds_dialogs_and_the_report_on_a_phone(new_dashboard, violations, tmp_path):
    dashboard = new_dashboard(viewport=PHONE).open("variability", study="example-coot")
    page, card = dashboard.page, dashboard.card("stationary-cv")
    for label in ("How this is computed", "Table", "Terms", "Download"):
        card.get_by_role("button", name=label, exact=True).first.click()
    card.locator(".bd-term").first.click()
    expect(card.get_by_role("table")).to_be_visible()
    assert violations(page) == []
    with page.expect_download() as download:
        page.get_by_role("button", name="Report").click()
    assert violations(page) == []

    download.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#stationary-cv .trace").first).to_be_attached()
    assert violations(page, ["light"]) == []


def test_axe_finds_nothing_in_the_share_dialog_and_the_search(dashboard, violations, tmp_path):
    (tmp_path / "wrens.csv").write_text("year,count\n" + "".join(f"{2000 + n},{40 + n % 7}\n" for n in range(12)))
    preview(dashboard.open("data"), tmp_path / "wrens.csv")
    save(dashboard)
    page = dashboard.page
    page.get_by_role("button", name="Share", exact=True).click()
    expect(page.get_by_role("dialog").get_by_role("switch")).to_have_count(3)
    assert violations(page) == []
    page.keyboard.press("Escape")
    page.keyboard.press("/")
    page.get_by_role("searchbox", name="A question or a term").fill("density")
    expect(page.locator(".bd-found a").first).to_be_visible()
    assert violations(page) == []


def test_the_keyboard_alone_changes_page_setting_and_reads_the_table(dashboard):
    page = dashboard.open("glossary").page

    def tab_to(locator):
        for _ in range(120):
            page.keyboard.press("Tab")
            if locator.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {locator}")

    tab_to(page.get_by_role("link", name="Life history"))
    page.keyboard.press("Enter")
    card = dashboard.card("growth-rate")
    expect(card).to_have_attribute("data-status", "ready")
    tab_to(dashboard.field("adult_k").get_by_role("slider"))
    page.keyboard.press("End")
    assert dashboard.settle().state["adult_k"] == "0.995"
    tab_to(card.locator(".bd-term", has_text="λ").first)
    page.keyboard.press("Enter")
    expect(page.locator(".bd-definition")).to_contain_text("Population growth rate (λ)")
    page.keyboard.press("Escape")
    expect(page.locator(".bd-definition")).to_be_empty()
    tab_to(card.get_by_role("button", name="Table"))
    page.keyboard.press("Enter")
    expect(card.get_by_role("table")).to_be_visible()


def test_symbols_are_marked_only_where_they_stand_alone(dashboard):
    marked = "(text) => birddash.glossary.glossed(text).filter((node) => node.tagName).map((node) => node.textContent)"
    page = dashboard.open().page
    assert page.evaluate(marked, "K is 80, σe² is 0.1 and R̂ is 1, so r.") == ["K", "σe²", "R̂", "r"]
    assert page.evaluate(marked, "Kärnten, Ærø, Tønsberg’s, ДK, D2, T₉, n̂ and c.v.") == []
