"""Makes the pictures in docs/images from the simulated examples: `python -m scripts.screenshots`."""

import tempfile

from birddash.examples import example
from tests.browser.dashboard import Dashboard
from tests.browser.running import ROOT, running_chromium, running_server
from tests.browser.uploading import preview

LAPTOP = {"viewport": {"width": 1440, "height": 900}}
PICTURES = {
    "overview": ("", {}, {"viewport": {"width": 1800, "height": 1300}}),
    "lesson": (
        "lessons",
        {"lesson": "2-random-walk", "prediction": "1"},
        {"viewport": {"width": 1440, "height": 1100}},
    ),
    "presenting": ("climate", {"present": "climate-fan"}, {"viewport": {"width": 1024, "height": 768}}),
    "data": ("data", {}, LAPTOP),
    "compare": ("compare", {}, LAPTOP),
}


def untidy_counts() -> dict[str, object]:
    series = example("coot").populations["Coot"]
    lines = [f"{year};{count:g};" for year, count in zip(series.years, series.counts, strict=True)]
    lines[3] = lines[3].replace(";", ";c. ", 1) + "flooded"
    text = "\n".join(["Simulated coots", "", "Season;Nests;Remarks", *lines])
    return {"name": "simulated coots.csv", "mimeType": "text/csv", "buffer": text.encode()}


def main() -> None:
    folder = ROOT / "docs/images"
    with tempfile.TemporaryDirectory() as data, running_server(data) as server, running_chromium() as browser:
        for name, (path, state, options) in PICTURES.items():
            dashboard = Dashboard(browser, server.url, **options).open(path, **state)
            if name == "data":
                preview(dashboard, untidy_counts())
            dashboard.page.wait_for_timeout(800)
            dashboard.page.screenshot(path=folder / f"{name}.png")
            dashboard.context.close()


if __name__ == "__main__":
    main()
