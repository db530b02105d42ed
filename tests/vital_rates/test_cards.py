"""The cards and the command, on ordinary and on odd records."""

import re
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from birddash.analysis import fit_vital_rates
from birddash.analysis.results import to_json, to_stored
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, read
from birddash.examples import example
from birddash.serving.evaluation import decode
from birddash.topics.shared.life_settings import LifeSettings
from birddash.topics.shared.vital_rates_fit import FIT
from birddash.topics.vital_rates.cards import BY_DENSITY, CURVES
from birddash.topics.vital_rates.topic import TOPIC
from tests.vital_rates.studies import field_tables, study_of, with_cell, write_files

TABLES = field_tables(years=8)
COUNTS, BREEDING, RECRUITS, CAPTURES = TABLES.values()
ASSUMED = {"fecundity": 5, "juvenile": 0.2, "adult": 0.5}
ODD = {
    "constant counts": {"counts": COUNTS.assign(count=50)},
    "a zero count": {"counts": with_cell(COUNTS, 2003, count=0)},
    "an index": {"counts": COUNTS.assign(count=COUNTS["count"] / 1e4)},
    "one count far off": {"counts": with_cell(COUNTS, 2003, count=1e7)},
    "no fledglings": {"breeding": BREEDING.assign(fledglings=0)},
    "one year of broods": {"breeding": BREEDING[:1]},
    "millions of broods": {"breeding": BREEDING.assign(females=4e7, fledglings=BREEDING.fledglings * 1e6)},
    "no recruits": {"recruits": RECRUITS.assign(recruited=0)},
    "all recruit": {"recruits": RECRUITS.assign(recruited=150)},
    "one immortal adult": {"captures": pd.DataFrame({"individual": "a", "year": COUNTS.year})},
    "broods alone": {"recruits": None, "captures": None},
    "young alone": {"breeding": None, "captures": None},
    "adults alone": {"breeding": None, "recruits": None},
}


@pytest.mark.parametrize("replaced", ODD.values(), ids=ODD)
def test_odd_records_give_whole_cards_or_a_reason(replaced):
    evaluation = Evaluation(study_of(TABLES, **replaced), {})
    fit = fit_vital_rates(evaluation.study, assumed=ASSUMED, sampler="laplace")
    evaluation.results[FIT.name] = decode(FIT, to_stored(fit))
    refused = set()
    for card in TOPIC.cards:
        try:
            shown = evaluation.show(card)
        except DataError:
            refused.add(card.id)
            continue
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([shown.answer, *shown.caveats])), card.id
        assert any(any(y is not None for y in to_json(trace["y"])) for trace in shown.figure["data"]), card.id
        assert evaluation.table(card).rows
    assert refused <= {"lack-hypothesis"}


def test_a_stored_link_that_asks_for_nuts_gets_the_full_fit():
    assert FIT.settings.read({"sampler": "nuts"}).sampler == "auto"


def test_the_sliders_start_from_the_fitted_life_history():
    evaluation = Evaluation(study_of(field_tables()), {"sampler": "laplace", "age_at_maturity": "2"})
    address = evaluation.show(BY_DENSITY).links["Start the sliders from this fit"]
    started = LifeSettings.read(dict(parse_qsl(address.partition("?")[2]))).life(evaluation.study)
    fitted = evaluation.result(FIT).life_history
    assert started.age_at_maturity == 2
    assert started.correlations == pytest.approx(fitted.correlations, abs=0.01)
    for rate in ("fecundity", "juvenile", "adult"):
        assert vars(getattr(started, rate)) == pytest.approx(vars(getattr(fitted, rate)), abs=0.02)


def test_the_command_writes_draws_and_rates_that_read_back(cli, tmp_path):
    write_files(TABLES, tmp_path)
    out = tmp_path / "out"
    run = cli("vital-rates", tmp_path, "--K", 100, "--age-at-maturity", 2, "--json", "--out", out)
    slope = run.json["parameters"]["adult_slope"]
    assert run.json["convergence"]["converged"]
    assert pd.read_csv(out / "draws.csv").adult_slope.mean() == pytest.approx(slope["mean"], abs=0.1 * slope["sd"])
    life = read(out / "rates.csv").life_histories["Wood"]
    assert (life.age_at_maturity, life.adult.slope) == (2, pytest.approx(run.json["rates"]["adult"]["slope"]["mean"]))
    assert {path.stem for path in out.glob("*.html")} == {card.id for card in TOPIC.cards}


@pytest.mark.parametrize(
    ("left_out", "flags", "words"),
    [
        ("captures", [], "Use --adult-survival"),
        ("captures", ["--adult-survival", 55], "Adult survival"),
        ("", ["--K", 1e6], "too far from the mean count"),
        ("", ["--age-at-maturity", 9], "the study ended too soon"),
        ("", ["--sampler", "gibbs"], "choose from auto"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, tmp_path, left_out, flags, words):
    run = cli("vital-rates", *write_files({k: table for k, table in TABLES.items() if k != left_out}, tmp_path), *flags)
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_the_curves_claim_nothing_of_a_rate_that_the_records_leave_unclear():
    evaluation = Evaluation(example("field-study"), {"sampler": "laplace", "fitted_curve": "slope"})
    fit = evaluation.result(FIT)
    assert fit.rates["fecundity"].with_density == "unclear"
    assert fit.growth.estimates["dlambda_dn_part.fecundity.k"] > 0
    assert "fecundity" not in evaluation.show(CURVES).answer
    assert round(fit.growth.intervals["lambda.k"][0], 2) <= 1 < round(fit.growth.estimates["lambda.k"], 2)
    assert not any("not 1" in caveat for caveat in evaluation.show(CURVES).caveats)
