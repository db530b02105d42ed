import numpy as np
import pytest
from playwright.sync_api import expect

from birddash.data.life_history import rates_dataset
from tests.browser.uploading import upload
from tests.growth.lives import GULL, OWL, eigenvalue, mean_rates


def at_k(trace):
    return np.interp(1, trace["x"], trace["y"])


def test_uploaded_rates_and_traits_drive_the_curves(dashboard, tmp_path):
    rates_dataset([GULL, OWL]).table.to_csv(tmp_path / "rates.csv", index=False)
    (tmp_path / "traits.csv").write_text("species,age_at_maturity,adult_survival\nPica pica,2,0.7\n")
    dashboard.open("life-history", study=upload(dashboard, tmp_path / "rates.csv", tmp_path / "traits.csv"))

    dashboard.choose("other_lives", "Owl")
    for life in (GULL, OWL):
        expected = eigenvalue(life.age_at_maturity, *mean_rates(life, 1))
        assert at_k(dashboard.trace("growth-rate", life.name)) == pytest.approx(expected, rel=1e-4)

    dashboard.drag("adult_k", 0.3).choose("life_history", "Pica pica (from traits)")
    expect(dashboard.field("adult_k").get_by_role("slider")).to_have_value("0.7")
    expect(dashboard.card("elasticity")).to_contain_text("Assumed, not measured: fecundity")
    assert "adult_k" not in dashboard.state
    assert at_k(dashboard.trace("elasticity", "Pica pica")) == pytest.approx(1 / (2 + 0.7 / 0.3), rel=1e-4)


def test_a_studys_row_is_chosen_once_and_a_typed_rate_is_the_users_own(dashboard, tmp_path):
    (tmp_path / "wood.csv").write_text("year,pairs\n" + "".join(f"{2000 + at},{40 + at % 7}\n" for at in range(12)))
    (tmp_path / "traits.csv").write_text("species,age_at_maturity,clutch_size\nPica pica,2,6\nTurdus merula,1,6\n")
    page = dashboard.open("life-history", study=upload(dashboard, tmp_path / "wood.csv", tmp_path / "traits.csv")).page
    page.get_by_label("Which of the study's birds is it?").select_option(label="Turdus merula (from traits)")
    dashboard.follow(page.get_by_role("button", name="It is this one"))
    curves = dashboard.card("growth-rate")
    expect(curves).to_contain_text("Turdus merula (assumed rates)")

    box = dashboard.field("adult_k").get_by_role("spinbutton")
    box.fill(box.input_value())
    box.press("Enter")
    expect(curves).to_contain_text("Turdus merula (partly assumed rates)")


def test_more_noise_in_a_rate_makes_the_simulated_population_fluctuate_more(dashboard):
    dashboard.open("life-history", study="example-pied-flycatcher", tab="forward")
    assert dashboard.answer("simulated-cv").startswith("They could.")
    dashboard.drag("fledglings_cv", 0.5, steps=1)
    assert "less than these rates explain" in dashboard.answer("simulated-cv")
