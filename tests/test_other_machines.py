"""What differs on Windows, and on machines that have no JAX."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import run
from birddash.analysis import fit_integrated_model, fit_vital_rates
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, RingingData
from birddash.data.export import to_text
from birddash.examples import example
from birddash.topics.age_structured.steps import FIT


@pytest.fixture
def without_jax(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)


def test_without_jax_the_integrated_model_says_why_it_cannot_run(without_jax):
    study = example("ringing-study")
    records = RingingData.of(*study.populations.values(), study["captures"], study["recruitment"])
    with pytest.raises(DataError, match=r"The integrated model needs JAX.*Intel Macs"):
        fit_integrated_model(records)
    with pytest.raises(DataError, match="needs JAX"):
        FIT.check(study, FIT.settings())
    assert Evaluation(study, {}).result(FIT).convergence.converged  # the example's own fit still opens


def test_without_jax_a_failed_first_sampler_is_reported_as_it_stands(without_jax, monkeypatch):
    monkeypatch.setattr("birddash.analysis.vital_rates.fit.HMC_DRAWS", 8)
    fit = fit_vital_rates(example("field-study"))
    assert not fit.convergence.converged
    assert any("NUTS, needs JAX" in caveat for caveat in fit.caveats)
    with pytest.raises(DataError, match="NUTS, needs JAX"):
        fit_vital_rates(example("field-study"), sampler="nuts")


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
