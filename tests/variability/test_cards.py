import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.calibration.variability import loglinear_counts
from birddash.analysis.results import from_json, to_json
from birddash.analysis.state_space import course_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, LifeHistory, Rate, Series, Study
from birddash.data.life_history import rates_dataset
from birddash.topics.registry import CARDS
from birddash.topics.regulation.topic import TOPIC as REGULATION_TOPIC
from birddash.topics.shared.course import STATE_SPACE, fluctuations
from birddash.topics.variability.simulated import TruthSettings
from birddash.topics.variability.topic import TOPIC

OURS = (*TOPIC.cards, *REGULATION_TOPIC.cards)
CALM, WILD = (loglinear_counts(0.3, sd, 40, np.random.default_rng(1), 1)[:, 0] for sd in (0.05, 0.25))


def table_of(**populations):
    rows = [(name, 1980 + year, count) for name, counts in populations.items() for year, count in enumerate(counts)]
    return pd.DataFrame(rows, columns=["population", "year", "count"]).astype({"count": float})


def study_of(**populations):
    return Study.of("Simulated", [Dataset.of("counts", table_of(**populations))])


def show(card, study, **state):
    return Evaluation(study, state).show(CARDS[card])


def check_whole(evaluation, card):
    """The card draws something, says no NaN, and is the same from the cache."""
    shown, result = evaluation.show(card), evaluation.result(card.analysis)
    assert not re.search(
        r"\b(nan|inf|None)\b(?! have)", " ".join([shown.answer, *shown.caveats, evaluation.table(card).to_csv()])
    )
    assert any(np.isfinite(trace["y"]).any() for trace in shown.figure["data"])
    cached = from_json(card.analysis.result_type, to_json(result))
    again = Evaluation(evaluation.study, evaluation.state)
    again.results[card.analysis.name] = cached
    assert again.show(card).answer == shown.answer


count = st.one_of(st.integers(0, 4), st.integers(50, 60), st.floats(0.01, 1e7), st.none())


@settings(max_examples=15)
@given(
    st.lists(count, min_size=7, max_size=30) | st.lists(st.integers(0, 30), min_size=6, max_size=30), st.integers(1, 6)
)
@example([5, 9] * 10, 3)
@example([5] * 19 + [6], 1)
@example([5] * 10 + [6] + [5] * 10, 2)
@example([4, 0, 3, 0, 6, 0, 2, 0, 5, 1, 0], 1)
@example(list(range(1, 30)), 4)
@example([1e200 * count for count in WILD], 2)
def test_any_series_gives_whole_cards_or_a_refusal(counts, alpha):
    evaluation = Evaluation(study_of(odd=[1, None, *counts]), {"alpha": str(alpha), "survival": "0.7"})
    for card in OURS:
        if card.needs:
            try:
                check_whole(evaluation, card)
            except DataError as refusal:
                assert "odd" in str(refusal) or "No population here" in str(refusal)


def ends(name):
    control = TruthSettings.controls()[name]
    return st.sampled_from([str(control.low), str(control.high)])


@settings(max_examples=6)
@given(st.fixed_dictionaries({name: ends(name) for name in TruthSettings.controls()}))
def test_the_simulation_holds_at_the_ends_of_its_sliders(state):
    evaluation = Evaluation(Study.of("Nothing", []), state)
    for card in OURS:
        if not card.needs:
            check_whole(evaluation, card)


def test_an_overlay_draws_each_population_and_names_the_one_it_cannot():
    shown = show(
        "stationary-cv",
        study_of(calm=CALM, wild=WILD, brief=[1, 2]),
        population="calm",
        overlay_counts="wild\nbrief\ncalm",
    )
    drawn = {trace["name"]: trace["y"] for trace in shown.figure["data"] if trace["name"]}
    assert list(drawn) == ["calm", "wild"]
    assert drawn["wild"] == pytest.approx(WILD / course_of(Series.of(1980 + np.arange(40), WILD)).equilibrium.level)
    assert "brief" in shown.caveats[-1]


def test_side_by_side_ranks_the_populations_and_opens_each():
    shown = show("cv-side-by-side", study_of(calm=CALM, wild=WILD, brief=[1, 2]))
    assert shown.figure["data"][0]["customdata"] == ["variability?population=wild", "variability?population=calm"]


def test_a_real_fit_fills_in_the_simulation():
    study = study_of(wild=WILD)
    (address,) = show("density-dependence", study, census_cv="0").links.values()
    truth = TruthSettings.read(dict(parse_qsl(urlsplit(address).query))).truth()
    fit = Evaluation(study, {"census_cv": "0"}).result(CARDS["growth-models"].analysis).logistic
    assert (truth.r, truth.noise_sd, truth.years) == pytest.approx((fit.r_corrected, 0.25, 40), abs=0.07)


def test_standard_errors_in_the_file_set_the_census_cv_until_the_user_does():
    study = Study.of("Simulated", [Dataset.of("counts", table_of(wild=WILD).assign(se=0.12 * WILD))])
    assert "with 12% counting error" in show("density-dependence", study).answer
    assert "downs would be" in show("density-dependence", study, census_cv="0").answer


def test_an_unknown_error_is_asked_for_and_never_taken_as_zero():
    asking = show("density-dependence", study_of(wild=WILD))
    assert asking.answer.startswith("That depends on how precise the counts are")
    census = dict(parse_qsl(urlsplit(asking.links["A full census (2%)"]).query))
    assert show("density-dependence", study_of(wild=WILD), **census).answer.startswith("Yes")


@pytest.mark.parametrize("state", [{}, {"precision": "rough", "years": "1990-2019"}])
def test_every_page_gives_the_same_level_and_cv(state):
    evaluation = Evaluation(study_of(calm=CALM, wild=WILD), state | {"population": "wild"})
    level, cv = (row[2] for row in evaluation.table(CARDS["stationary-cv"]).rows[:2])
    assert evaluation.table(CARDS["cv-side-by-side"]).rows[0][:3] == ("wild", level, cv)
    assert evaluation.result(CARDS["growth-models"].analysis).allowing_for_error.cv == cv
    compared = evaluation.result(CARDS["compare-populations"].analysis).rows[1].values
    assert (compared["level"].estimate, compared["true_cv"].estimate) == (level, cv)
    assert evaluation.show(CARDS["stationary-cv"]).answer == fluctuations(evaluation.result(STATE_SPACE))


def test_the_life_history_comes_from_typing_then_traits_then_rates():
    study, rate = study_of(wild=WILD), Rate(1.0, -1.0, 0.0)
    with pytest.raises(DataError, match="age at maturity and adult survival of wild"):
        show("return-time", study)
    study = study.with_datasets(rates_dataset([LifeHistory("Wild", 2, rate, rate, rate)]))
    assert show("return-time", study).used.endswith("age at maturity 2, adult survival 0.5")
    traits = Dataset.of("life_history", {"species": ["wild"], "age_at_maturity": [2.5], "adult_survival": [0.8]})
    assert show("return-time", study.with_datasets(traits)).used.endswith("age at maturity 3, adult survival 0.8")
    assert show("return-time", study.with_datasets(traits), survival="0.9").used.endswith(
        "age at maturity 3, adult survival 0.9"
    )


@pytest.fixture
def counts_file(tmp_path):
    table_of(calm=CALM, wild=WILD, brief=[1, 2]).to_csv(tmp_path / "counts.csv", index=False)
    return tmp_path / "counts.csv"


def test_the_command_reports_a_refused_population_and_goes_on(cli, counts_file, tmp_path):
    run = cli("variability", counts_file, "--census-cv", 0.1, "--json", "--out", tmp_path / "out")
    assert (list(run.json["populations"]), list(run.json["refused"])) == (["calm", "wild"], ["brief"])
    assert run.json["populations"]["wild"]["density_dependence"]["census_cv"] == 0.1
    assert {"wild-stationary-cv.html", "cv-side-by-side.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_regulation_takes_a_typed_life_history(cli, counts_file):
    run = cli("regulation", counts_file, "--age-at-maturity", 2, "--adult-survival", 0.75, "--years", "1990-2009")
    assert "generation of 5.0 years" in run.out
    assert "meets the paper's terms" in run.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["variability", "--population", "brief"], "at least 5"),
        (["variability", "--population", "absent"], "Choose from"),
        (["variability", "--census-cv", "10"], "Counting error"),
        (["variability", "--years", "recent"], "span of years"),
        (["regulation"], "--life-history"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, counts_file, arguments, words):
    run = cli(*arguments, counts_file)
    assert run.code == 2
    assert words in run.err
