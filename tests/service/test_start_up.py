"""The short cuts that start the dashboard sooner rest on other packages' insides, so an upgrade could undo them."""

import re
import subprocess
import sys

from flask import Flask

from birddash.cli.mantine import USED
from birddash.figures.standalone import plotly_js
from callbacks import serve_bundles
from callbacks.scripts import quick_plotly
from tests.browser.running import ROOT


def test_the_listed_mantine_components_are_those_in_use():
    sources = [path for folder in ("birddash", "layouts", "callbacks") for path in (ROOT / folder).rglob("*.py")]
    assert {name for path in sources for name in re.findall(r"\bdmc\.(\w+)", path.read_text("utf-8"))} == set(USED)


def test_start_up_leaves_slow_imports_for_later(tmp_path, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("BIRDDASH_START_WORKER", "false")
    script = "from birddash.cli.mantine import *; build_used_components_only(); import app, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "dash_mantine_components.Select" in loaded
    assert not {"dash_mantine_components.Modal", "scipy.special", "scipy.stats", "scipy.optimize"} & set(loaded)


def test_plotly_is_trimmed_and_bracketed():
    whole, quick = plotly_js().read_bytes(), quick_plotly()
    traces = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?)+)\]\)")
    assert [len(traces.findall(script)[-1].split(b",")) > 1 for script in (whole, quick)] == [True, False]
    assert b"self : this, (() => {" in quick


def test_a_changed_script_gets_a_new_address(tmp_path):
    for name, text in {"b.js": "second", "a.js": "first // with no newline", "a.css": "style"}.items():
        (tmp_path / name).write_text(text)
    server = Flask("before")
    before = serve_bundles(server, tmp_path)
    assert server.test_client().get(f"/{before['js']}").text == "first // with no newline\nsecond"
    (tmp_path / "b.js").write_text("changed")
    after = serve_bundles(Flask("after"), tmp_path)
    assert after["js"] != before["js"]
    assert after["css"] == before["css"]
