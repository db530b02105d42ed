import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import OLS, yule_walker
from statsmodels.tsa.arima_process import ArmaProcess

from benchmarks.calibration.regulation import covered, simulate, study
from birddash.analysis import fit_regulation
from birddash.analysis.regulation import Regulation, autoregression
from birddash.analysis.results import from_json, to_json
from birddash.data import DataError, Series

COUNTS = 100 * (1 + simulate([0.7, 0, -0.1], 40, np.random.default_rng(1), 1)[0][0])
SERIES = Series.of(1980 + np.arange(40), COUNTS)


def test_the_longest_run_is_fitted_as_statsmodels_fits_it():
    fit = fit_regulation(SERIES.within(excluding=[1985]), 2.5, 0.8, replicates=0)
    b = yule_walker(COUNTS[6:], 3, method="mle", result_object=True).rho
    assert (fit.alpha, fit.years, fit.first_year, fit.generation_time) == (3, 34, 1986, pytest.approx(7))
    assert fit.uncorrected.b == pytest.approx(b)
    assert fit.uncorrected.return_time == pytest.approx(7 * 0.2 / (1 - b.sum()))


def test_simulations_are_stationary_from_the_first_year():
    b = np.array([0.9, -0.4, 0.3])
    noise = np.random.default_rng(1).standard_normal((8, 50_000))
    x = autoregression.simulate(autoregression.partials_of(b)[:, None], noise)
    expected = ArmaProcess(np.r_[1, -b]).acf(5)
    for first in (0, 3):
        assert np.cov(x)[first, first : first + 5] == pytest.approx(expected, abs=0.025)


@given(st.lists(st.floats(-1.2, 1.2), min_size=1, max_size=5))
def test_partials_exist_just_for_stationary_models(b):
    partials, radius = autoregression.partials_of(np.array(b)), np.abs(np.roots([1, *-np.array(b)])).max()
    if abs(radius - 1) > 1e-6:
        assert (partials is not None) == (radius < 1)
    if partials is not None:
        assert autoregression.coefficients_of(partials) == pytest.approx(b, abs=1e-6)


@pytest.mark.parametrize("years", [20, 40])
@pytest.mark.parametrize("alpha", [1, 3, 8])
def test_the_correction_reduces_the_bias_and_stays_stationary(alpha, years):
    fits, truths = study(alpha, years, 0, studies=150)
    raw, corrected = np.mean([[fit.uncorrected.D, fit.corrected.D] for fit in fits], axis=0) - truths["D"]
    assert abs(corrected) < 0.7 * raw
    raw, corrected = (
        np.array([[fit.uncorrected.sigma2_N, fit.corrected.sigma2_N] for fit in fits]).T / truths["sigma2_N"]
    )
    assert corrected.mean() > raw.mean()
    assert corrected.mean() == pytest.approx(1, abs=0.25)
    assert all(np.abs(np.roots([1, *-np.array(fit.corrected.b)])).max() < 1 for fit in fits)
    assert all(np.mean(covered(fits, key, truths[key])) > 0.89 for key in ("D", "b1", f"b{alpha}"))


def test_with_several_lags_the_coefficients_have_the_intervals_of_least_squares_while_the_years_allow():
    regression = OLS(COUNTS[3:], np.column_stack([COUNTS[2:-1], COUNTS[1:-2], COUNTS[:-3], np.ones(37)])).fit()
    enough, few = (fit_regulation(SERIES.within(last=last), 3, 0.8).corrected.intervals for last in (2019, 1986))
    assert np.array([enough[f"b{lag}"] for lag in (1, 2, 3)]) == pytest.approx(regression.conf_int()[:3])
    assert few["b1"] == few["b3"] == (None, None)


def test_a_series_too_short_for_its_alpha_is_flagged_or_refused():
    assert not fit_regulation(SERIES, 8, 0.9, replicates=0).too_short
    assert "too short" in fit_regulation(SERIES.within(last=1999), 8, 0.9).caveats[0]
    with pytest.raises(DataError, match="too short for an age at maturity of 8"):
        fit_regulation(SERIES.within(last=1988), 8, 0.9)


def test_a_steady_rise_leaves_the_return_time_open():
    fit = fit_regulation(Series.of(np.arange(1980, 2020), np.arange(40) * 30 + COUNTS), 1, 0.5)
    assert fit.corrected.intervals["gamma"][0] == 0
    assert fit.corrected.intervals["return_time"][1] is None
    assert to_json(from_json(Regulation, to_json(fit))) == to_json(fit)


@pytest.mark.parametrize(("age", "survival"), [(1, 1), (1, 85), (50, 0.5), (float("nan"), 0.5)])
def test_an_impossible_life_history_is_refused(age, survival):
    with pytest.raises(DataError, match="must be"):
        fit_regulation(SERIES, age, survival)
