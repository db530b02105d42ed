import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.surveys import random_walks
from birddash.analysis import PlotModel, Prior, forecast_plot
from birddash.analysis.rarity.model import varies
from birddash.analysis.rarity.plots import fit_plots, posterior_means
from birddash.data import DataError, Series

COUNTS = np.array([9.0, 12, 7, 8, 5, 9, 4, 3, 5, 3])
windows = st.lists(st.integers(1, 500), min_size=10, max_size=10).map(lambda counts: np.array(counts, float))


def series(counts, years=None):
    return Series("plot", np.arange(len(counts)) if years is None else np.array(years), np.array(counts, float))


def kalman_posterior(counts, prior, draws=400_000):
    """Draws from the prior, weighted by a Kalman filter: no rotation and no grid."""
    rng = np.random.default_rng(1)
    s = rng.uniform(-1.2, 1, draws)
    process, counting = (rng.normal(0, scale, draws) ** 2 for scale in (prior.process, prior.counting))
    level, variance, log_weight = np.log(counts[0]), counting, 0
    for y in np.log(counts[1:]):
        level, variance = level + s, variance + process
        total = variance + counting
        log_weight = log_weight - (np.log(total) + (y - level) ** 2 / total) / 2
        level, variance = level + variance / total * (y - level), variance * counting / total
    weight = np.exp(log_weight - log_weight.max())
    return weight / weight.sum(), s, process, counting, level, variance


@pytest.mark.parametrize("prior", [Prior(), Prior(0.2, 0.6)])
def test_the_posterior_and_forecast_agree_with_a_weighted_kalman_filter(prior):
    weight, s, process, counting, level, variance = kalman_posterior(COUNTS, prior)
    rng = np.random.default_rng(2)
    kept = rng.choice(weight.size, 50_000, p=weight)
    last = rng.normal(level[kept], np.sqrt(variance[kept]))
    paths = last + rng.normal(s[kept], np.sqrt(process[kept]), (10, kept.size)).cumsum(axis=0)

    found = forecast_plot(series(COUNTS), PlotModel(prior=prior))

    assert (found.s, found.sigma2_p, found.sigma2_y) == pytest.approx([s, process, counting] @ weight, rel=0.05)
    assert found.extinction_risk == pytest.approx((paths.min(axis=0) < np.log(0.5)).mean(), abs=0.02)
    assert found.intervals["sigma2_y"][1] == pytest.approx(np.quantile(counting[kept], 0.975), rel=0.1)
    assert np.log(found.sizes[9, [0, 3, 6]]) == pytest.approx(np.quantile(last, [0.025, 0.5, 0.975]), abs=0.05)
    assert np.log(found.sizes[-1, [1, 3, 5]]) == pytest.approx(np.quantile(paths[-1], [0.1, 0.5, 0.9]), abs=0.1)


def test_intervals_are_calibrated_over_the_prior():
    rng, plots, prior = np.random.default_rng(3), 1500, Prior(0.3, 0.3)
    process, counting = np.abs(rng.normal(0, 0.3, (2, plots, 1)))
    counts = random_walks(rng, plots, 10, process, counting, trend=0.05)[1]
    low, high = np.moveaxis(fit_plots(counts, PlotModel(prior=prior), 1000, rng).intervals, 2, 0)
    truth = np.array([np.full(plots, 0.05), process[:, 0] ** 2, counting[:, 0] ** 2])
    assert ((low < truth) & (truth < high)).mean(axis=1) == pytest.approx(0.95, abs=4 * stats.bernoulli.std(0.95) / 38)


@pytest.mark.parametrize("years", [6, 10, 40])
@pytest.mark.parametrize("sds", [(1e-5, 0), (0, 0.3), (0.2, 0.2), (3, 3)])
@pytest.mark.parametrize("prior", [Prior(), Prior(3, 0.2)])
def test_halving_the_grids_step_changes_no_estimate_by_one_percent(years, sds, prior):
    counts = random_walks(np.random.default_rng(4), 4, years, *sds)[1]
    assert posterior_means(counts, prior) == pytest.approx(posterior_means(counts, prior, refine=2), rel=0.01, abs=0)


@given(windows, st.floats(-0.5, 0.5), st.sampled_from([1e-6, 1, 1e12]))
def test_a_unit_changes_nothing_a_trend_only_s_and_reversal_only_its_sign(counts, trend, unit):
    assume(varies(counts))
    changed = [counts, unit * counts * np.exp(trend * np.arange(10)), counts[::-1]]
    (s, *variances), tilted, backwards = posterior_means(np.array(changed), Prior()).T
    assert tilted == pytest.approx([s + trend, *variances], abs=1e-8)
    assert backwards == pytest.approx([-s, *variances], abs=1e-6)  # the flat priors have a variance of 1e7


@given(windows)
def test_risk_grows_with_time_and_with_the_threshold(counts):
    assume(varies(counts))
    low, high = (forecast_plot(series(counts), PlotModel(threshold=each), paths=500) for each in (0.5, 5))
    assert (np.diff(low.risk_by_year) >= 0).all()
    assert (high.risk_by_year >= low.risk_by_year).all()
    assert (np.diff(low.sizes) >= 0).all()


def test_a_window_has_no_zero_and_no_gap():
    years = [*range(1, 10), *range(11, 40)]
    counts = np.resize(COUNTS, len(years))
    counts[years.index(14)] = 0
    first, last = (forecast_plot(series(counts, years), PlotModel(latest=end), paths=100) for end in (False, True))
    assert (first.first_year, first.last_year, last.first_year) == (15, 24, 30)


@pytest.mark.parametrize(
    ("counts", "cause"),
    [([5] * 10, "same factor"), (2 ** np.arange(10), "same factor"), ([3, 4, 5], "run is 3"), ([0] * 12, "run is 0")],
)
def test_a_series_that_cannot_be_fitted_is_refused(counts, cause):
    with pytest.raises(DataError, match=cause):
        forecast_plot(series(counts))


@pytest.mark.parametrize("bad", [{"window": 5}, {"horizon": 0}, {"threshold": 0}, {"prior": Prior(1, 0)}])
def test_the_model_is_bounded(bad):
    with pytest.raises(DataError, match="must be"):
        PlotModel(**bad)
