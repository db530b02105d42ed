import re
from dataclasses import replace
from itertools import permutations
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_regulation, fit_variability
from birddash.analysis.compare import compare_populations, relate
from birddash.analysis.compare.lags import by_lag
from birddash.analysis.compare.noise import shuffled_correlations
from birddash.analysis.compare.published import PUBLISHED
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.data.life_history import rates_dataset
from birddash.examples import birds, example
from birddash.topics.compare.analyses import ESTIMATES
from birddash.topics.compare.topic import TOPIC
from birddash.topics.registry import CARDS as BY_ID
from tests.growth.lives import GULL, OWL, eigenvalue, mean_rates

BIRDS = example("all-species")


@pytest.fixture(scope="module")
def comparison():
    return compare_populations(BIRDS)


@pytest.fixture
def show(comparison):
    def shown(card_id, **state):
        evaluation = Evaluation(BIRDS, state_of(**state))
        evaluation.results[ESTIMATES.uses[0].name] = comparison
        return evaluation.show(BY_ID[card_id])

    return shown


def row_of(comparison, name):
    return next(row for row in comparison.rows if row.name == name)


def counts(**populations):
    tables = [
        pd.DataFrame({"population": name, "species": "Pica pica", "year": 2000 + np.arange(len(each)), "count": each})
        for name, each in populations.items()
    ]
    return Dataset.of("counts", pd.concat(tables))


def traits(**more):
    species = ["Pica pica", *(f"Corvus {letter}" for letter in "abcde")]
    columns = {"age_at_maturity": [1, 2, 2.5, 3, 1, 4], "adult_survival": [0.6, 0.7, 0.8, 0.9, 0.5, 1]}
    return Dataset.of("life_history", {"species": species} | columns | more)


def test_a_row_holds_the_same_numbers_as_the_populations_own_pages(comparison):
    values, series = row_of(comparison, "Coot").values, BIRDS.populations["Coot"]
    logistic, regulation = fit_variability(series).logistic, fit_regulation(series, 2, 0.7)
    assert (values["cv_k"].estimate, values["cv_k"].interval) == (logistic.cv_k, logistic.intervals["cv_k"])
    assert (values["D"].estimate, values["D"].interval) == (regulation.corrected.D, regulation.corrected.intervals["D"])
    assert values["generation_time"].estimate == pytest.approx(2 + 0.7 / 0.3)
    assert values["sigma2_generation"].estimate == pytest.approx(regulation.corrected.sigma2_lag_one * 13 / 3)
    assert row_of(comparison.uncorrected(), "Coot").values["D"].estimate == regulation.uncorrected.D


def test_vital_rates_give_the_ratios_and_variances_of_the_2016_figures():
    values = compare_populations(Study.of("Gull", [rates_dataset([GULL])])).rows[0].values
    low, at_k = mean_rates(GULL, 0.25), mean_rates(GULL, 1)
    assert values["lambda_ratio"].estimate == pytest.approx(eigenvalue(4, *at_k) / eigenvalue(4, *low))
    assert [values[f"{rate}_ratio"].estimate for rate in ("fecundity", "juvenile", "adult")] == pytest.approx(
        at_k / low
    )
    assert values["juvenile_variance"].estimate == 0.25
    assert values["generation_time"].estimate == pytest.approx(4 + at_k[2] / (1 - at_k[2]))


def test_assumed_rates_fill_no_column_that_rests_on_them():
    (row,) = compare_populations(Study.of("Owl", [rates_dataset([replace(OWL, assumed=("juvenile",))])])).rows
    assert {"adult_variance", "fecundity_ratio"} <= set(row.values)
    for key in ("juvenile_variance", "juvenile_ratio", "lambda_ratio", "adult_share"):
        assert key not in row.values
        assert "assumed" in row.reasons[key]


def test_the_example_fills_every_published_comparison(comparison):
    for x, y, log in PUBLISHED:
        relation = relate(comparison, x, y, log_x=log, log_y=log, steady_only=False)
        assert relation.regression.ordinary.points >= 11
        assert len(relation.points) + len(relation.left_out) == len(birds.BIRDS) + 1


def test_left_out_populations_keep_their_reasons(comparison):
    relation = relate(comparison, "r", "cv_k", leave_out={"Coot": "By choice."}, steady_only=False)
    assert relation.left_out.keys() == {"Coot", "Crane"}
    assert "No equilibrium" in relation.left_out["Crane"]
    assert "one level" in relate(comparison, "generation_time", "D").left_out["Crane"]
    assert "no logarithm" in relate(comparison, "r", "dlambda_dn", log_y=True).left_out["Coot"]


def test_two_traits_take_each_species_once_and_estimates_take_each_population():
    wavy = [50, 61, 44, 58, 49, 66, 41, 55]
    comparison = compare_populations(Study.of("Crows", [counts(north=wavy, south=wavy[::-1]), traits()]))
    by_traits = relate(comparison, "age_at_maturity", "generation_time")
    assert [point.y.estimate for point in by_traits.points] == pytest.approx([2.5, 2 + 7 / 3, 7, 12, 2])
    assert "below 1" in by_traits.left_out["Corvus e"]
    by_counts = relate(comparison, "generation_time", "D")
    assert ([point.name for point in by_counts.points], by_counts.left_out) == (["north", "south"], {})


def test_a_given_column_replaces_the_estimate_of_its_name():
    study = Study.of("Crows", [counts(north=[50, 61, 44, 58, 49, 66, 41, 55]), traits(D=[None, 2, 3, 5, 1, 9])])
    for comparison in (made := compare_populations(study), made.uncorrected()):
        relation = relate(comparison, "age_at_maturity", "D")
        assert [point.y.estimate for point in relation.points] == [2, 3, 5, 1, 9]
        assert list(relation.left_out) == ["north"]


def test_lags_are_averaged_within_ages_at_maturity(comparison):
    groups = by_lag(comparison.rows)
    second = [row_of(comparison, name).uncorrected["b2"].estimate for name in ("Coot", "Sparrowhawk")]
    assert [group.populations[0] for group in groups] == [6, 2, 1, 4]
    assert (groups[1].mean[1], groups[1].sd[1]) == pytest.approx((np.mean(second), np.std(second, ddof=1)))
    assert groups[3].populations == (4, 4, 4, 4, 2, 2, 1, 1, 1, 1)


@pytest.mark.parametrize("log", [False, True])
def test_the_noise_check_agrees_with_every_possible_shuffle(log):
    time, yearly = np.array([2, 3, 5, 8, 13, 30]), np.array([0.3, 0.1, 0.5, 0.2, 0.45, 0.25])
    scale = np.log10 if log else np.asarray
    every = np.array([scale(time * order) for order in permutations(yearly)])
    correlations = np.corrcoef(scale(time), every)[0, 1:]
    check = shuffled_correlations(time, time * yearly, log, log)
    assert check.observed == pytest.approx(correlations[0])
    assert check.p == pytest.approx(np.mean(correlations >= correlations[0]), abs=0.045)  # four standard errors
    assert np.mean(correlations < check.r) == pytest.approx(0.5, abs=0.045)
    assert (check.slope, check.intercept) == pytest.approx(np.polyfit(scale(time), every.mean(axis=0), 1))


def test_the_noise_check_finds_a_yearly_quantity_that_does_rise_with_generation_time():
    time = np.linspace(2, 20, 15)
    assert shuffled_correlations(time, time * (0.1 + time / 40), True, True).p < 0.01


def test_a_rise_that_arithmetic_gives_is_called_so_and_points_can_be_left_out(show):
    assert "(D) rises with generation time, but only by arithmetic" in show("compare-regulation", use_tree=False).answer
    assert "Albatross" in show("compare-columns-influence").answer
    without = show("compare-regulation", leave_out=["Albatross", "Guillemot"])
    assert "Left out: Albatross, Guillemot. Left out by choice." in without.caveats


def test_the_papers_terms_leave_out_the_series_that_miss_them(show):
    assert "Left out: Crane, Ground finch, Tawny owl. Too short, small or variable" in " ".join(
        show("compare-regulation", paper_terms=True).caveats
    )


def test_the_published_line_is_drawn_only_on_the_papers_scales(show):
    def published(**state):
        traces = show("compare-columns", compare_x="adult_ratio", compare_y="lambda_ratio", **state).figure["data"]
        return [trace for trace in traces if trace["name"] == "Published"]

    (line,) = published()
    assert line["y"] == pytest.approx(1.22 * line["x"] - 0.27)
    assert published(log_x=True) == []


def test_points_carry_their_intervals_and_links(show, comparison):
    dots = show("compare-columns", compare_x="r", compare_y="gamma").figure["data"][-1]
    at, gamma = dots["hovertext"].index("Coot"), row_of(comparison, "Coot").values["gamma"]
    ends = dots["y"][at] - dots["error_y"]["arrayminus"][at], dots["y"][at] + dots["error_y"]["array"][at]
    assert ends == pytest.approx(gamma.interval)
    page, query = dots["customdata"][at].split("?")
    assert (page, dict(parse_qsl(query))) == ("variability", {"population": "Coot", "tab": "regulation"})


def test_every_column_goes_against_another(show, comparison):
    for index, key in enumerate(comparison.columns):
        shown = show("compare-columns", compare_x="clutch_size", compare_y=key, log_x=index % 2 == 1, use_tree=False)
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([shown.answer, *shown.caveats]))
        assert np.isfinite(shown.figure["layout"]["yaxis"]["range"]).all()
    with pytest.raises(DataError, match="no column of numbers called “beak”"):
        show("compare-columns", compare_y="beak")


ODD = {
    "flat": [7] * 12,
    "short": [3, 4, 5],
    "zeros": [0, 4, 0, 3, 5, 0, 0, 2, 6, 1, 3, 4],
    "vast": [each * 1e200 for each in (5, 6, 4, 7, 5, 3, 6, 5)],
    "<b>tiny</b>": [0.05, 0.06, 0.04, 0.07, 0.05, 0.03, 0.06, 0.05],
    "rising": [2, 3, 5, 8, 14, 22, 37, 60],
    "same": [5, 6, 4, 7, 5, 3, 6, 5],
}


@pytest.mark.parametrize(
    "datasets",
    [
        [counts(**ODD), traits(), rates_dataset([OWL])],
        [counts(flat=ODD["flat"])],
        [traits(beak=[0, 0, 0, 0, 0, 1e300])],
    ],
    ids=["odd counts", "nothing fits", "odd traits"],
)
@pytest.mark.parametrize("state", [{}, {"compare_y": "K", "log_y": "true"}, {"compare_x": "beak", "log_x": "true"}])
def test_odd_data_give_a_figure_with_points_or_a_reason(datasets, state):
    evaluation, answered = Evaluation(Study.of("Odd", datasets), state), 0
    for card in (card for card in TOPIC.cards if not card.lacking(evaluation.study)):
        try:
            shown = evaluation.show(card)
        except DataError:
            continue
        answered += 1
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([shown.answer, *shown.caveats]))
        assert (
            card.figure is None
            or "A comparison needs" in shown.answer
            or any(len(trace["x"]) for trace in shown.figure["data"])
        )
        assert "<b>" not in str([trace.get("hovertext") for trace in (shown.figure or {}).get("data", ())])
        assert evaluation.table(card).to_csv()
    assert answered >= 1


def test_the_settings_typed_for_a_population_move_its_point_alone(show, comparison):
    typed = {"population": "Coot", "survival": "0.85", "years": "1990-2024", "precision": "careful"}
    dots = show("compare-columns", **typed).figure["data"][-1]
    points = dict(zip(dots["hovertext"], zip(dots["x"], dots["y"], strict=True), strict=True))
    page = Evaluation(BIRDS, typed).result(BY_ID["return-time"].analysis)
    assert points["Coot"] == pytest.approx((page.generation_time, page.best.D))
    assert points["Blue tit"][1] == row_of(comparison, "Blue tit").values["D"].estimate
    # A link states all that its point used, and so clears anything else that the browser remembers for the population.
    opened = {
        name: dict(parse_qsl(link, True)) for name, link in zip(dots["hovertext"], dots["customdata"], strict=True)
    }
    for key in ("alpha", "survival", "years", "exclude", "precision", "census_cv"):
        assert (opened["Coot"][key], opened["Blue tit"][key]) == (typed.get(key, ""), "")


def test_a_point_has_its_pages_generation_time_where_vital_rates_and_looked_up_traits_differ():
    looked_up = traits(sources=["adult_survival=0.6 modelled: Invented", *[""] * 5])
    study = Study.of("Crows", [counts(north=[50, 61, 44, 58, 49, 66, 41, 55]), looked_up, rates_dataset([OWL])])
    page = Evaluation(study, {}).result(BY_ID["return-time"].analysis)
    assert compare_populations(study).rows[0].values["generation_time"].estimate == page.generation_time != 2.5


def test_counts_without_traits_are_offered_the_look_up():
    study, card = Study.of("Crows", [counts(north=[50, 61, 44, 58, 49, 66, 41, 55])]), BY_ID["compare-regulation"]
    evaluation = Evaluation(study, {})
    assert not card.lacking(study)
    assert "this study has none" in evaluation.show(card).answer
    assert [action.label for action in card.actions if action.offered(study, evaluation.result(card.analysis))] == [
        "Fill the gaps"
    ]


def test_two_families_are_not_taken_for_twenty_independent_species():
    rng, family = np.random.default_rng(1), np.repeat([0, 1], 10)
    columns = {name: 3 * family + rng.standard_normal(20) + 9 for name in ("clutch_size", "body_mass_g")}
    named = {"species": [f"Genus{at} avis" for at in range(20)], "family": np.array(["Paridae", "Laridae"])[family]}
    comparison = compare_populations(Study.of("Two", [Dataset.of("life_history", named | columns)]))
    related, unrelated = (relate(comparison, *columns, relatives=each).regression for each in (True, False))
    assert unrelated.line.p < 0.001
    assert related.line.p > 0.05
    assert related.without_family == ()
