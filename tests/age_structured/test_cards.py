"""The cards and the commands, on the example and on odd annual rates."""

import re
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy.special import logit

from birddash.analysis.age_structured.lasting_climate import CHANGE
from birddash.analysis.age_structured.population import WITH, WITHOUT
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, read
from birddash.data.export import file_name, to_text
from birddash.examples import example
from birddash.examples.ringing import Design, simulate_ringing
from birddash.figures.standalone import dumps
from birddash.topics.climate.by_age.dynamics import HARD_WINTER, LASTING_CLIMATE, LIFE_CYCLE, RECOVERY
from birddash.topics.climate.by_age.fan import AGE_FAN, AGE_FORECAST
from birddash.topics.climate.by_age.rates import BY_CLIMATE, RANKING, REFIT
from birddash.topics.climate.topic import TOPIC
from birddash.topics.impact.climate import UNDER_CLIMATE
from birddash.topics.shared.rate_models import MODELS
from tests.age_structured.made import annual_study

QUICK = {"paths": "500", "recovery_years": "5"}


@pytest.fixture(scope="module")
def under():
    """The example under other settings, with its rate models fitted once."""
    first = Evaluation(example("ringing-study"), {})

    def evaluation(**state):
        made = Evaluation(first.study, QUICK | state)
        made.results[MODELS.name] = first.result(MODELS)
        return made

    return evaluation


def changed(study, kind, change):
    return study.with_datasets(Dataset.of(kind, change(study[kind].table)))


def with_zeros(table):
    return table.assign(recruitment=table["recruitment"].mask(table.index % 9 == 0, 0))


ODD = {
    "two classes, eight years": lambda: annual_study(2, years=8),
    "eight classes": lambda: annual_study(8, years=20),
    "one class": lambda: annual_study(1),
    "ten females": lambda: annual_study(size=10, years=20),
    "enormous": lambda: annual_study(size=1e8, years=20),
    "no immigrants": lambda: annual_study(immigration=0, years=20),
    "gaps": lambda: changed(annual_study(), "numbers", lambda table: table.drop([0, 7, 8, 34])),
    "zeros": lambda: changed(annual_study(), "annual_rates", with_zeros),
    "short climate": lambda: changed(annual_study(), "climate", lambda table: table[8:28]),
}


@pytest.mark.parametrize("make", ODD.values(), ids=ODD)
def test_odd_annual_rates_give_an_answer_or_a_reason(make):
    evaluation, refused = Evaluation(make(), QUICK), set()
    for card in [card for card in TOPIC.cards if card.needs == AGE_FAN.needs]:
        try:
            shown = evaluation.show(card)
        except DataError:
            refused.add(card.id)
            continue
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([shown.answer, *shown.caveats])), card.id
        assert evaluation.table(card).rows
        assert b"NaN" not in dumps(vars(shown))
    assert {"posterior-refit"} <= refused <= {"posterior-refit", "regulation-by-climate", "hard-winter"}


@pytest.mark.parametrize(
    ("warm", "source"),
    [
        ({"highlight": "Fast warming"}, "ensemble"),
        ({"highlight": "ssp585", "warming": "3"}, "pathways"),
        ({"trend": "0.5"}, "sliders"),
    ],
)
def test_every_kind_of_scenario_warms_the_example_into_more_birds(under, warm, source):
    warmed, steady = (
        under(source=source, **state).result(AGE_FORECAST) for state in (warm, {"highlight": "no_change"})
    )
    assert warmed.variants[WITH]["total"].final.q50 > 1.08 * steady.variants[WITH]["total"].final.q50
    assert warmed.immigrant_share[WITH] < steady.immigrant_share[WITH]


def test_a_fall_that_neither_density_nor_weather_explains_gives_no_level_and_no_forecast(under):
    def falling(table):
        left = 0.92 ** np.arange(len(table))
        return table.assign(**{name: table[name] * left for name in ("total", "local", "immigrants")})

    evaluation = Evaluation(changed(annual_study(size=1000), "numbers", falling), QUICK)
    for card in (AGE_FAN, HARD_WINTER, LASTING_CLIMATE, UNDER_CLIMATE):
        with pytest.raises(DataError, match=r"Numbers (fell|dropped).* one level to go by"):
            evaluation.result(card.analysis)
    assert "females become" in evaluation.show(LIFE_CYCLE).answer
    assert "the median for" in under().show(AGE_FAN).answer


def test_the_example_shows_what_was_built_into_it(under):
    evaluation = under()
    assert evaluation.result(MODELS).interaction["survival"].found
    found = evaluation.result(HARD_WINTER.analysis).variants[WITH]
    assert min(found["size"].low[CHANGE], -found["immigrant_share"].high[CHANGE], found["drop"].low[CHANGE]) > 0
    assert "brings more females, a smaller share of immigrants and a larger loss" in evaluation.show(HARD_WINTER).answer
    assert "brings no clear change" in under(highlight="no_change").show(HARD_WINTER).answer


def test_a_row_of_the_ranking_chooses_its_model(under):
    table = under().table(RANKING)
    link = next(link for row, link in zip(table.rows, table.links, strict=True) if row[0] == "Age + climate + density")
    chosen = under(**dict(parse_qsl(link[1:])), recruitment_model="age", immigrants_model="local").result(AGE_FORECAST)
    assert chosen.basis.forms[WITH]["survival"] == "additive"
    assert np.array_equal(*(chosen.variants[name]["total"].q50 for name in (WITH, WITHOUT)))


def test_the_examples_survivors_need_immigrants_or_mild_winters(under):
    open_, closed = (
        under(closed=closed, recovery_years="20").result(RECOVERY).variants[WITH]["chance"].value
        for closed in ("false", "true")
    )
    assert closed[0] < 0.6 < 0.8 < closed[-1] <= open_[-1]
    assert open_[0] > 0.95


def test_a_seed_repeats_a_fan(under):
    first, again, other = (under(seed=seed).table(AGE_FAN).rows for seed in "112")
    assert first == again != other


def test_the_corrected_slopes_are_nearer_than_the_papers_to_those_of_the_true_rates(under):
    forms = {"survival_model": "additive", "recruitment_model": "additive"}
    found, truth = under(**forms).result(REFIT.analysis), simulate_ringing(Design(), seed=1)
    winters, totals = under().result(MODELS).winters[1:-1], truth.numbers.sum(axis=1)[1:-1]
    design = np.column_stack([np.ones(totals.size), winters, totals / totals.std()])
    for rate, links in {"survival": logit(truth.survival), "recruitment": np.log(truth.recruitment)}.items():
        true = np.linalg.lstsq(design, links[1:].mean(axis=1))[0][1:]
        paper, corrected = (each.variants[WITH][rate] for each in (found.on_means, found.corrected))
        assert ((corrected.low[:2] < true) & (true < corrected.high[:2])).all()
        assert abs(corrected.value[:2] - true).sum() < abs(paper.value[:2] - true).sum()


def test_the_three_commands_run_one_after_another(cli, tmp_path):
    study, out = tmp_path / "study", tmp_path / "out"
    study.mkdir()
    for dataset in example("ringing-study").datasets.values():
        (study / file_name(dataset)).write_text(to_text(dataset), "utf-8")
    fit = cli("ipm", study, "--out", out, "--json").json
    assert "Converged" in cli("ipm", study).out

    ahead = cli("forecast", out, "--scenario", "Middle", "--until", 2040, "--paths", 300, "--out", out, "--json").json
    fan = ahead["scenarios"]["Middle"]["forecast"]["variants"][WITH]["total"]
    assert (fan["years"][0], fan["years"][-1]) == (2015, 2040)
    assert fan["q50"][0] == pytest.approx(fit["N"]["2015"]["mean"], abs=1.5)
    assert (out / "Middle-age-fan.html").is_file()
    assert "There is no scenario called" in cli("forecast", out, "--scenario", "rcp45").err

    rates = out / "annual_rates.csv"
    rates.write_text("".join(rates.read_text().splitlines(keepends=True)[:-8]))
    edited = cli("rate-models", out, "--json")
    assert (edited.json["years"], edited.json["refit"]) == ("1981–2012", None)
    assert "without its draws" in edited.err

    (out / "fit.json").write_text('{"format": 1, "fit": []}')
    damaged = cli("rate-models", out)
    assert (damaged.code, "is damaged" in damaged.err) == (2, True)


@pytest.mark.parametrize("classes", [1, 9])
def test_the_number_of_classes_is_bounded(cli, shared, classes):
    refused = cli("ipm", shared / "data/studies/simulated_dipper", "--classes", classes)
    assert (refused.code, "Age classes" in refused.err) == (2, True)


@pytest.mark.parametrize("found", [False, True])
def test_the_sentences_follow_the_test_where_aicc_ranks_an_interaction_first(under, found):
    evaluation = under()
    models = evaluation.result(MODELS)
    ranked = sorted(models.ranking["survival"], key=lambda row: row.form != "ricker")
    tests = {rate: replace(test, found=found) for rate, test in models.interaction.items()}
    evaluation.results[MODELS.name] = replace(models, ranking={"survival": ranked}, interaction=tests)
    assert evaluation.show(BY_CLIMATE).answer.startswith("Yes" if found else "These data do not show")
    assert evaluation.result(AGE_FORECAST).basis.leading == (WITH if found else WITHOUT)


def test_a_few_runaway_paths_do_not_swamp_the_share_of_immigrants(shared):
    forecast = Evaluation(read(shared / "data/rate_models"), {}).result(AGE_FORECAST)
    assert any("breaks down" in caveat for caveat in forecast.caveats)
    for name, fans in forecast.variants.items():
        typical = fans["immigrants"].final.q50 / fans["total"].final.q50
        assert forecast.immigrant_share[name] == pytest.approx(typical, abs=0.03)
