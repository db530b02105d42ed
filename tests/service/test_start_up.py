import gzip
import subprocess
import sys

from flask import Flask

from birddash.figures.standalone import plotly_js
from callbacks import serve_bundles
from tests.browser.running import ROOT


def test_start_up_leaves_slow_imports_for_later(tmp_path, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("BIRDDASH_START_WORKER", "false")
    script = "import app, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"scipy.special", "scipy.stats", "scipy.optimize"} & set(loaded)


def test_plotly_is_served_as_shipped(build_app):
    reply = (
        build_app()
        .server.test_client()
        .get("/_dash-component-suites/plotly.min.js", headers={"Accept-Encoding": "gzip"})
    )
    assert gzip.decompress(reply.data) == plotly_js().read_bytes()


def test_a_changed_script_gets_a_new_address(tmp_path):
    for name, text in {"b.js": "second", "a.js": "first // with no newline", "a.css": "style"}.items():
        (tmp_path / name).write_text(text)
    server = Flask("before")
    before = serve_bundles(server, tmp_path)
    lines = server.test_client().get(f"/{before['js']}").text.splitlines()
    assert lines.index("first // with no newline") < lines.index("second")
    (tmp_path / "b.js").write_text("changed")
    after = serve_bundles(Flask("after"), tmp_path)
    assert after["js"] != before["js"]
    assert after["css"] == before["css"]
