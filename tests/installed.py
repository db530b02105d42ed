"""Installs birddash outside the checkout, from a wheel and from a git URL, and has each draw the six plots.

python -m tests.installed
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect

from birddash.topics.overview.topic import SIX_PLOTS
from tests.browser.dashboard import Dashboard
from tests.browser.running import ROOT, running_chromium, running_server


def draws_six_plots(folder):
    command = (str(folder / "venv/bin/birddash"), "serve", "--no-browser")
    with running_server(folder / "data", command=command, cwd=folder) as server, running_chromium() as browser:
        dashboard = Dashboard(browser, server.url).open()
        for card in SIX_PLOTS:
            expect(dashboard.card(card)).to_have_attribute("data-status", "ready")
            assert dashboard.traces(card)
        expect(dashboard.open("lessons").page.locator(".bd-lesson-list a")).to_have_count(8)
        assert dashboard.problems == []


def main(folder):
    venv.create(folder / "venv", with_pip=True)

    def pip(*arguments):
        options = ["--quiet", "--disable-pip-version-check"]
        subprocess.run([folder / "venv/bin/pip", *options, *arguments], cwd=folder, check=True)

    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
    for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
        pip("install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
        draws_six_plots(folder)
        print(f"Installed from {source}: six plots drawn.")
        pip("uninstall", "--yes", "birddash")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
