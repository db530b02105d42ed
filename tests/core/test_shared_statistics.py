import tracemalloc

import numpy as np
import pytest
import scipy

from birddash.analysis.core import chunks, intervals
from birddash.analysis.core.fans import LEVELS, quantiles
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.core.lines import SLOPE, Line
from birddash.analysis.core.selection import akaike_weights


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_weighted_least_squares_agrees_with_statsmodels_whatever_the_units(rng):
    from statsmodels.regression.linear_model import OLS, WLS

    design, y, weights = rng.normal(size=(30, 3)), rng.normal(size=30), rng.uniform(0.2, 5, 30)
    units = np.array([1e-9, 1, 1e9])
    fit, truth = least_squares(design * units, y, weights), WLS(y, design, weights).fit()
    assert fit.rank == 3
    assert np.array(fit.intervals()) * units[:, None] == pytest.approx(truth.conf_int())
    assert least_squares(design, y).aicc == pytest.approx(-2 * OLS(y, design).fit().llf + 2 * 4 * 30 / (30 - 5))


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_repeated_and_empty_columns_lower_the_rank_and_leave_the_residuals(rng, form):
    design, responses = rng.normal(size=(20, 2)), rng.normal(size=(20, 7))
    fit = least_squares(form(np.column_stack([design, design.sum(axis=1), np.zeros(20)])), responses)
    assert (fit.rank, fit.freedom) == (2, 18)
    assert fit.rss == pytest.approx(np.linalg.lstsq(design, responses)[1])


def test_lines_fitted_at_once_are_those_fitted_one_by_one(rng):
    x, y = rng.normal(size=(2, 12, 5))
    truths = [scipy.stats.linregress(a, b) for a, b in zip(x.T, y.T, strict=True)]
    assert Line.fit(x, y).intercept == pytest.approx([each.intercept for each in truths])
    assert Line.fit(x, y).t(SLOPE) == pytest.approx([each.slope / each.stderr for each in truths])


def test_intervals_agree_with_scipy(rng):
    x, y = rng.normal(size=(2, 15))
    pearson = scipy.stats.pearsonr(x, y)
    assert intervals.correlation_interval(pearson.statistic, 15) == pytest.approx(pearson.confidence_interval())
    assert intervals.wilson(0.3, 40) == pytest.approx(scipy.stats.binomtest(12, 40).proportion_ci(method="wilson"))
    high = scipy.stats.ttest_1samp(x, 0).confidence_interval().high
    assert x.mean() + intervals.margin_of_mean(x) == pytest.approx(high)
    assert intervals.variance_interval(2, 10) == pytest.approx(20 / scipy.stats.chi2(10).ppf([0.975, 0.025]))


def test_akaike_weights_halve_with_each_two_log_two():
    ranked = akaike_weights({"worse": 1000 + 2 * np.log(2), "best": 1000})
    assert list(ranked) == ["best", "worse"]
    assert ranked["worse"] == pytest.approx((2 * np.log(2), 1 / 3))


@pytest.mark.parametrize("shape", [(1,), (41,), (3, 2, 100)])
def test_quantiles_are_numpys(rng, shape):
    draws = rng.normal(size=shape)
    assert quantiles(draws) == pytest.approx(np.quantile(draws, LEVELS, axis=-1))


def test_small_chunks_give_a_random_walks_known_fan_in_little_memory(rng, monkeypatch):
    monkeypatch.setattr(chunks, "VALUES_AT_ONCE", 1)
    paths, sizes, reports = 200_003, [], []

    def walk(size):
        sizes.append(size)
        position = rng.standard_normal((4, size)).cumsum(axis=0)
        return {"position": position, "up": position[-1] > 2, "always": np.ones(size, bool)}

    tracemalloc.start()
    found = chunks.simulate_in_chunks(walk, paths, 4, lambda _, done: reports.append(done))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(sizes) == paths and peak < paths * 8
    assert reports == sorted(reports) and reports[-1] > 0.99
    # Four standard errors are 0.024. Plain quantiles of such chunks would be 0.045 too narrow.
    assert found.quantiles["position"][:, -1] / 2 == pytest.approx(scipy.stats.norm.ppf(LEVELS), abs=0.024)
    assert found.means["up"] == pytest.approx(scipy.stats.norm.sf(1), abs=0.004)
    assert found.means["always"] == 1
