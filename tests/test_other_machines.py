"""What differs on Windows."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import run
from birddash.data.export import to_text
from birddash.examples import example


def test_greek_letters_survive_a_pipe_with_a_windows_code_page(tmp_path):
    (tmp_path / "rates.csv").write_text(to_text(example("dipper")["rates"]), "utf-8")
    command = [sys.executable, "-m", "birddash", "growth", tmp_path / "rates.csv"]
    printed = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "λ(1) =" in printed.stdout.decode("utf-8")


def test_a_checkout_under_a_home_with_any_letters_is_linked_in_ascii(tmp_path):
    checkout = tmp_path / "Sæther" / "birddash"
    venv.create(checkout / ".venv")
    (checkout / "marker.py").touch()
    link = next(checkout.glob(".venv/[Ll]ib/**/site-packages")) / "_birddash.pth"
    link.write_text(str(checkout), "utf-8")
    run.link_checkout(checkout / ".venv", checkout)
    assert link.read_bytes().isascii()
    python = checkout / Path(run.PYTHON).relative_to(run.ROOT)
    assert subprocess.run([python, "-I", "-c", "import marker"]).returncode == 0
