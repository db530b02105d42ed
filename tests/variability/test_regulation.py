import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import OLS, yule_walker
from statsmodels.tsa.arima_process import ArmaProcess

from benchmarks.calibration.regulation import simulate, study
from benchmarks.calibration.variability import covered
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


@given(st.lists(st.floats(-0.95, 0.95), min_size=1, max_size=5))
def test_partials_give_a_stationary_model_and_come_back_from_it(partials):
    b = autoregression.coefficients_of(np.array(partials))
    assert np.abs(np.roots([1, *-b])).max() < 1
    assert autoregression.partials_of(b) == pytest.approx(partials, abs=1e-6)


@pytest.mark.parametrize(("alpha", "years", "error"), [(1, 20, 0), (1, 40, 0.1), (3, 40, 0.1)])
def test_the_correction_removes_the_bias_of_short_series_and_counting_error(alpha, years, error):
    raw, corrected, truths = study(alpha, years, error, studies=120)
    assert np.median([fit.D for fit in raw]) > 1.2 * truths["D"]
    assert np.median([fit.D for fit in corrected]) == pytest.approx(truths["D"], rel=0.2)
    assert all(np.mean(covered(corrected, key, truth)) > 0.87 for key, truth in truths.items())


@pytest.mark.parametrize("error", [0, 0.2])
def test_the_intervals_hold_under_an_unknown_error(error):
    _, corrected, truths = study(1, 40, error, known=False, studies=120)
    assert all(np.mean(covered(corrected, key, truth)) > 0.85 for key, truth in truths.items())


def test_with_several_lags_the_coefficients_intervals_hold_those_of_least_squares_while_the_years_allow():
    regression = OLS(COUNTS[3:], np.column_stack([COUNTS[2:-1], COUNTS[1:-2], COUNTS[:-3], np.ones(37)])).fit()
    enough, few = (fit_regulation(SERIES.within(last=last), 3, 0.8).corrected.intervals for last in (2019, 1986))
    wider = (np.array([enough[f"b{lag}"] for lag in (1, 2, 3)]) - regression.conf_int()[:3]) * [-1, 1]
    assert wider.min() == pytest.approx(0, abs=1e-9)
    assert few["b1"] == few["b3"] == (None, None)


def test_a_series_too_short_for_its_alpha_is_flagged_or_refused():
    assert not fit_regulation(SERIES, 8, 0.9, replicates=0).too_short
    assert "too short" in fit_regulation(SERIES.within(last=1999), 8, 0.9).caveats[-1]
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
