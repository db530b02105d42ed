"""Starts the dashboard and Chromium, for tests, benchmarks and screenshots."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SERVE = (sys.executable, "-m", "birddash", "serve", "--no-browser")
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
_CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")  # the lightest first


@dataclass(frozen=True)
class Server:
    url: str  # ends with a slash
    personal_url: str = ""  # with the token
    process: subprocess.Popen | None = None

    def web_processes(self):
        return [psutil.Process(self.process.pid)]

    def job_processes(self):
        return psutil.Process(self.process.pid).children()


@contextmanager
def running_server(data_dir, *arguments, command=SERVE, cwd=ROOT, port=0, **settings):
    """`birddash serve` on a free port. Keyword arguments become BIRDDASH_* variables."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("BIRDDASH_")}
    settings = {"data_dir": data_dir, "job_niceness": 0, **settings}  # a busy machine would starve the jobs
    environment |= {f"BIRDDASH_{name.upper()}": str(value) for name, value in settings.items()}
    Path(data_dir).mkdir(parents=True, exist_ok=True)
    log = Path(data_dir) / "server.log"
    with log.open("w") as output:
        whole = [*command, "--port", str(port), *map(str, arguments)]
        process = subprocess.Popen(whole, cwd=cwd, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 120
        while not (address := re.search(r"running at (\S+)\n", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        yield Server(address[1].partition("?")[0], address[1], process)
    finally:
        process.terminate()
        process.wait(30)


@contextmanager
def running_chromium(*flags):
    """The Chromium on PATH, or else the one that `playwright install` fetched."""
    found = next(filter(None, map(shutil.which, _CHROMIUMS)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=[*_QUIET, *flags])
        try:
            yield browser
        finally:
            browser.close()
