"""Makes the pictures in docs/images from the simulated examples: `python -m scripts.screenshots`."""

import tempfile

from tests.browser.dashboard import PHONE, Dashboard
from tests.browser.running import ROOT, running_chromium, running_server

LAPTOP = {"viewport": {"width": 1440, "height": 900}}
PICTURES = {
    "overview": ("", {}, {"viewport": {"width": 1800, "height": 1300}}),
    "phone": ("", {}, {"viewport": PHONE, "color_scheme": "dark"}),
    "lesson": (
        "lessons",
        {"lesson": "2-random-walk", "prediction": "1"},
        {"viewport": {"width": 1440, "height": 1100}},
    ),
    "presenting": ("climate", {"present": "climate-fan"}, {"viewport": {"width": 1024, "height": 768}}),
    "data": ("data", {}, LAPTOP),
    "compare": ("compare", {}, LAPTOP),
}


def main() -> None:
    folder = ROOT / "docs/images"
    with tempfile.TemporaryDirectory() as data, running_server(data) as server, running_chromium() as browser:
        for name, (path, state, options) in PICTURES.items():
            dashboard = Dashboard(browser, server.url, **options).open(path, **state)
            dashboard.page.wait_for_timeout(800)
            dashboard.page.screenshot(path=folder / f"{name}.png")
            dashboard.context.close()


if __name__ == "__main__":
    main()
