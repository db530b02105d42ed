from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from birddash.analysis import climate_models
from birddash.analysis.climate.effect import climate_effect, climate_noise_check
from birddash.analysis.climate.variables import rank_variables
from birddash.data import Climate, DataError, Dataset, Season, Series, climate_of
from birddash.topics.climate.models import VARIABLES
from tests.climate.simulated import CROWDING, apart, study


def columns(series, climate):
    """N, E and Δln N of a series without gaps whose climate covers just its years."""
    return series.counts[:-1], climate.standardised[1:], np.diff(np.log(series.counts))


def linear_fit(series, climate, model="additive", k=0.0):
    n, e, growth = columns(series, climate)
    return sm.OLS(growth, np.column_stack([np.ones(n.size), e, -n * CROWDING[model](k, e)])).fit()


def test_the_additive_model_is_ordinary_least_squares():
    data = study(np.random.default_rng(1))
    ours, theirs = climate_models(*data).models["additive"], linear_fit(*data)
    assert [ours.r, ours.c, ours.beta, ours.sigma2] == pytest.approx([*theirs.params, theirs.scale])
    assert ours.aicc == pytest.approx(-2 * theirs.llf + 2 * 4 + 2 * 4 * 5 / (39 - 4 - 1))


def test_changes_that_never_follow_each_other_have_no_bias_and_so_the_usual_intervals():
    series, climate, usual = apart(*study(np.random.default_rng(1)))
    ours = climate_models(series, climate).models["additive"].intervals
    assert np.abs((np.array([ours[key] for key in ("r", "c", "beta")]) - usual.conf_int()).T / usual.bse).max() < 0.2


@pytest.mark.parametrize("seed", [1, 2])
def test_each_end_of_betas_interval_gives_such_a_fit_in_one_plain_simulation_of_forty(seed):
    random = np.random.default_rng(seed)
    series, climate = study(random, 30, r=0.5, c=0.05, beta=0.005, sd=0.1)
    (n, e, growth), seen = columns(series, climate), linear_fit(series, climate)
    stronger = []
    for beta in climate_models(series, climate).models["additive"].intervals["beta"]:
        c, r = np.polyfit(e, growth + beta * n, 1)
        sizes = [np.full(1500, n[0])]
        for winter in e:
            sizes.append(
                sizes[-1] * np.exp(r + c * winter - beta * sizes[-1] + random.normal(0, seen.scale**0.5, 1500))
            )
        refits = [linear_fit(Series("", series.years, counts), climate) for counts in np.transpose(sizes)]
        stronger.append(
            np.mean([(fit.params[2] - beta) / fit.bse[2] > (seen.params[2] - beta) / seen.bse[2] for fit in refits])
        )
    assert stronger == pytest.approx([0.025, 0.975], abs=0.015)


@pytest.mark.parametrize("model", ["ricker", "beverton_holt"])
def test_an_interaction_agrees_with_a_general_optimiser_and_its_interval_with_the_f_test(model):
    data = study(np.random.default_rng(2), 60, model, c=0.1, k=0.2, sd=0.1)
    n, e, growth = columns(*data)
    found, _ = optimize.curve_fit(
        lambda _, r, c, beta, k: r + c * e - beta * n * CROWDING[model](k, e), n, growth, [0.5, 0, 0.01, 0]
    )
    ours = climate_models(*data).models[model]
    assert [ours.r, ours.c, ours.beta, ours.k] == pytest.approx(found, rel=1e-3)
    least = linear_fit(*data, model, ours.k).ssr
    for end in ours.intervals["k"]:
        assert (linear_fit(*data, model, end).ssr / least - 1) * 55 == pytest.approx(stats.f.ppf(0.95, 1, 55), rel=0.08)


@pytest.mark.parametrize(("model", "c", "k"), [("ricker", 0.05, 0.5), ("beverton_holt", 0.05, 0.25)])
def test_a_long_study_finds_its_own_model(model, c, k):
    result = climate_models(*study(np.random.default_rng(3), 300, model, c=c, k=k, sd=0.05))
    assert result.best == model
    assert result.models[model].k == pytest.approx(k, abs=0.03)
    assert sum(each.weight for each in result.models.values()) == pytest.approx(1)


@settings(max_examples=15)
@given(st.integers(0, 999), st.floats(1e-3, 1e9), st.floats(0.01, 100), st.floats(-300, 300))
def test_the_units_of_counts_and_climate_change_nothing_but_beta(seed, birds, degrees, zero):
    series, climate = study(np.random.default_rng(seed), 25)
    scaled = (
        Series("", series.years, series.counts * birds),
        Climate("", climate.years, zero + degrees * climate.values),
    )
    before, after = climate_models(series, climate).models, climate_models(*scaled).models
    for name, model in before.items():
        same = after[name]
        assert [same.aicc, same.c, same.beta * birds] == pytest.approx([model.aicc, model.c, model.beta], abs=1e-4)
    assert max(before["ricker"].sigma2, before["beverton_holt"].sigma2) * 20 <= before["additive"].sigma2 * 21 + 1e-12


def test_gaps_zeros_and_unmeasured_winters_are_left_out_and_named():
    series, climate = study(np.random.default_rng(4))
    counts = np.where(series.years == 1990, np.nan, np.where(series.years == 2000, 0, series.counts))
    weather = Climate.of(climate.years, np.where(climate.years == 2010, np.nan, climate.values))
    result = climate_models(Series.of(series.years, counts), weather)
    assert result.transitions == 39 - 2 - 2 - 1
    assert all(year in " ".join(result.caveats) for year in ("1990", "2000", "2010"))


def test_a_lag_pairs_a_change_with_an_earlier_winter():
    series, climate = study(np.random.default_rng(5))
    earlier = Climate("temperature", climate.years - 2, climate.values, lag=2)
    assert climate_models(series, earlier).models == climate_models(series, climate).models


def test_six_changes_are_too_few_to_rank_all_models():
    result = climate_models(*study(np.random.default_rng(6), 7))
    assert result.models["ricker"].aicc is None
    assert "too few" in result.models["ricker"].reasons["aicc"]
    assert result.best in ("density", "additive")


def test_only_weak_regulation_is_warned_of():
    weak, firm = (study(np.random.default_rng(11), 40, r=r, c=0.05, beta=r / 100, sd=0.1) for r in (0.1, 1))
    assert ["without regulation" in " ".join(climate_models(*each).caveats) for each in (weak, firm)] == [True, False]


def test_what_cannot_be_fitted_is_refused():
    series, climate = study(np.random.default_rng(7))
    with pytest.raises(DataError, match="do not vary"):
        climate_models(Series.of(series.years, np.full(40, 7)), climate)
    with pytest.raises(DataError, match="They share no usable changes"):
        climate_models(series, Climate("NAO", climate.years - 100, climate.values))
    with pytest.raises(DataError, match="same in every year"):
        Climate.of(climate.years, np.ones(40))


def test_a_winter_is_labelled_by_its_january_and_needs_all_its_months():
    year, month = np.divmod(np.arange(12 * 2000, 12 * 2010), 12)
    table = Dataset.of("climate", {"year": year, "month": month + 1, "temperature": 12 * (year - 2000) + month})
    winter, autumn = climate_of(table), climate_of(table, season=Season(10, 11))
    assert (winter.years[0], winter.values[0], winter.years[-1]) == (2001, (11 + 12 + 13) / 3, 2009)
    assert (autumn.years[0], autumn.values[0]) == (2001, 9.5)
    assert "December–February 2004/2005 acts on the change from 2004 to 2005" in winter.timing(2005)


def test_the_climate_is_standardised_on_its_baseline():
    climate = Climate.of(range(2000, 2007), [1, 2, 3, 4, 5, 100, 3], baseline=(2000, 2004))
    assert climate.in_winters([2005, 2006]) == pytest.approx([97 / np.sqrt(2.5), 0])


def test_each_winters_equilibrium_is_where_growth_stops():
    data = study(np.random.default_rng(8), 60, "ricker", c=0.1, k=0.3)
    fit = climate_models(*data).models["ricker"]
    for winter in climate_models(*data, model="ricker").winters[1:]:
        assert fit.r + fit.c * winter.E == pytest.approx(fit.beta * winter.K * np.exp(-fit.k * winter.E))
        assert winter.intervals["K"][0] < winter.K < winter.intervals["K"][1]


def test_the_noise_check_is_the_same_fit_under_shifted_years():
    series, climate = study(np.random.default_rng(9))
    result = climate_noise_check(series, climate)
    turned = [Climate("", climate.years, np.roll(climate.values, -shift)) for shift in result.shifts]
    assert result.t_by_shift == pytest.approx([linear_fit(series, each).tvalues[1] for each in turned])
    assert result.p == 1 / 40


def test_a_wild_count_hides_no_effect_from_the_check_against_the_wrong_years():
    series, climate = study(np.random.default_rng(1))
    slipped = replace(series, counts=series.counts * np.where(np.arange(series.counts.size) == 20, 30, 1))
    assert climate_noise_check(slipped, climate).p > climate_effect(slipped, climate).noise_check.p
    assert climate_effect(slipped, climate).clear


def test_a_few_odd_years_seldom_pass_for_an_interaction():
    random, claims = np.random.default_rng(3), []
    for _ in range(40):
        series, _ = study(random, c=0)
        uneven = replace(series, counts=series.counts * np.exp(0.1 * random.standard_t(3, series.counts.size)))
        claims.append(climate_models(uneven, Climate("idle", series.years, random.normal(size=40))).interacts)
    assert np.mean(claims) <= 0.1


def test_a_variable_that_only_shares_a_trend_with_the_counts_is_not_named():
    random, years = np.random.default_rng(2), np.arange(1985, 2020)
    for _ in range(10):
        falling = Series.of(years, random.poisson(400 * 0.96 ** (years - 1985) * np.exp(random.normal(0, 0.15, 35))))
        warming = Climate("warmth", years, 0.06 * (years - 1985) + random.normal(0, 0.2, 35))
        assert not VARIABLES.answer(rank_variables(falling, [warming])).startswith("It is")


def test_the_best_of_many_idle_variables_is_seldom_named():
    random, named = np.random.default_rng(12), []
    for _ in range(100):
        series, climate = study(random, c=0)
        climates = [Climate(f"idle {at}", climate.years, random.normal(size=40)) for at in range(8)]
        named.append(VARIABLES.answer(rank_variables(series, climates)).startswith("It is"))
    assert np.mean(named) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)
    series, climate = study(random)
    assert VARIABLES.answer(rank_variables(series, [*climates, climate])).startswith("It is temperature.")


def test_variables_that_are_alike_never_share_a_model():
    random = np.random.default_rng(10)
    series, climate = study(random)
    twin = Climate("twin", climate.years, climate.values + random.normal(0, 1.5, 40))
    rain = Climate("rain", climate.years, random.normal(size=40))
    ranking = rank_variables(series, [climate, twin, rain])
    models = {frozenset(model.effects): model for model in ranking.models}
    assert {"temperature", "rain"} in map(set, models)
    assert {"temperature", "twin"} not in map(set, models)
    assert "temperature" in ranking.models[0].effects
    assert models[frozenset(["temperature"])].aicc == pytest.approx(
        climate_models(series, climate).models["additive"].aicc
    )
