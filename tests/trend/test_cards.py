"""What the pages, the commands and the report say about counts that do not stay around one level."""

import math
import re
from contextlib import suppress
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_state_space, fit_variability
from birddash.analysis.results import to_json
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study, read
from birddash.examples import example
from birddash.report import make_report, report_html
from birddash.teaching.lesson import load_lessons
from birddash.topics.registry import CARDS
from birddash.topics.trend.topic import TOPIC
from tests.trend.simulated import series

FALLING = series(cv=0.1, s=-0.04, sigma_p=0.03, size=2400)
LEVEL = series(cv=0.05, gamma=0.6, sigma_p=0.2, size=100)
ON_EQUILIBRIUM = ("stationary-cv", "growth-models", "density-dependence", "return-time", "climate-response")


def study_of(counts, years=LEVEL.years, **columns):
    table = {"population": "Birds", "year": years[: len(counts)], "count": np.round(counts), "unit": "pairs", **columns}
    weather = {"year": LEVEL.years, "rain": np.random.default_rng(2).normal(size=30)}
    traits = {"species": ["Birds"], "age_at_maturity": 1, "adult_survival": 0.5}
    tables = {"counts": table, "climate": weather, "life_history": traits}
    return Study.of("Simulated", [Dataset.of(kind, each) for kind, each in tables.items()])


def said(study, card, /, **state):
    return Evaluation(study, state).show(CARDS[card])


def followed(link):
    return dict(parse_qsl(link.partition("?")[2]))


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (FALLING.counts, "The counts fell from about"),
        (FALLING.counts[::-1], "The counts rose from about"),
        (LEVEL.counts * np.where(LEVEL.years >= 2005, 5, 1), "in 2005 and stayed higher"),
        (np.where(LEVEL.years == 2004, 90_000, LEVEL.counts), "90,000 in 2004"),
    ],
)
def test_no_card_calls_a_trend_a_step_or_a_wild_count_an_equilibrium(counts, words):
    evaluation = Evaluation(study_of(counts), {})
    for card in ON_EQUILIBRIUM:
        shown = evaluation.show(CARDS[card])
        assert words in shown.answer
        assert not re.search(r"K of|K is|would hold|Yes", shown.answer)
        assert not any(trace["name"].startswith("K") for trace in shown.figure["data"])
    assert "returns to about" not in evaluation.show(CARDS["summary"]).answer
    assert "no equilibrium" in " ".join(evaluation.show(CARDS["simulated-paths"]).caveats)
    assert "no equilibrium" in evaluation.show(CARDS["compare-populations"]).caveats[0]


def test_a_wild_count_is_left_out_by_its_link_beside_the_years_already_left_out():
    study = study_of(np.where(LEVEL.years == 2004, 90_000, LEVEL.counts))
    state = followed(said(study, "stationary-cv", exclude="1995").links["Leave out 2004"])
    assert state == {"exclude": "1995, 2004"}
    assert "around an equilibrium K of" in said(study, "stationary-cv", **state).answer
    assert "Without it, numbers showed no clear rise or fall" in said(study, "trend").answer


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (1000 * 0.95 ** np.arange(20), "Numbers fell by 5.0% a year, from about 1,000 pairs in 1990 to 380 in 2009."),
        ([100, 90, 110, 95, 105, 0, 0, 0, 0], "dropped to zero in 1995"),
        ([920, 1297, 1234, 1045, 1338, 1482, 1062, 636, 291], "the last count, 291, was the lowest of all"),
        ([0, 0, 0, 0, 1, 1, 3, 5, 9, 17, 30, 55, 98], "from next to none in 1990 to about"),
        ([3, 1, 4, 2, 0, 3, 2, 1, 0, 0], "none were counted after 1997"),
    ],
)
def test_the_first_sentence(counts, words):
    assert words in said(study_of(counts), "trend").answer


@pytest.mark.parametrize(
    "counts", [[7] * 12, [0, 0, 0, 0, 0, 1], [1, 1e9] * 4, [2.0**year for year in range(9)], [3, 4]]
)
def test_odd_counts_give_an_answer_or_a_refusal(counts):
    evaluation = Evaluation(study_of(counts), {})
    for card in (CARDS["summary"], CARDS["vanishing"], *TOPIC.cards):
        with suppress(DataError):
            shown = evaluation.show(card)
            assert not re.search(r"\b(nan|inf|None)\b", " ".join([shown.answer, evaluation.table(card).to_csv()]))


def test_page_command_and_function_agree_on_counts_with_standard_errors(cli, tmp_path):
    path, kept = tmp_path / "colony.csv", LEVEL.within(excluding=[1993, 2001])
    pd.DataFrame({"year": kept.years, "count": kept.counts.round(), "se": 12}).to_csv(path, index=False)
    study = read(path)
    (counts,) = study.populations.values()
    fit, test = fit_state_space(counts), fit_variability(counts).density_dependence
    assert cli("state-space", path, "--json").json["populations"]["colony"] == to_json(fit, with_bulk=False)
    printed = cli("variability", path, "--json").json["populations"]["colony"]
    assert (printed["density_dependence"]["p"], printed["allowing_for_error"]["cv"]) == (test.p, fit.regulated.cv)
    for state in ({}, {"precision": "rough"}):
        page = Evaluation(study, state)
        on_page = [
            page.result(CARDS["density-dependence"].analysis),
            page.result(CARDS["stationary-cv"].analysis).first,
        ]
        assert [each.density_dependence.p == test.p for each in on_page] == [not state] * 2
        assert on_page[0].density_dependence.p == on_page[1].density_dependence.p


def test_counts_every_third_year_get_a_trend_and_a_climate_fan(cli, tmp_path):
    study = study_of(FALLING.counts[::3], FALLING.years[::3])
    for kind in ("counts", "climate"):
        study[kind].table.to_csv(tmp_path / f"{kind}.csv", index=False)
    files = tmp_path / "counts.csv", "--climate", tmp_path / "climate.csv"
    assert "One standard deviation more of rain" in cli("state-space", *files, "--out", tmp_path / "out").out
    assert len(pd.read_csv(tmp_path / "out" / "Birds-trend.csv")) == 28
    fans = cli("climate", *files, "--paths", "200", "--json").json
    assert (fans["model"], fans["models"]) == ("state_space", None)
    assert "state-space" in cli("variability", files[0]).err


def test_a_fan_follows_a_decline_and_does_not_credit_weather_that_does_nothing():
    evaluation = Evaluation(study_of(FALLING.counts), {"until": "2049"})
    steady = evaluation.result(CARDS["climate-fan"].analysis).scenarios["no_change"].final
    assert steady.q025 < 2400 * math.exp(-0.04 * 59) < steady.q975
    assert steady.q50 < FALLING.counts[-1] / 2
    shown = evaluation.show(CARDS["climate-fan"])
    assert "no clear effect of rain" in shown.answer
    assert shown.used.endswith("The state-space model is used because the counts trend.")


def test_a_kept_answer_gives_the_same_fit_and_can_be_taken_back():
    study, card = example("seabird-colony"), CARDS["trend"]
    keep = card.actions[0]
    before = Evaluation(study, {"population": "North Cliff", "precision": "rough"}).result(card.analysis)
    kept = study.with_datasets(*keep.datasets(study, before, {}))
    after = Evaluation(kept, {"population": "North Cliff"}).result(card.analysis)
    assert (keep.offered(study, before), keep.offered(kept, after)) == (True, False)
    assert after.fit.probability_regulated == pytest.approx(before.fit.probability_regulated)
    assert kept.populations["Gull Stack"].se.tolist() == study.populations["Gull Stack"].se.tolist()
    unknown = Evaluation(kept, {"population": "North Cliff", "precision": "unknown"}).result(card.analysis)
    assert kept.with_datasets(*keep.datasets(kept, unknown, {})).populations["North Cliff"].se is None


def test_vanishing_starts_from_the_last_count_and_is_not_asked_of_an_index():
    counts = [*[200, 220] * 5, *(200 * 0.6 ** np.arange(1, 11))]
    assert re.search(r"More likely than not.* between 2010 and 2019", said(study_of(counts), "vanishing").answer)
    with pytest.raises(DataError, match="an index"):
        said(study_of(counts, unit="index"), "vanishing")


def test_a_report_opens_with_the_summary_and_leaves_assumed_rates_and_unnamed_sites_out_of_it():
    cards = ["summary", "trend", "regulated", "growth-rate"]
    opening = report_html(make_report(example("seabird-colony"), cards=cards)).partition('<section class="topic">')[0]
    assert re.search(
        r'<h2>Summary</h2><dl class="summary"><dt><a href="#trend">Trend</a></dt><dd>Numbers fell', opening
    )
    assert 'href="#growth-rate"' not in opening
    for settings in ({}, {"site": example("dipper")["survey"].table["site"].iloc[0]}):
        page = report_html(make_report(example("dipper"), settings, ["growth-rate", "vanishing"]))
        assert 'href="#growth-rate"' in page
        assert ('href="#vanishing"' in page) == bool(settings)


def test_each_number_in_the_lesson():
    (lesson,) = [each for each in load_lessons()[0] if each.slug.endswith("counting-error")]
    study, text = example("seabird-colony"), " ".join(" ".join(lesson.parts.values()).split())
    census, careful, rough, unknown = (
        fit_state_space(study.populations["North Cliff"], census_cv=cv) for cv in (0.02, 0.1, 0.25, None)
    )
    assert f"For {census.years.size} years" in text
    assert min(census.probability_regulated, careful.probability_regulated) > 0.99
    assert "very likely regulated (probability over 99%)" in said(study, "regulated", **lesson.state).answer
    assert f"falls to {rough.probability_regulated:.0%}." in text
    assert f"the model gives {unknown.probability_regulated:.0%}," in text
    sensitivity = Evaluation(study, lesson.state).result(CARDS["counting-error"].analysis).sensitivity
    low, noise, high = np.expm1(sensitivity.sigma_p)
    assert "changing by over 30% a year. With the true error that becomes under 10%" in text
    assert noise[-1] < 0.1 < 0.3 < noise[0]
    assert low[-1] < math.expm1(0.05) < high[-1]


def test_the_real_owl_is_not_doomed_by_the_shape_of_its_density_dependence(shared):
    from birddash.data.catalogue import populations

    (path,) = (shared / "data/upstream/radchukv").rglob("Data_*.csv")
    counts = populations.counts(populations.bird_series(path))
    owl = Dataset.of("counts", counts[counts["species"] == "Aegolius funereus"])
    study = read(shared / "data/climate/observed.csv").with_datasets(owl)
    fans = Evaluation(study, {"threshold": "0.01"}).result(CARDS["climate-threshold"].analysis)
    assert fans.model == "state_space"
    assert fans.below_threshold["no_change"].chance < 0.06


@pytest.mark.parametrize("since", [1, 2, 4])
def test_a_recent_crash_is_named_with_its_year_and_not_spread_over_earlier_ones(since):
    quiet = series(cv=0.02, gamma=0.6, sigma_p=0.03, size=5000)
    year = quiet.years[-since]
    answer = said(study_of(quiet.counts * np.where(quiet.years >= year, 0.58, 1)), "summary").answer
    assert re.match(rf"The count dropped by [34]\d% in {year}, from .* too soon to tell", answer)
    assert f"to {year - 1}, numbers showed no clear trend" in answer
    assert "returns to about" not in answer


def test_a_few_counts_that_plainly_fall_are_never_said_to_show_no_fall():
    study = study_of([1200, 900, 870, 400, 380], [1985, 1995, 2002, 2015, 2023])
    assert said(study, "summary").answer.startswith("Numbers fell by 3")
    slight = said(study_of([100, 92, 85, 80, 70]), "summary", precision="rough").answer
    assert re.match(r"The counts fell from 100 pairs in \d+ to 70 in \d+, but counting error could", slight)


def test_no_sentence_has_a_fraction_of_a_bird():
    answer = said(study_of([40, 35, 33, 21, 18, 12, 9, 5, 3, 1, 0, 0, 0]), "summary").answer
    assert "to next to none in" in answer and "below 1 pair already" in answer


def test_a_hard_winter_is_not_told_as_years_of_decline():
    counts = [300, 310, 295, 305, 320, 300, 315, 310, 90, 110, 150, 190, 230, 270, 295, 300, 310]
    assert said(study_of(counts), "summary").answer.startswith(f"Numbers fell (mostly in {LEVEL.years[8]}), from")


def test_an_outlook_that_leaves_out_the_last_count_says_what_it_depends_on():
    answer = said(study_of([60, 55, 62, 58, 64, 59, 61, 57, 63, 60, 62, 0]), "summary").answer
    assert f"This holds only if the count of {LEVEL.years[11]} is a mistake." in answer


def test_years_entered_as_zero_give_no_false_level():
    summary = said(study_of(np.where(LEVEL.years % 4 == 1, 0, 3 * LEVEL.counts)), "summary")
    assert "The counts are 0 in 1993, 1997" in summary.answer
    assert 250 < float(re.search(r"a count of about (\d+) pairs", summary.answer)[1]) < 350
    assert followed(next(iter(summary.links.values())))["exclude"].startswith("1993")


def test_a_recent_fall_is_carried_on_beside_a_forecast_that_weighs_all_years():
    answer = said(study_of(500 * np.exp(-0.09 * abs(np.arange(30) - 18))), "summary").answer
    reached = re.search(r"But if the fall since 2008 keeps its pace, it leads to about (\d+) pairs", answer)
    assert float(reached[1]) == pytest.approx(500 * np.exp(-0.09 * 21), rel=0.05)
    assert "keeps its pace" not in said(study_of(FALLING.counts), "summary").answer


def test_a_forecast_that_turns_back_is_not_said_to_go_on_as_before():
    censuses = study_of([10_000, 14_000, 11_000, 6_000, 3_500], np.array([1969, 1986, 2000, 2018, 2023]))
    answer = said(censuses, "summary").answer
    assert "may return towards their earlier level" in answer and "go on as they have" not in answer


def test_a_rise_that_has_ended_is_not_denied_to_have_levelled_off():
    logistic = 1000 / (1 + 50 * np.exp(-0.4 * np.arange(30))) * np.random.default_rng(1).lognormal(0, 0.05, 30)
    assert "may have levelled off" in said(study_of(logistic), "summary").answer


def test_a_last_pair_that_was_counted_is_not_said_to_be_gone():
    assert "already" not in said(study_of([30, 25, 20, 15, 10, 8, 6, 4, 3, 2, 2, 1, 1, 1, 1, 1]), "summary").answer


def test_a_turn_is_named_where_a_figure_for_all_the_years_would_hide_it():
    peaked = study_of(500 * np.exp(-0.09 * abs(np.arange(30) - 24)))
    assert "after a peak around 2014, numbers fell by" in said(peaked, "three-generations").answer
    assert said(peaked, "climate-fan").answer.startswith("The counts changed course around 2014, and then fell.")
    crashed = study_of(np.where(LEVEL.years >= 2018, 400, 800 + LEVEL.counts / 4))
    assert "in 2018. What follows weighs all years alike" in said(crashed, "climate-fan").answer
    for counts in (FALLING.counts, LEVEL.counts):
        assert "peak" not in said(study_of(counts), "three-generations").answer
        assert "all years alike" not in said(study_of(counts), "climate-fan").answer
