"""The steps of docs/tutorial.md in a browser, for its tests and its pictures, and the check of its numbers."""

import re

from tests.browser.running import ROOT
from tests.browser.uploading import preview, save

COUNTS = ROOT / "docs/Simulated_razorbills.csv"
_CARDS = {"Trend": "trend", "Outlook": "trend-forecast", "Impact": "impact", "Help": "halting-gains"}


def misquoted(answer_of):
    """For each of the tutorial's findings, the numbers that its card does not give."""
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    quoted = {card: re.search(rf"^\| {row} \|(.*)", text, re.MULTILINE)[1] for row, card in _CARDS.items()}
    wrong = {card: _numbers(finding) - _numbers(answer_of(card)) for card, finding in quoted.items()}
    return {card: numbers for card, numbers in wrong.items() if numbers}


def _numbers(text):
    return set(re.findall(r"−?\d+(?:[.,]\d+)*%?", text))


def walk(dashboard, folder):
    """Pauses at each picture, and gives its name. It ends on the report, which is saved in the folder."""
    page = dashboard.page
    dashboard.open().follow(page.get_by_role("link", name="Data", exact=True).first)
    preview(dashboard, COUNTS)
    yield "data"
    page.get_by_label("Take the number").click()
    save(dashboard.settle())
    dashboard.choose("precision", "A careful survey (10%)")
    page.once("dialog", lambda question: question.accept())
    dashboard.follow(page.get_by_role("button", name="Keep this counting error with the study").first)
    yield "summary"
    dashboard.follow(page.get_by_role("link", name="What if", exact=True).first)
    dashboard.follow(page.get_by_role("link", name="A seabird, or another slow breeder"))
    dashboard.type("adult_deaths", 20)
    yield "what-if"
    dashboard.follow(page.get_by_role("link", name="What it can bear, and what would help"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Report", exact=True).click()
    download.value.save_as(folder / "report.html")
    page.goto((folder / "report.html").as_uri())
    yield "report"
