"""Makes the pictures in docs/images from simulated birds: `python -m scripts.screenshots`."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect

from tests.browser.dashboard import Dashboard
from tests.browser.running import ROOT, running_chromium, running_server
from tests.browser.tutorial import walk

# For each picture of an example: its page, its settings, and the window's width and height.
EXAMPLES = {
    "lesson": ("lessons", {"lesson": "2-random-walk", "prediction": "1"}, (1280, 1000)),
    "presenting": ("climate", {"present": "climate-fan"}, (1024, 768)),
    "compare": ("compare", {}, (1280, 1040)),
}
TUTORIAL = {"data": (1280, 860), "summary": (1280, 690), "what-if": (1280, 720), "report": (760, 1180)}


def photograph(page: Page, name: str, size: tuple[int, int]) -> None:
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.mouse.move(0, 0)
    expect(page.locator(".bd-toast")).to_be_hidden()
    page.wait_for_timeout(800)  # the figures follow the window's size
    page.screenshot(path=ROOT / f"docs/images/{name}.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as data, running_server(data) as server, running_chromium() as browser:
        dashboard = Dashboard(browser, server.url, unfolds=False)
        dashboard.page.goto(server.personal_url)
        for name, (path, state, size) in EXAMPLES.items():
            photograph(dashboard.open(path, **state).page, name, size)
        for name in walk(dashboard, Path(data)):
            photograph(dashboard.page, name, TUTORIAL[name])


if __name__ == "__main__":
    main()
