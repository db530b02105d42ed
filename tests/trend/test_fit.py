import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.measure import covers
from birddash.analysis import ScenarioOptions, climate_fans, fit_state_space
from birddash.analysis.results import from_json, to_json
from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.special_cases.model import Observations
from birddash.analysis.state_space.special_cases.posterior import Posterior
from birddash.data import Climate, DataError, Series
from tests.trend.simulated import counted, series, true_logs


def test_under_its_own_priors_the_posterior_is_calibrated():
    """Simulation-based calibration: the truth's rank among the draws is uniform. The gaps are three years long."""
    random, ranks = np.random.default_rng(1), []
    for _ in range(300):
        s, sigma_p = random.normal(0, 0.1), abs(random.normal(0, 0.5))
        logs = true_logs(random, 22, s, sigma_p=sigma_p)
        posterior = Posterior.of(Observations.of(counted(random, logs, 0.15, every=3), 0.15), random, 200)
        draws, gap = posterior.trend, posterior.trend.states[10] + posterior.data.centre
        ranks.append([np.mean(draws.s < s), np.mean(draws.sigma_p < sigma_p), np.mean(gap < logs[10])])
    tolerance = 4 * np.sqrt(0.25 / 300)
    for level in (0.1, 0.5, 0.9):
        assert np.mean(np.array(ranks) < level, axis=0) == pytest.approx([level] * 3, abs=tolerance * 0.9)


@pytest.mark.parametrize("known", [0.15, None])
def test_a_long_series_gives_back_its_parameters(known):
    fit = fit_state_space(series(2, cv=0.15, years=300, gamma=0.3, sigma_p=0.2), census_cv=known)
    truth = {"gamma": 0.3, "sigma_p": 0.2, "K": 500, "cv": np.sqrt(np.expm1(0.04 / 0.51))}
    for key, value in (truth if known else truth | {"sigma_y": 0.149}).items():
        assert covers(fit.regulated.intervals[key], value), key
    assert fit.probability_regulated > 0.99
    assert fit.has_level


def test_exact_counts_give_the_change_between_them_and_its_extrapolation():
    counts = series(cv=0, s=-0.03, years=21)
    inside, beyond = (fit_state_space(counts, census_cv=0, generation_time=time).trend.change for time in (5.1, 20))
    assert (inside.years, inside.extrapolated, beyond.years, beyond.extrapolated) == (15, False, 60, True)
    assert inside.change == pytest.approx(counts.counts[-1] / counts.counts[-16] - 1)
    assert beyond.change == pytest.approx((counts.counts[-1] / counts.counts[0]) ** 3 - 1)
    assert list(inside.probability.values()) == [inside.change < -share for share in (0.3, 0.5, 0.8)]
    assert [fit_state_space(counts, generation_time=time).trend.change.years for time in (None, 1, 50)] == [10, 10, 100]


def test_the_forecast_is_of_counts_and_the_risk_of_the_true_size():
    counts = series(3, cv=0.3, years=200, s=-0.01, sigma_p=0.001)
    fit = fit_state_space(counts, census_cv=0.3, ahead=20, threshold=500 * np.exp(-0.01 * 209))
    first, risk = fit.forecast[2190], fit.below_threshold.by_year
    assert np.log(first.q975 / first.q025) == pytest.approx(2 * 1.96 * np.sqrt(np.log1p(0.09)), rel=0.07)
    assert risk[2190] < 0.15 < risk[2195] < 0.5 < risk[2204] < risk[2209] == fit.below_threshold.chance  # due in 2199


def test_the_unit_does_not_matter_and_a_seed_repeats():
    counts = series(s=0.02)
    fit, scaled = (fit_state_space(Series.of(counts.years, counts.counts * factor)) for factor in (1, 1e-4))
    assert scaled.probability_regulated == pytest.approx(fit.probability_regulated)
    assert scaled.last_size.q50 == pytest.approx(fit.last_size.q50 * 1e-4)
    assert to_json(from_json(StateSpace, to_json(fit))) == to_json(
        fit_state_space(Series.of(counts.years, counts.counts))
    )


@pytest.mark.parametrize(
    ("slopes", "directions"),
    [((0.08, -0.06), ["rose", "fell"]), ((0, -0.1), ["level", "fell"]), ((0.3, 0.04), ["rose", "rose"])],
)
def test_a_turn_is_found_with_its_two_slopes(slopes, directions):
    logs = 6 + np.cumsum(np.repeat(slopes, 15))
    phases = fit_state_space(counted(np.random.default_rng(1), logs, 0.05), census_cv=0.05).course.phases
    assert [phase.direction for phase in phases] == directions
    assert phases[0].last == pytest.approx(2004, abs=1)
    assert [np.log1p(phase.yearly_change) for phase in phases] == pytest.approx(slopes, abs=0.015)


@pytest.mark.parametrize(
    ("counts", "given", "cause"),
    [
        (Series.of(range(4), [1, 2, 3, 4]), {}, "at least 5"),
        (Series.of(range(5), [0] * 5), {}, "is zero"),
        (Series.of([201, 2011, 2012, 2013, 2014], [1, 2, 3, 4, 5]), {}, "from 201 to 2014"),
        (series(), {"census_cv": 12}, "between 0 and 1"),
        (series(), {"ahead": 0}, "1 to 100"),
        (series(), {"generation_time": -1}, "above zero"),
        (series(), {"threshold": -1}, "negative"),
    ],
)
def test_what_cannot_be_fitted_is_named(counts, given, cause):
    with pytest.raises(DataError, match=cause):
        fit_state_space(counts, **given)


@settings(max_examples=15)
@given(st.dictionaries(st.integers(1990, 2020), st.sampled_from([0, 0.3, 1, 4, 50, 51, 3e4]), min_size=5, max_size=12))
def test_every_estimate_lies_inside_its_interval(counts):
    if any(counts.values()):
        fit = fit_state_space(Series.of(list(counts), list(counts.values())))
        for part in fit.trend, fit.regulated, fit.trend.change, fit.course.overall:
            assert all(covers(interval, getattr(part, key)) for key, interval in part.intervals.items())
        assert all(0 < each.q025 <= each.q50 <= each.q975 < np.inf for each in fit.size.values())


def test_counts_from_zero_to_millions_are_still_followed():
    random = np.random.default_rng(2)
    for _ in range(4):
        counts = [0, 1e7, *random.choice([0, 0, 0.01, 3, 55, 4e6], 18)]
        assert fit_state_space(Series.of(range(20), counts)).median_sizes.max() == pytest.approx(1e7, rel=0.1)


def weather_study(seed=1, every=1, cv=0.05, **truth):
    random = np.random.default_rng(seed)
    climate = Climate.of(np.arange(1990, 2030), random.normal(size=40))
    logs = true_logs(random, 40, sigma_p=0.05, pushes=0.15 * climate.standardised, **truth)
    return counted(random, logs, cv, every), climate


def test_the_weather_is_found_through_gaps_and_moves_the_fan_by_as_much():
    counts, climate = weather_study(every=2, s=-0.02)
    model = fit_state_space(counts, climate, census_cv=0.05).trend
    assert covers(model.intervals["climate_effect"], 0.15)
    assert model.intervals["climate_effect"][0] > 0.1
    fans = climate_fans(counts, climate, None, ScenarioOptions("sliders", until=2029, trend=10), census_cv=0.05)
    pushed, steady = (fans.scenarios[name].final.q50 for name in ("trend", "no_change"))
    assert np.log(pushed / steady) == pytest.approx(model.climate_effect, abs=0.02)


@pytest.mark.parametrize(
    ("truth", "census_cv", "reason"),
    [
        ({"s": -0.08}, None, "the counts trend."),
        ({"gamma": 0.5, "every": 3}, None, "the counts have gaps."),
        ({"gamma": 0.5}, 0.05, "the counts have a known error."),
        ({"gamma": 0.5, "cv": 0.5}, None, "trial forecasts"),
    ],
)
def test_the_fans_say_why_they_run_the_state_space_model(truth, census_cv, reason):
    fans = climate_fans(*weather_study(**truth), census_cv=census_cv, paths=200)
    assert fans.model == "state_space"
    assert reason in fans.model_reason


def test_a_regression_is_kept_where_it_forecasts_better():
    from tests.climate.simulated import study

    fans = climate_fans(*study(np.random.default_rng(1), 50, "ricker", c=0.0, k=0.6, sd=0.05), paths=200)
    assert fans.model in ("ricker", "beverton_holt")
    assert "trial forecasts" in fans.model_reason


@pytest.mark.parametrize(("unit", "threshold"), [("pairs", 2), ("index", 1.6)])
def test_the_default_threshold_is_no_fraction_of_a_bird(unit, threshold):
    counts = Series.of(range(2000, 2012), [3, 4, 3, 3, 4, 3, 3, 3, 4, 3, 3, 3], unit=unit)
    assert fit_state_space(counts, census_cv=0.3).below_threshold.threshold == pytest.approx(threshold, abs=0.1)
