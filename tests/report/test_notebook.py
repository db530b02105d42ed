"""Results as text, DataFrames and figures, for those who use Python."""

import math

import pytest

from birddash import analysis
from birddash.data import DataError, Series, climate_of
from birddash.examples import example
from birddash.examples.ringing_fit import shipped_fit
from birddash.report import explain, make_report, plot

DIPPER, WOODS = example("dipper"), example("woodland-survey")
COUNTS, CLIMATE, LIFE = DIPPER.populations["Dipper"], climate_of(DIPPER["climate"]), DIPPER.life_histories["Dipper"]
RINGING_CLIMATE = climate_of(example("ringing-study")["climate"])
RESULTS = {
    "variability": lambda: analysis.fit_variability(COUNTS, replicates=99),
    "regulation": lambda: analysis.fit_regulation(COUNTS, 2, 0.5, replicates=99),
    "growth": lambda: analysis.growth_curves(LIFE),
    "simulation": lambda: analysis.simulate_population(LIFE, 100),
    "plot": lambda: analysis.forecast_plot(COUNTS, paths=500),
    "rarity": lambda: analysis.survey_rarity([WOODS.survey.counts("Parus major")], paths=100),
    "synchrony": lambda: analysis.estimate_synchrony(DIPPER.survey.counts(DIPPER.survey.species[0]), DIPPER.positions),
    "relation": lambda: analysis.relate(analysis.compare_populations(WOODS), "adult_survival", "clutch_size"),
    "integrated": lambda: shipped_fit(example("ringing-study")),
    "fans": lambda: analysis.climate_fans(COUNTS, CLIMATE, paths=200),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_a_short_text_frames_and_a_figure(name):
    result = RESULTS[name]()
    assert 3 < len(str(result).splitlines()) < 200
    assert all(caveat in str(result) for caveat in getattr(result, "caveats", ()))
    assert "<table" in result._repr_html_()
    assert not result.to_frame().empty
    assert all(not frame.empty for frame in result.to_frames().values())
    assert plot(result).data


def test_the_frames_hold_the_results_own_numbers():
    fit = analysis.fit_regulation(COUNTS, 2, 0.5)
    assert tuple(fit.to_frame().loc["corrected.D"]) == (fit.corrected.D, *fit.corrected.intervals["D"], "")
    found = RESULTS["synchrony"]()
    frame = found.to_frames()["thresholds"]
    assert list(zip(frame["rho0_low"], frame["rho0_high"], strict=True)) == list(found.intervals.rho0)
    rarity = RESULTS["rarity"]()
    site, fitted = next(iter(rarity.plots["Parus major"].items()))
    assert rarity.to_frames()["plots"].loc[("Parus major", site), "s_high"] == fitted.intervals["s"][1]


def test_a_missing_estimate_shows_its_reason_and_a_name_stays_text():
    rising = Series.of(range(2000, 2012), [10, 12, 15, 17, 22, 26, 33, 41, 48, 63, 77, 99], "<b>Tit</b>")
    fit = analysis.fit_variability(rising, replicates=0)
    row = fit.to_frame().loc["logistic.K"]
    assert math.isnan(row["estimate"]) and row["reason"] == fit.logistic.reasons["K"]
    assert row["reason"] in str(fit)
    assert "<b>" not in fit._repr_html_()


def test_words_and_figures_are_those_of_the_cards():
    (finding,) = make_report(DIPPER, cards=["climate-models"]).findings
    result = analysis.climate_models(COUNTS, CLIMATE)
    assert explain(result)[finding.card.question] == finding.shown.answer
    assert [trace.y for trace in plot(result).data] == [trace.y for trace in plot(finding).data]
    assert len(finding.to_frame()) == len(result.models)
    with pytest.raises(DataError, match="Choose from: climate-models"):
        plot(result, "fan")


def test_a_merged_card_is_drawn_under_its_former_id():
    result = analysis.climate_backtest(COUNTS, CLIMATE, model="additive")
    assert plot(result, "hindcast") == plot(result, "backtest") == plot(result)


def test_the_results_by_age_are_put_in_words():
    models = analysis.rate_models(analysis.Demography.of(RESULTS["integrated"]()), [RINGING_CLIMATE])
    scenarios = analysis.climate_scenarios(RINGING_CLIMATE, models.last_year)
    forecast = analysis.age_forecast(models, analysis.Choice(), scenarios, "no_change", paths=200)
    hindcast = analysis.age_hindcast(models, analysis.Choice())
    for result, words in ((models, "interaction (k)"), (forecast, "New immigrants"), (hindcast, "95% band holds")):
        assert any(words in answer for answer in explain(result).values())


def test_a_merged_cards_id_draws_the_card_that_replaced_it():
    fit = RESULTS["regulation"]()
    assert plot(fit, "regulation-terms") == plot(fit, "autoregression") != plot(fit)


def test_a_comparison_is_put_in_words():
    (answer,) = explain(analysis.compare_populations(DIPPER)).values()
    assert answer.startswith("The study has 1 population")
