"""The index cards' words and downloads, the command, and indices as populations."""

import re

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_index, fit_state_space, index_by_group, survey_indices
from birddash.analysis.results import to_json
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study, read
from birddash.data.export import to_text
from birddash.examples import example
from birddash.report import explain, plot
from birddash.topics.registry import CARDS
from tests.indices.surveys import simulated, site_counts

INDEX, SCHEME = CARDS["survey-index"], CARDS["index-all-species"]
OF_SURVEYS = [card for card in CARDS.values() if card.example == "farmland"]


def study_of(**tables):
    rows = [
        (species, f"S{site}", 2000 + year, count)
        for species, table in tables.items()
        for (site, year), count in np.ndenumerate(np.array(table, dtype=float))
    ]
    return Study.of("Scheme", [Dataset.of("survey", pd.DataFrame(rows, columns=["species", "site", "year", "count"]))])


def answer(study, card=INDEX, **state):
    return Evaluation(study, state).show(card).answer


def test_the_answers_follow_the_truth_of_the_example():
    farmland = example("farmland")
    assert answer(farmland, species="Perdix perdix").startswith("Grey partridge: strong decrease. From 1995 to 2024")
    assert ": the total has risen over 2015–2024" in answer(farmland, species="Linaria cannabina")
    assert re.search("Since 2015 it has (fallen|done worse)", answer(farmland, species="Hirundo rustica"))
    assert answer(farmland, CARDS["index-groups"], species="Alauda arvensis").startswith("Yes")
    assert answer(farmland, CARDS["index-groups"], species="Emberiza citrinella").startswith("No evidence")
    rising = answer(farmland, CARDS["indicator"], indicator="Carduelis carduelis\nColumba oenas")
    assert rising.startswith("Moderate increase. From 1995 to 2024 the mean index of 2 species")


def test_a_species_that_has_come_back_from_such_zeros_is_not_lost():
    counts = simulated(np.random.default_rng(1), slope=0)
    counts[:, [3, 4, -1]] *= 0
    assert answer(study_of(Lark=counts)).startswith("Lark: unseen, though it may come back. None was found in 2011.")


def test_the_tally_of_species_tells_a_recent_turn():
    assert "1 turned to a rise in the last ten years" in answer(example("farmland"), SCHEME)


def test_a_species_that_is_gone_is_lost_and_pulls_its_indicator_down():
    steady, gone = (simulated(np.random.default_rng(seed), slope=0) for seed in (1, 2))
    gone[:, -3:] *= 0
    study = study_of(Lark=gone, Pipit=steady)
    assert answer(study, species="Lark").startswith("Lark: lost. None was found in 2009–2011.")
    assert answer(study, SCHEME).startswith("Of 2 species, 1 went unseen in the last counts and 1 stayed stable.")
    scheme = survey_indices(study.survey)
    lark, pipit = ([year.value for year in each.index.values()] for each in scheme.species.values())
    assert scheme.indicator.index[2011].value == pytest.approx(np.sqrt(0.01 * np.mean(lark) * pipit[-1]))
    assert (scheme.species["Lark"].class_, scheme.indicator.trend.class_) == ("lost", "strong decrease")


def test_a_class_is_no_headline_for_a_few_colonies_with_courses_of_their_own():
    colonies = simulated(np.random.default_rng(1), sites=8, years=30, mean=2000, trend_sd=0.05)
    shown = Evaluation(study_of(Tern=colonies), {}).show(INDEX)
    assert shown.answer.startswith("Tern: the sites do not share one course")
    assert "tab=total" in shown.links["See the total"]


def test_a_period_without_counts_is_refused_with_the_years_that_exist():
    with pytest.raises(DataError, match="Its counts are from 1995–2024"):
        answer(example("farmland"), years="1950-1960")


@pytest.mark.parametrize("card", OF_SURVEYS, ids=lambda card: card.id)
def test_a_scheme_of_odd_species_gets_words_or_a_refusal(card):
    study = study_of(Two=[[3, 4], [5, 9], [1, 0]], Lone=[[1, 2, 3], [0, 0, 0]], Gone=[[4, 3, 1, 0], [6, 2, 2, 0]])
    said = []
    for species in study.survey.species:
        evaluation = Evaluation(study, {"species": species})
        try:
            said.append(evaluation.show(card).answer)
        except DataError as refusal:
            said.append(str(refusal))
            continue
        assert evaluation.table(card).rows
    assert all(words.endswith(".") and "nan" not in words for words in said)


def test_tables_begin_with_year_index_standard_error_and_total():
    evaluation = Evaluation(example("farmland"), {"species": "Alauda arvensis", "base_year": "2000"})
    own, index = evaluation.table(INDEX), fit_index(example("farmland").survey.counts("Alauda arvensis"), base=2000)
    assert own.columns[:4] == ("Year", "Index", "Standard error", "Total")
    assert own.rows[0][:4] == (1995, index.index[1995].value, index.index[1995].se, index.total[1995].value)
    every = SCHEME.downloads["Every species' index"](evaluation.result(SCHEME.analysis))
    assert (len(every.rows), every.rows[0]) == (12 * 30, ("Alauda arvensis", *own.rows[0]))


def saved(study, card, **state):
    result = Evaluation(study, state).result(card.analysis)
    return study.with_datasets(*card.actions[0].datasets(study, result, state))


def test_a_saved_index_is_a_population_and_a_second_click_replaces_it():
    study = saved(saved(example("dipper"), INDEX), INDEX, years="2005-2024")
    series = study.populations["Cinclus cinclus (index)"]
    assert (len(study.populations), series.unit, series.years[0], series.counts[0]) == (2, "index", 2005, 1)
    assert study.populations["Dipper"].counts.tolist() == example("dipper").populations["Dipper"].counts.tolist()
    assert (series.se > 0).all()


@pytest.mark.parametrize("card", ["stationary-cv", "return-time", "three-generations", "climate-fan"])
def test_the_cards_of_one_population_take_an_index(card):
    said = answer(saved(example("dipper"), INDEX), CARDS[card], population="Cinclus cinclus (index)")
    assert re.search(r"\d", said)
    assert not re.search(r"\b(pairs|females|birds|nan)\b", said)


def test_the_state_space_model_finds_the_trend_of_each_saved_index():
    study, scheme = saved(example("farmland"), SCHEME), survey_indices(example("farmland").survey)
    assert len(study.populations) == 12
    for species in ("Perdix perdix", "Carduelis carduelis"):
        found = fit_state_space(study.populations[f"{species} (index)"]).latest.yearly_change
        assert 1 + found == pytest.approx(scheme.species[species].slope, abs=0.003)


def test_a_notebook_draws_and_explains_an_index():
    scheme = survey_indices(example("farmland").survey, ["Perdix perdix", "Columba oenas"])
    assert "Index" in [trace.name for trace in plot(scheme.species["Perdix perdix"]).data]
    assert "Indicator" in [trace.name for trace in plot(scheme.indicator).data]
    assert explain(scheme)[SCHEME.question].startswith("Of 2 species, 1 fell and 1 rose.")


def test_the_command_agrees_with_the_function_and_writes_populations(cli, tmp_path):
    for kind in ("survey", "sites"):
        (tmp_path / f"{kind}.csv").write_text(to_text(example("farmland")[kind]), "utf-8")
    given = [tmp_path / "survey.csv", "--sites", tmp_path / "sites.csv", "--base", 2010, "--group-by", "region"]
    printed = cli("index", *given, "--json", "--out", tmp_path / "out").json
    scheme = survey_indices(example("farmland").survey, base=2010)
    assert {key: printed[key] for key in vars(scheme)} == to_json(scheme, with_bulk=False)
    assert list(printed["groups"]["Perdix perdix"]["groups"]) == ["north", "south"]
    assert read(tmp_path / "out/index-populations.csv")["counts"].digest == scheme.to_counts().digest


def test_two_empty_sites_do_not_make_a_year_without_birds():
    counts = simulated(np.random.default_rng(1), slope=0, mean=1)
    counts[:2, -1], counts[2:, -1] = 0, np.nan
    assert max(fit_index(study_of(Lark=counts).survey.counts("Lark")).index) == 2010
    counts[:2, -5:], counts[2:, -5:] = 0, np.nan
    assert fit_index(study_of(Lark=counts).survey.counts("Lark")).class_ == "lost"


def test_the_chance_zeros_of_a_rare_species_are_no_crashes_of_the_indicator():
    rare = np.zeros((40, 12))
    rare[0], rare[1] = [1, 0, 1, 1, 2, 1, 0, 1, 1, 0, 1, 0], [1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1]
    scheme = survey_indices(study_of(Rare=rare, Lark=simulated(np.random.default_rng(1), slope=0)).survey)
    assert scheme.indicator.index[2001].value == pytest.approx((scheme.species["Lark"].index[2001].value / 4) ** 0.5)


def test_a_group_that_lost_every_bird_is_named_before_the_test():
    counts = simulated(np.random.default_rng(1), slope=0)
    counts[:20, 8:] *= 0
    found = index_by_group(site_counts(counts, groups={"habitat": ("farm",) * 20 + ("wood",) * 20}))
    assert any(each.startswith("None was found in farm after 2007.") for each in explain(found).values())
