import re
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from birddash.analysis.results import to_stored
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.serving.evaluation import decode
from birddash.topics.rarity.analyses import SURVEY
from birddash.topics.rarity.topic import TOPIC as RARITY
from birddash.topics.registry import CARDS
from birddash.topics.synchrony.topic import TOPIC as SYNCHRONY

POISSON = np.random.default_rng(1).poisson(np.geomspace(4, 60, 12)[:, None], (12, 24)).astype(float)
ODD = {
    "one site": POISSON[-1:],
    "three sites": POISSON[-3:],
    "three years": POISSON[:, :3],
    "ten years": POISSON[:, :10],
    "all zero": 0 * POISSON,
    "constant": 0 * POISSON + 4,
    "ones and twos": POISSON % 2 + 1,
    "identical sites": np.tile(POISSON[-1], (12, 1)),
    "proportional sites": POISSON[-1] * np.arange(1, 13)[:, None],
    "fractions": POISSON / 1e4,
    "enormous": POISSON * 1e12,
    "wild": 10 ** (POISSON % 12),
    "all vanish": POISSON * (np.arange(24) < 14),
    "every other year": np.where(np.arange(24) % 2, POISSON, np.nan),
}


def tables(counts, species="Parus major"):
    site, year = np.indices(counts.shape).reshape(2, -1)
    names = np.array([f"S{number}" for number in range(len(counts))])
    survey = pd.DataFrame({"species": species, "site": names[site], "year": 2000 + year, "count": counts.ravel()})
    x, y = np.random.default_rng(2).uniform(0, 50, (2, len(counts)))
    return survey, pd.DataFrame({"site": names, "x": x, "y": y})


def study_of(*arguments):
    return Study.of("odd", map(Dataset.of, ("survey", "sites"), tables(*arguments)))


@pytest.mark.parametrize("name", ODD)
def test_odd_surveys_get_an_answer_or_a_refusal(name):
    evaluation, answered = Evaluation(study_of(ODD[name]), {"paths_per_plot": "100"}), 0
    for card in (*RARITY.cards, *SYNCHRONY.cards):
        try:
            result = evaluation.result(card.analysis)
            evaluation.results[card.analysis.name] = decode(card.analysis, to_stored(result))
            shown = evaluation.show(card)
        except DataError as refusal:
            words = str(refusal)
        else:
            answered += 1
            words = " ".join([shown.answer, shown.used, *shown.caveats])
            assert evaluation.table(card).rows
            assert card.figure is None or shown.figure["data"], card.id
        assert not re.search(r"\b(nan|None|inf)\b", words), card.id
    assert bool(answered) == (name != "all zero")


def test_the_map_the_table_and_the_card_that_they_open_give_one_risk():
    counts = np.vstack([POISSON[:2] // 2, POISSON[5] * (np.arange(24) < 14), np.where(np.arange(24) < 12, 3, np.nan)])
    study, state = study_of(counts), {"extinction_threshold": "1.5", "precision": "careful"}
    table, mapped = (Evaluation(study, state).table(CARDS[card]) for card in ("plots-by-risk", "risk-map"))
    assert [row[2] for row in table.rows] == [row[3] for row in mapped.rows]
    assert [row[-1] for row in table.rows] == ["", "", "Gone since 2014.", "Not counted since 2011."]
    opened = [Evaluation(study, state | dict(parse_qsl(link[1:]))) for link in table.links]
    assert opened[0].result(CARDS["vanishing"].analysis).below_threshold.chance == table.rows[0][2] > 0
    assert opened[2].show(CARDS["vanishing"]).answer.startswith("It is gone")


def test_poisson_counts_of_constant_populations_are_not_said_to_fluctuate_more():
    counts = np.random.default_rng(1).poisson(np.geomspace(4, 100, 60)[:, None], (60, 10)).astype(float)
    evaluation = Evaluation(study_of(counts), {"paths_per_plot": "100"})
    assert evaluation.result(SURVEY).intervals["slope"][1] < 0
    assert evaluation.show(CARDS["variance-by-size"]).answer.startswith("No evidence")


def test_the_table_of_plots_is_found_by_common_name():
    traits = Dataset.of("life_history", {"species": ["Parus major"], "common_name": ["Great tit"]})
    table = Evaluation(study_of(POISSON).with_datasets(traits), {"paths_per_plot": "100"}).table(CARDS["plots-by-risk"])
    assert list(table.keywords) == ["Great tit"] * len(table.rows)


@pytest.mark.parametrize("card", ["vanishing", "plots-by-risk", "synchrony-by-size", "synchrony-all-species"])
def test_years_without_counts_are_refused_with_those_that_exist(card):
    with pytest.raises(DataError, match="Its counts are from 2000–2023"):
        Evaluation(study_of(POISSON), {"years": "1950-1960"}).show(CARDS[card])


def test_names_stay_text_in_figures_and_spreadsheets():
    evaluation = Evaluation(study_of(POISSON, "=<b>tit</b>"), {})
    for card in (CARDS["counting-noise"], CARDS["synchrony-all-species"]):
        assert "<b>tit" not in str(dumps(evaluation.show(card).figure))
        assert "\n'=<b>tit" in evaluation.table(card).to_csv()


def test_a_count_series_is_forecast_where_there_is_no_survey():
    assert Evaluation(example("great-tit"), {}).show(CARDS["plot-forecast"]).used.startswith("Great tit, 1975–1984")


def test_a_site_that_cannot_be_fitted_names_those_that_can():
    counts = np.vstack([POISSON[-2:], 0 * POISSON[:1]])
    with pytest.raises(DataError, match=r"longest run is 0.*can be fitted: S0, S1\."):
        Evaluation(study_of(counts), {"site": "S2"}).show(CARDS["plot-forecast"])


@pytest.fixture
def files(tmp_path):
    paths = tmp_path / "survey.csv", tmp_path / "sites.csv"
    for table, path in zip(tables(POISSON), paths, strict=True):
        table.to_csv(path, index=False)
    return paths


def test_the_rarity_command_agrees_with_itself_on_one_site(cli, files, tmp_path):
    survey = cli("rarity", files[0], "--sites", files[1], "--threshold", 22, "--json", "--out", tmp_path / "out").json
    one = cli("rarity", files[0], "--site", "S7", "--threshold", 22, "--json").json
    among = survey["plots"]["Parus major"]["S7"]
    assert among["sigma2_p"] == pytest.approx(one["window"]["sigma2_p"])
    assert 0.1 < one["window"]["extinction_risk"] == pytest.approx(among["extinction_risk"], abs=0.04)
    assert set(one) == {"from_last_count", "window", "reasons"}
    assert {"risk-map.html", "plots-by-risk.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_the_commands_summarise_and_refuse_in_words(cli, files):
    assert "Do small populations fluctuate more?" in cli("rarity", files[0]).out
    assert "Neighbouring sites correlate" in cli("synchrony", files[0], "--sites", files[1]).out
    for arguments, cause in (
        (("rarity", "--window", 30), "30 consecutive years"),
        (("rarity", "--paths", 0), "Paths for each plot"),
        (("rarity", "--species", "Dodo"), "no species called"),
        (("synchrony",), "--sites"),
        (("synchrony", "--sites", files[1], "--thresholds", "few"), "not a list of thresholds"),
    ):
        run = cli(arguments[0], files[0], *arguments[1:])
        assert (run.code, cause in run.err) == (2, True), run.err


def test_the_pennsylvania_report_card(cli, shared):
    card = cli("rarity", shared / "data/survey/pennsylvania/counts.csv", "--paths", 300, "--json").json["report_card"]
    assert [card["predicted"], card["observed"], card["observed_ever"]] == pytest.approx(
        [0.126, 0.118, 0.229], abs=2e-3
    )


@pytest.mark.parametrize(("years", "window"), [(24, 10), (8, 8)])
def test_the_window_is_the_papers_unless_the_survey_is_too_short(years, window):
    assert Evaluation(study_of(POISSON[:, :years]), {}).result(SURVEY).model.window == window
