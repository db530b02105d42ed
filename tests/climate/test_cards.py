import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.topics.climate.effect import EFFECT
from birddash.topics.climate.fans import FAN
from birddash.topics.climate.future import FUTURE
from birddash.topics.climate.topic import EVIDENCE, SCENARIOS
from tests.climate.simulated import study

CARDS = [*SCENARIOS.own_cards, *EVIDENCE.own_cards]
REGRESSIONS = {"climate-models", "climate-variables"}
SERIES, CLIMATE = study(np.random.default_rng(1), 24, record=50)
WEATHER = pd.DataFrame({"year": CLIMATE.years, "temperature": CLIMATE.values})


def study_of(counts=SERIES.counts, *more):
    table = {"population": "Birds", "year": SERIES.years[-len(counts) :], "count": np.array(counts, float)}
    return Study.of("Simulated", [Dataset.of("counts", table), Dataset.of("climate", WEATHER), *more])


def refusals(counts):
    """The cards that refuse these counts. Every other must give sound words, a figure and its tables."""
    evaluation, refused = Evaluation(study_of(counts), {"paths": "200", "until": "2040"}), set()
    for card in CARDS:
        try:
            shown = evaluation.show(card)
        except DataError:
            refused.add(card.id)
            continue
        tables = [evaluation.table(card), *(make(evaluation.result(card.analysis)) for make in card.downloads.values())]
        words = " ".join([shown.answer, *shown.caveats, *(table.to_csv() for table in tables)])
        assert not re.search(r"\b(nan|inf|None)\b(?![: ])|\b(nan|inf) ", words), card.id
        assert any(len(trace["x"]) for trace in shown.figure["data"])
        assert np.isfinite(shown.figure["layout"]["yaxis"].get("range", [])).all()
    return refused


@pytest.mark.parametrize(
    ("counts", "refused"),
    [
        ([3, 4, 5], {card.id for card in CARDS} - {"future-climate"}),
        ([7] * 20, REGRESSIONS),
        ([7] * 15 + [8, 7], set()),
        ([2.0**year for year in range(16)], REGRESSIONS),
        ([round(1.3**year) for year in range(20)], set()),
        ([round(900 * 0.7**year) for year in range(20)], set()),
        ([4, 0, 3, 5, 2, 6, 3, 0, 0, 2, 4, 3, 5, 1], set()),
        ([40, np.nan, 50, np.nan, 45, np.nan, 60, np.nan, 52, np.nan, 70], REGRESSIONS),
        ([30, 34, 28, 31, 25, 29, 22, 20, 0, 0, 0, 0], {"climate-fan", "fan-uncertainty"}),
    ],
)
def test_odd_counts_are_refused_only_by_the_cards_that_cannot_use_them(counts, refused):
    assert refusals(counts) == refused


@settings(max_examples=8)
@given(st.lists(st.one_of(st.integers(1, 30), st.floats(0.01, 1e6)), min_size=6, max_size=14))
def test_any_counts_above_zero_get_a_fan_and_an_effect(counts):
    assert refusals(counts) <= REGRESSIONS


def test_a_link_with_the_former_choice_of_model_opens_the_default():
    assert Evaluation(study_of(), {"model": "automatic", "paths": "100"}).result(FAN.analysis).model == "state_space"


@pytest.mark.parametrize(("name", "unit"), [("temperature", " °C"), ("temp (°F)", " °F"), ("rain", "")])
def test_a_temperature_has_its_unit(name, unit):
    weather = Dataset.of("climate", WEATHER.rename(columns={"temperature": name}))
    evaluation = Evaluation(study_of().with_datasets(weather), {})
    assert f"(2.0{unit}) higher" in evaluation.show(EFFECT).answer
    assert re.search(rf"recent average of −[\d.]+{unit} \(", evaluation.show(FUTURE).answer)


@pytest.mark.parametrize("log", ["false", "true"])
def test_the_strip_spans_the_extrapolated_years_above_the_fans(log):
    evaluation = Evaluation(study_of(), {"source": "sliders", "trend": "0.5", "model": "additive", "log_counts": log})
    fan = evaluation.result(FAN.analysis).scenarios["trend"]
    (strip,) = [trace for trace in evaluation.show(FAN).figure["data"] if trace.get("meta") == "extrapolation"]
    drawn = strip["x"][np.isfinite(strip["y"])]
    assert (drawn[::2] + 0.5).tolist() == fan.years[fan.outside >= 0.25].tolist()
    assert np.nanmin(strip["y"]) > fan.q975.max()


def test_an_ensemble_is_not_used_for_another_variable_and_its_names_stay_text():
    years, random = np.arange(1971, 2061), np.random.default_rng(2)
    runs = {"scenario": "<b>x</b>", "member": "a", "year": years, "value": random.normal(-3, 2, years.size)}
    weather = Dataset.of("climate", WEATHER.assign(rain=random.normal(300, 50, 50)))
    both = study_of().with_datasets(weather, Dataset.of("ensemble", runs))
    warmth, rain = (Evaluation(both, {"variable": name}).show(FAN) for name in ("temperature", "rain"))
    assert "&lt;b&gt;x&lt;/b&gt;" in [trace["name"] for trace in warmth.figure["data"]]
    assert "<b>" not in str(warmth.figure)
    assert "The ensemble resembles temperature more than rain, and is not used." in rain.caveats


@pytest.fixture
def files(tmp_path):
    pd.DataFrame({"year": SERIES.years, "count": SERIES.counts}).to_csv(tmp_path / "counts.csv", index=False)
    WEATHER.to_csv(tmp_path / "weather.csv", index=False)
    return tmp_path / "counts.csv", "--climate", tmp_path / "weather.csv"


def test_the_command_prints_and_writes_its_cards(cli, files, tmp_path):
    run = cli(
        "climate",
        *files,
        "--trend",
        "0.3",
        "--until",
        "2040",
        "--paths",
        "200",
        "--model",
        "best",
        "--out",
        tmp_path / "out",
    )
    assert "Under your trend the median for 2040" in run.out
    table = pd.read_csv(tmp_path / "out" / "climate-fan.csv")
    assert table.groupby("Scenario")["Median"].first().tolist() == pytest.approx([SERIES.counts[-1]] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--until", "2000", "not in 2000"),
        ("--variable", "snow", "snow"),
        ("--model", "gompertz", "ricker"),
        (
            "--baseline",
            "1800-1850",
            "no years in the baseline 1800–1850, and at least 5 are needed. Its record runs from",
        ),
        ("--source", "ensemble", "no climate ensemble"),
        ("--paths", "1", "100"),
    ],
)
def test_a_bad_option_is_named(cli, files, flag, value, cause):
    run = cli("climate", *files, flag, value)
    assert run.code == 2
    assert cause in run.err


def test_the_real_dipper_prefers_the_ricker_interaction(cli, shared):
    data = shared / "data"
    climate = "--climate", data / "climate/observed.csv", "--scenarios", data / "climate/oslo_ensemble.csv"
    result = cli("climate", data / "dipper.csv", *climate, "--baseline", "1921-2015", "--json").json
    assert (result["best"], result["models"]["ricker"]["k"]) == ("ricker", pytest.approx(0.476, abs=0.001))
    assert list(result["scenarios"]) == ["rcp26", "rcp45", "rcp85", "no_change"]


def test_a_fan_without_bounds_is_put_in_words():
    walk = [40, 90, 300, 200, 700, 400, 150, 60, 20, 45, 15, 50, 160, 420, 1100]
    wild, regulated = (
        Evaluation(study_of(counts), {"until": "2080", "model": "best"}).show(FAN) for counts in (walk, SERIES.counts)
    )
    assert "paths next to none to over 100 times the highest count)" in wild.answer
    assert re.search(r"paths [\d.]+ to [\d,]+\)", regulated.answer)
