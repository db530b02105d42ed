import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.climate_skill import crps
from birddash.analysis import (
    ScenarioOptions,
    climate_backtest,
    climate_fans,
    climate_hindcast,
    climate_models,
    climate_scenarios,
    fit_state_space,
)
from birddash.analysis.climate.effect import climate_effect
from birddash.analysis.climate.projection import Projection
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.climate.uncertainty import uncertainty_shares
from birddash.analysis.core.fans import fan_of
from birddash.analysis.results import to_json
from birddash.data import Climate, DataError, Series, read
from birddash.data.climate import Ensemble
from tests.climate.simulated import apart, study

AS_THEY_ARE = ScenarioOptions(reshuffle=False)
LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]


def bands(fan):
    return np.array([fan.q025, fan.q25, fan.q50, fan.q75, fan.q975])


def held_at(climate, effect):
    """An ensemble of one member that repeats the record, and then has the same E every winter."""
    values = np.concatenate([climate.values, np.full(30, climate.mean + effect * climate.sd)])
    return Ensemble(np.arange(climate.years[0], 2051), {"held": values[None]})


@given(st.integers(0, 999), st.integers(1, 60))
def test_a_fans_bands_are_quantiles(seed, paths):
    sizes = np.random.default_rng(seed).lognormal(size=(paths, 3))
    assert bands(fan_of("", np.arange(3), sizes)) == pytest.approx(np.quantile(sizes, LEVELS, axis=0))


def test_the_first_year_of_a_fan_is_the_regressions_prediction_interval():
    series, climate, regression = apart(*study(np.random.default_rng(1), 38))
    ahead = regression.get_prediction([[1, 1.5, -series.counts[-1]]])
    options = ScenarioOptions(until=2021, reshuffle=False)
    fan = climate_fans(series, climate, held_at(climate, 1.5), options, model="additive", paths=100_000).scenarios[
        "held"
    ]
    assert np.log([fan.final.q025, fan.final.q975] / series.counts[-1]) == pytest.approx(
        ahead.conf_int(obs=True)[0], abs=0.015
    )


def test_a_fan_and_its_risk_agree_with_a_plain_simulation():
    random = np.random.default_rng(2)
    series, climate = study(random, 50, "ricker", c=0.1, k=0.3)
    fit, sizes, fallen = climate_models(series, climate).models["ricker"], np.full(20_000, series.counts[-1]), False
    for _ in range(10):
        e, noise = random.choice(climate.standardised[-30:], sizes.size), random.normal(0, fit.sigma2**0.5, sizes.size)
        sizes = sizes * np.exp(fit.r + fit.c * e - fit.beta * sizes * np.exp(-fit.k * e) + noise)
        fallen |= sizes < 40
    settings = {"model": "ricker", "parameter_uncertainty": False, "threshold": 40, "paths": 20_000}
    result = climate_fans(series, climate, None, ScenarioOptions(until=2030), **settings)
    assert bands(result.scenarios["no_change"])[:, -1] == pytest.approx(np.quantile(sizes, LEVELS), rel=0.04)
    assert result.below_threshold["no_change"].chance == pytest.approx(fallen.mean(), abs=0.02)


def test_a_seed_repeats_exactly():
    data = study(np.random.default_rng(3))
    first, again, other = (to_json(climate_fans(*data, paths=100, seed=seed)) for seed in (1, 1, 2))
    np.testing.assert_equal(first, again)
    assert first["scenarios"]["ssp245"]["final"] != other["scenarios"]["ssp245"]["final"]


def test_winters_beyond_the_fit_and_the_pole_are_marked():
    series, climate = study(np.random.default_rng(4), 60, "beverton_holt", c=0.1, k=0.2, sd=0.1)
    mild, bitter = (
        climate_fans(series, climate, held_at(climate, e), AS_THEY_ARE, model="beverton_holt") for e in (0.5, -8)
    )
    assert not mild.scenarios["held"].extrapolating.any()
    assert bitter.scenarios["held"].extrapolating.tolist() == [False] + [True] * 30
    assert ["breaks down" in " ".join(each.caveats) for each in (mild, bitter)] == [False, True]
    assert np.isfinite(bands(bitter.scenarios["held"])).all()


@pytest.mark.parametrize(("model", "zeros"), [("best", 1), (None, 5)])
def test_a_population_that_is_gone_is_not_projected(model, zeros):
    series, climate = study(np.random.default_rng(5))
    with pytest.raises(DataError, match="down to zero in 2020"):
        climate_fans(Series.of(series.years, [*series.counts[:-zeros].round(), *[0] * zeros]), climate, model=model)


def test_the_default_effect_and_fan_recover_the_truth_through_counting_error():
    """With c = 0.25 and r = 0.6, each sd of a lasting climate raises the equilibrium by c / r."""
    series, climate = study(np.random.default_rng(1), 80, census_sd=0.2)
    result = climate_fans(series, climate, held_at(climate, 1), AS_THEY_ARE, census_cv=0.2)
    low, high = result.intervals["climate_effect"]
    assert 0.1 < low < 0.25 < high < 0.4
    assert climate_effect(series, climate, 0.2).effect == result.climate_effect
    mild, steady = (result.scenarios[name].final for name in ("held", "no_change"))
    assert mild.q50 / steady.q50 == pytest.approx(1 + 0.25 * (1 - climate.standardised[-30:].mean()) / 0.6, rel=0.15)


def test_warming_moves_the_median_of_a_regulated_population_as_far_as_its_level():
    """With ln N(t+1) = 0.4 ln N(t) + 0.2 E + noise, a lasting E of 1 raises the level by 0.2 / 0.6."""
    random, gains = np.random.default_rng(1), []
    for _ in range(20):
        climate, logs = Climate("temperature", np.arange(1991, 2021), random.standard_normal(30)), [0.0]
        for e in climate.standardised[1:]:
            logs.append(0.4 * logs[-1] + 0.2 * e + random.normal(0, 0.15))
        fans = climate_fans(
            Series("", climate.years, 75 * np.exp(logs)), climate, held_at(climate, 1), AS_THEY_ARE, paths=1000
        )
        gains.append(np.log(fans.scenarios["held"].final.q50 / fans.scenarios["no_change"].final.q50))
    assert np.mean(gains) == pytest.approx(0.2 / 0.6, rel=0.2)


@pytest.mark.parametrize("name", ["crash_last_year", "crash_ten_counts", "rise_then_fall", "sparse_colonies"])
def test_the_fan_without_change_is_the_trends_forecast(shared, name):
    weather = Climate("temperature", np.arange(1900, 2027), np.random.default_rng(1).normal(size=127))
    for series in read(shared / f"files/course/{name}.csv").populations.values():
        fit, last = fit_state_space(series, ahead=10), int(series.years[-1])
        fan = climate_fans(series, weather, options=ScenarioOptions("sliders", last + 10)).scenarios["no_change"]
        assert fan.q50[0] == pytest.approx(fit.size[last].q50, rel=0.05)
        assert fan.final.q50 == pytest.approx(fit.forecast[last + 10].q50, rel=0.2)


def test_a_few_runs_are_reshuffled_and_many_are_not():
    _, climate = study(np.random.default_rng(2))
    years, runs = np.arange(1981, 2051), np.random.default_rng(3).normal(size=(40, 70))
    few, many = (
        climate_scenarios(climate, 2020, Ensemble(years, {"runs": runs[:members]})).draw(500, 1)["runs"][:, -1]
        for members in (3, 40)
    )
    assert np.unique(many).size == 40 < np.unique(few).size


def test_the_first_years_shares_are_those_of_the_variances():
    series, climate = study(np.random.default_rng(6))
    fit = climate_models(series, climate).models["additive"]
    future = climate_scenarios(climate, 2020, None, ScenarioOptions("sliders", until=2022))
    run = Projection(projector_of(series, climate, "additive", None, 1), future, False, 20_000, 1)
    shares, from_climate = uncertainty_shares(run, "no_change").shares, fit.c**2 * climate.standardised[-30:].var()
    expected = from_climate / (from_climate + fit.sigma2)
    first_year = {source: values[0] for source, values in shares.items()}
    assert first_year == pytest.approx({"climate": expected, "process": 1 - expected, "parameters": 0}, abs=0.03)


def test_the_hindcast_of_the_true_model_holds_what_it_promises():
    result = climate_hindcast(*study(np.random.default_rng(7), 400), model="additive")
    assert (result.coverage_95, result.coverage_50) == pytest.approx((0.95, 0.5), abs=0.06)


@pytest.mark.parametrize("model", ["best", "state_space"])
def test_a_backtest_never_sees_later_counts(model):
    series, climate = study(np.random.default_rng(8), 24)
    changed = Series.of(series.years, np.where(series.years > 2015, 3 * series.counts, series.counts))
    before, after = (climate_backtest(each, climate, model=model).leads[1] for each in (series, changed))
    assert (before.fan.q50 == after.fan.q50).tolist() == (before.fan.years <= 2016).tolist()
    assert before.naive_error == pytest.approx(np.abs(np.diff(np.log(series.counts)))[10:].mean())
    assert before.skill > 0.1


def test_the_score_matches_the_closed_form_for_a_normal_forecast():
    draws = np.random.default_rng(9).normal(5, 2, 100_000)
    assert crps(draws, 5) == pytest.approx(2 * (np.sqrt(2) - 1) / np.sqrt(np.pi), rel=0.01)
