import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from birddash.analysis.growth import growth_curves
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.data.age_table import age_dataset
from birddash.data.life_history import rates_dataset
from birddash.examples import example
from birddash.topics.growth.chosen import CURVES, SAVE
from birddash.topics.growth.curves import GROWTH_RATE, VARIANCE
from birddash.topics.growth.simulated import SIMULATION
from birddash.topics.growth.topic import TOPIC
from birddash.topics.shared import birds
from birddash.topics.shared.growth_wording import elasticity
from birddash.topics.shared.life_settings import SLIDERS, LifeSettings, slider_settings
from tests.growth.lives import GULL, OWL, eigenvalue, mean_rates
from tests.impact.birds import dominant, matrix, tern

RATES = Study.of("Two birds", [rates_dataset([GULL, OWL])])
ENDS = {name: (control.low, control.high) for name, control in LifeSettings.controls().items() if name in SLIDERS[:10]}


def shown(study, card=GROWTH_RATE, **state):
    return Evaluation(study, state_of(**state)).show(card)


def assert_sound(study, cards, state):
    evaluation = Evaluation(study, state)
    for card in cards:
        found = evaluation.show(card)
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([found.answer, *found.caveats]))
        assert found.figure["data"]
        assert evaluation.table(card).rows


def test_a_slider_overrides_one_value_and_leaves_the_rest_exact():
    life = LifeSettings.read({"life_history": "rates:Owl", "adult_k": "0.5"}).life(RATES)
    assert (life.fecundity, life.juvenile) == (OWL.fecundity, OWL.juvenile)
    assert mean_rates(life, 1)[2] == pytest.approx(0.5)
    assert mean_rates(life, 0.25)[2] == pytest.approx(mean_rates(OWL, 0.25)[2])


def test_slider_settings_rebuild_a_life_history_from_any_start():
    life = LifeSettings.read(state_of(life_history="preset:tit", **slider_settings(GULL))).life(RATES)
    assert life.age_at_maturity == 4
    assert mean_rates(life, 0.6) == pytest.approx(mean_rates(GULL, 0.6), rel=1e-3)


@given(st.fixed_dictionaries({name: st.sampled_from(ends) for name, ends in ENDS.items()}))
def test_the_ends_of_the_sliders_give_curves(sliders):
    assert_sound(RATES, [card for card in TOPIC.cards if card.analysis is CURVES], state_of(**sliders))


def test_assumed_rates_are_called_so_and_measured_ones_are_not():
    traits = Dataset.of("life_history", {"species": ["Pica pica"], "age_at_maturity": 2, "adult_survival": 0.7})
    from_traits, from_nothing = shown(Study.of("Magpie", [traits])), shown(RATES, life_history="preset:tit")
    assert "(partly assumed rates)" in from_traits.answer and "(assumed rates)" in from_nothing.answer
    assert from_traits.caveats[0].startswith("Assumed, not measured: fecundity, juvenile survival, the effect")
    assert "No data stand behind" in from_nothing.caveats[0]
    assert "ssumed" not in shown(RATES).answer + " ".join(shown(RATES).caveats)


def counted(*datasets, **columns):
    counts = {"population": "Home wood", "year": range(2000, 2020), "count": [40, 52, 47, 61] * 5}
    return Study.of("Mine", [Dataset.of("counts", counts | columns), *datasets])


def traits(species=("Parus major",), **columns):
    return Dataset.of("life_history", {"species": species, "age_at_maturity": 1, "adult_survival": 0.5} | columns)


@pytest.mark.parametrize(
    "study",
    [
        counted(),
        counted(traits(), species="Wren"),
        counted(traits(["Parus major", "Grus grus"])),
        counted(rates_dataset([GULL, OWL])),
    ],
)
def test_no_bird_is_drawn_that_the_user_did_not_choose(study):
    assert all(card.lacks_bird(study, {}) for card in TOPIC.cards)
    assert not any(card.lacks_bird(study, {"life_history": "preset:tit"}) for card in TOPIC.cards)
    with pytest.raises(DataError, match="does not say which bird"):
        shown(study)


@pytest.mark.parametrize("choice", ["traits:grus grus", "rates:Owl", "table:Tern"])
def test_a_row_that_is_chosen_becomes_the_populations_own(choice):
    study = counted(
        traits(["Parus major", "Grus grus"]), rates_dataset([GULL, OWL]), age_dataset([tern()]), species="X"
    )
    kept = study.with_datasets(birds.paired(study, study.populations["Home wood"], choice))
    assert LifeSettings.read({}).life(kept).juvenile == birds.life_history(study, choice).juvenile
    assert kept.populations["Home wood"].species == ("Grus grus" if choice.startswith("traits") else "X")


def test_the_studys_own_traits_and_table_of_ages_are_drawn():
    own = LifeSettings.read({}).life(counted(traits(fledglings=3.3, juvenile_survival=0.25)))
    assert mean_rates(own, 1) == pytest.approx([3.3 / 2, 0.25, 0.5])
    assert not {"fecundity", "juvenile", "adult"} & set(own.assumed)
    from_table = LifeSettings.read({}).life(counted(age_dataset([tern()])))
    assert growth_curves(from_table, 1).lambda_[0] == pytest.approx(dominant(matrix(tern()))[0])


def test_a_study_that_measured_every_rate_shows_its_fit_until_the_user_sets_a_bird():
    study, curves = example("falling-study"), TOPIC.tabs[0]
    assert curves.instead(study, {})[0] == "why-leverage"
    assert not TOPIC.reported(GROWTH_RATE, study, {})
    assert not curves.instead(study, {"adult_k": "0.5"}) and not curves.instead(example("dipper"), {})


def test_rates_are_judged_only_against_their_own_birds_counts():
    def judged(study, **state):
        return Evaluation(study, state).result(SIMULATION).counts is not None

    both = traits(["Parus major", "Grus grus"])
    assert judged(counted(both, species="Parus major"))
    assert judged(counted(both), life_history="traits:grus grus")
    assert not judged(counted(both, species="Parus major"), life_history="traits:grus grus")
    assert not judged(counted(), life_history="preset:tit")


def test_rates_that_miss_immigrants_are_not_run_to_extinction_beside_level_counts():
    study = counted(traits(fledglings=3, juvenile_survival=0.1))  # each female leaves 0.65
    held, harmed = (Evaluation(study, state).result(SIMULATION).simulation for state in ({}, {"adult_k": "0.3"}))
    assert held.immigration == harmed.immigration == pytest.approx(0.35)
    assert held.quantiles[1, -1] == pytest.approx(50, rel=0.2)
    assert harmed.quantiles[1, -1] < 0.75 * held.quantiles[1, -1]


def test_one_elasticity_matters_most_whenever_the_intervals_are_apart():
    growth = growth_curves(GULL, 1)
    estimates = {"elasticity.adult.k": 0.52, "elasticity.fecundity.k": 0.48}

    def said(width):
        intervals = {key: (value - width, value + width) for key, value in estimates.items()}
        return elasticity(replace(growth, estimates=estimates, intervals=intervals))

    assert said(0.01).startswith("Adult survival matters most.")
    assert said(0.03).startswith("No rate clearly")


def test_a_bird_set_by_hand_is_named_and_saved_with_what_is_still_assumed():
    state = state_of(life_history="preset:seabird", adult_k=0.973, bird_name=" My  fulmar")
    chosen = Evaluation(RATES, state).result(CURVES)
    assert chosen.lives[0].name == "My fulmar"
    saved = RATES.with_datasets(*SAVE.datasets(RATES, chosen, state)).life_histories
    assert saved.keys() == {"Gull", "Owl", "My fulmar"}
    assert mean_rates(saved["My fulmar"], 1)[2] == pytest.approx(0.973)
    assert "adult" not in saved["My fulmar"].assumed and "density_dependence" in saved["My fulmar"].assumed
    assert not SAVE.offered(RATES, Evaluation(RATES, {}).result(CURVES))


def test_rates_started_from_a_fit_are_called_that():
    started = shown(Study.of("Empty", []), from_fit="fecundity adult", **slider_settings(GULL))
    assert started.used == "Your bird: started from the fit to your field records"
    assert started.caveats[0] == "Assumed, not measured: juvenile survival."
    assert "Thrush" not in started.answer


def test_the_variance_sentence_names_the_covariance_when_it_leads_and_says_what_was_assumed():
    together = dict.fromkeys(SLIDERS[-3:], 0.9)
    assert "comes from the rates' rising and falling together" in shown(RATES, VARIANCE, **together).answer
    assert "correlations between the rates are assumed" in shown(RATES, VARIANCE, life_history="preset:tit").answer
    assert "assumed" not in shown(RATES, VARIANCE).answer


def test_other_life_histories_are_drawn_beside_the_changed_one():
    figure = shown(RATES, life_history="rates:Owl", adult_k=0.5, other_lives=["rates:Owl", "rates:Gull"]).figure
    curves = [trace for trace in figure["data"] if len(trace["x"]) > 2 and trace["yaxis"] == "y"]
    at_k = {trace["name"]: np.interp(1, trace["x"], trace["y"]) for trace in curves}
    assert list(at_k) == ["Owl, changed", "Owl", "Gull"]
    assert at_k["Gull"] == pytest.approx(eigenvalue(4, *mean_rates(GULL, 1)))
    assert at_k["Owl, changed"] - at_k["Owl"] == pytest.approx(0.5 - mean_rates(OWL, 1)[2])


def test_the_population_picks_its_own_rates():
    assert shown(example("all-species"), population="Coot").used.startswith("Coot")
    with pytest.raises(DataError, match="no life history called “Dodo”"):
        shown(RATES, life_history="rates:Dodo")


@pytest.mark.parametrize(
    "counts", [[5] * 12, [0, 3, 0, 2, 0, 1], [0.1, 0.3, 0.2], [1e300, 3e300, 2e300], [1, 1e9, 2, 5]]
)
def test_odd_counts_can_be_run_forward(counts):
    table = {"population": "Owl", "year": 2000 + np.arange(len(counts)), "count": counts}
    assert_sound(RATES.with_datasets(Dataset.of("counts", table)), TOPIC.cards[-2:], {})


def test_the_command_gives_each_population_and_writes_its_figures(cli, tmp_path):
    path = tmp_path / "rates.csv"
    RATES["rates"].table.to_csv(path, index=False)
    gull = cli("growth", path, "--at", "0.5,1", "--json", "--out", tmp_path / "out").json["populations"]["Gull"]
    assert gull["lambda"] == pytest.approx([eigenvalue(4, *mean_rates(GULL, n)) for n in (0.5, 1)])
    assert (tmp_path / "out" / "Owl-elasticity.html").is_file()
    assert "λ(1) = 1\n" in cli("growth", path, "--at", "1", "--rescale", "adult").out
    refused = cli("growth", path, "--at", "half")
    assert (refused.code, "“half”" in refused.err) == (2, True)
