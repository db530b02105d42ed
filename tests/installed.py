"""Installs birddash outside the checkout in two ways, and has each draw the six plots. Needs micromamba.

One is a wheel with the pinned libraries on this Python. The other is from git, with the newest libraries on the newest
Python that they have wheels for.

python -m tests.installed
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect

from birddash.topics.overview.topic import SIX_PLOTS
from tests.browser.dashboard import Dashboard
from tests.browser.running import ROOT, running_chromium, running_server

UV = (sys.executable, "-m", "uv", "pip")


def draws_six_plots(folder):
    command = (str(folder / "venv/bin/birddash"), "serve", "--no-browser")
    with running_server(folder / "data", command=command, cwd=folder) as server, running_chromium() as browser:
        dashboard = Dashboard(browser, server.url).open()
        for card in SIX_PLOTS:
            expect(dashboard.card(card)).to_have_attribute("data-status", "ready")
            assert dashboard.traces(card)
        expect(dashboard.open("lessons").page.locator(".bd-lesson-list a")).to_have_count(
            len(list(ROOT.glob("birddash/teaching/lessons/*.md")))
        )
        assert dashboard.problems == []


def run(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def newest_python():
    found = json.loads(run("micromamba", "search", "--json", "--channel", "conda-forge", "python"))["result"]["pkgs"]
    for minor in range(max(int(each["version"].split(".")[1]) for each in found), sys.version_info.minor, -1):
        resolve = (*UV, "compile", "--only-binary", ":all:", "--python-version", f"3.{minor}", ROOT / "pyproject.toml")
        if subprocess.run(resolve, capture_output=True).returncode == 0:
            return f"3.{minor}"
        print(f"Some libraries have no wheels for Python 3.{minor} yet.")
    raise AssertionError("No newer Python can install birddash.")


def from_a_wheel(folder):
    venv.create(folder / "venv")
    run(sys.executable, "-m", "build", "--wheel", "--installer", "uv", "--outdir", folder, ROOT)
    pinned = ("--constraint", ROOT / "requirements.txt")
    run(*UV, "install", "--quiet", "--python", folder / "venv/bin/python", *pinned, *folder.glob("*.whl"))


def from_git(folder):
    environment = ("--prefix", folder / "venv", "--channel", "conda-forge", f"python={newest_python()}", "pip")
    run("micromamba", "create", "--quiet", "--yes", *environment)
    run(folder / "venv/bin/pip", "install", "--quiet", "--no-compile", f"git+{ROOT.as_uri()}", cwd=folder)


if __name__ == "__main__":
    for install in (from_a_wheel, from_git):
        with tempfile.TemporaryDirectory() as scratch:
            install(Path(scratch))
            draws_six_plots(Path(scratch))
            versions = "import sys, numpy; print('Python', sys.version.split()[0], 'and NumPy', numpy.__version__)"
            print(f"{install.__name__}: six plots drawn on", run(f"{scratch}/venv/bin/python", "-c", versions), end="")
