"""One species' index against a dense version, statsmodels, closed forms and simulation."""

import numpy as np
import pytest

from birddash.analysis import fit_index
from birddash.analysis.indices.species import fit_totals
from birddash.analysis.indices.trends import classify, slope_contrast
from tests.indices.surveys import dense_fit, simulated, site_counts


def values(estimates, key="value"):
    return np.array([getattr(each, key) for each in estimates.values()])


@pytest.mark.parametrize("weighting", ["none", "by site", "by site and year"])
def test_totals_and_their_covariance_are_those_of_the_dense_fit(weighting):
    rng = np.random.default_rng(2)
    table, years = simulated(rng, sites=14, years=8, mean=20, missing=0.3), np.array([1, 2, 3, 4, 7, 8, 9, 11]) + 2000
    weights = np.ones(table.shape) * (1 if weighting == "none" else rng.uniform(0.5, 4, (14, 1)))
    weights *= rng.uniform(0.9, 1.1, table.shape) if weighting == "by site and year" else 1
    totals, covariance, dispersion, rho = dense_fit(table, years, weights)
    index = fit_index(site_counts(table, years, weights=None if weighting == "none" else weights), base=2007)

    assert (index.overdispersion, index.serial_correlation) == pytest.approx((dispersion, rho), rel=1e-5)
    assert values(index.total) == pytest.approx(totals, rel=1e-6)
    assert index.log_covariance * np.outer(totals, totals) == pytest.approx(covariance, rel=1e-4)
    gradient = np.eye(8) / totals[4] - np.outer(totals, np.eye(8)[4]) / totals[4] ** 2
    assert values(index.index, "se") ** 2 == pytest.approx(np.diag(gradient @ covariance @ gradient.T), rel=1e-4)
    assert index.slope == pytest.approx(np.exp(np.polyfit(years, np.log(totals), 1)[0]))


def test_statsmodels_finds_the_same_means_at_the_same_correlation():
    import statsmodels.api as sm

    table = simulated(np.random.default_rng(3), sites=15, years=7, mean=20, missing=0.25)
    totals, _ = fit_totals(site_counts(table), weighted=False)
    site, year = np.nonzero(np.isfinite(table))

    class Held(sm.cov_struct.CovStruct):
        def update(self, params):
            pass

        def covariance_matrix(self, expected, index):
            return totals.serial_correlation ** np.abs(np.subtract.outer(*[year[site == index]] * 2)), True

    design = np.hstack([np.eye(15)[site], np.eye(7)[year, 1:]])
    peer = sm.GEE(table[site, year], design, site, family=sm.families.Poisson(), cov_struct=Held()).fit(ctol=1e-8)
    assert totals.serial_correlation > 0.1
    assert totals.expected[site, year] == pytest.approx(peer.fittedvalues, rel=1e-5)
    assert totals.overdispersion == pytest.approx((peer.resid_pearson**2).sum() / (site.size - 21), rel=1e-5)


def test_a_full_table_has_its_column_sums_as_totals():
    table = simulated(np.random.default_rng(4), missing=0)
    index = fit_index(site_counts(table))
    assert values(index.total) == pytest.approx(table.sum(axis=0))
    assert not index.filled_share.any()


def test_the_order_of_sites_the_unit_and_the_base_leave_the_trend_alone():
    rng = np.random.default_rng(5)
    table = simulated(rng)
    plain, other = fit_index(site_counts(table)), fit_index(site_counts(1000 * rng.permutation(table)), base=2006)
    assert (other.slope, other.slope_se) == pytest.approx((plain.slope, plain.slope_se))
    assert values(other.index) == pytest.approx(values(plain.index) / plain.index[2006].value)


def test_the_clustered_error_is_the_jackknifes():
    table = simulated(np.random.default_rng(6), sites=60, mean=30, trend_sd=0.05)
    without = [fit_totals(site_counts(np.delete(table, at, axis=0)), weighted=False)[0] for at in range(60)]
    slopes = np.log([each.yearly for each in without]) @ slope_contrast(without[0].counts.years)
    index = fit_index(site_counts(table))
    assert index.slope_se / index.slope == pytest.approx(np.sqrt(59) * slopes.std(), rel=0.08)
    assert index.slope_se > 1.3 * index.trim.slope_se


def test_the_last_ten_years_show_a_turn():
    table = simulated(np.random.default_rng(7), sites=150, years=25, slope=-0.03)
    index = fit_index(site_counts(table * np.exp(0.06 * np.maximum(np.arange(25) - 15, 0))))
    assert (index.recent.first_year, index.recent.class_, index.class_) == (
        2015,
        "moderate increase",
        "moderate decrease",
    )
    assert index.recent.slope == pytest.approx(np.exp(0.03), abs=4 * index.recent.slope_se)
    assert (
        1 < index.intervals["recent_ratio"][0] < index.recent.slope / index.slope < index.intervals["recent_ratio"][1]
    )


def test_where_sites_have_their_own_trends_the_interval_covers_and_trims_does_not():
    rng, covered, surveys = np.random.default_rng(8), [], 120
    for _ in range(surveys):
        index = fit_index(site_counts(simulated(rng, years=20, trend_sd=0.04, missing=0.2)))
        covered.append(
            [low < np.exp(-0.03) < high for low, high in (index.trim.intervals["slope"], index.intervals["slope"])]
        )
    of_model, between_sites = np.mean(covered, axis=0)
    assert of_model < 0.85
    assert between_sites == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / surveys))


def test_standard_errors_match_the_scatter_of_poisson_surveys():
    rng, surveys = np.random.default_rng(9), 200
    means = np.outer(rng.lognormal(2, 0.6, 40), np.exp(rng.normal(0, 0.2, 12)))
    means[rng.random(means.shape) < 0.4] = np.nan
    fits = [
        fit_index(site_counts(np.where(np.isnan(means), np.nan, rng.poisson(np.nan_to_num(means)))))
        for _ in range(surveys)
    ]
    logs = np.array([each.log_totals for each in fits])
    tolerance = 4 / np.sqrt(2 * surveys)
    assert np.mean([values(each.total, "se") for each in fits], axis=0) == pytest.approx(
        np.exp(logs).std(axis=0), rel=tolerance
    )
    scatter = (logs @ slope_contrast(fits[0].years)).std()
    assert np.mean([each.trim.slope_se / each.slope for each in fits]) == pytest.approx(scatter, rel=tolerance)


@pytest.mark.parametrize(
    ("low", "high", "name"),
    [
        (1.051, 1.2, "strong increase"),
        (1.001, 1.2, "moderate increase"),
        (0.96, 1.04, "stable"),
        (0.94, 1.01, "uncertain"),
        (0.99, 1.06, "uncertain"),
        (0.8, 0.999, "moderate decrease"),
        (0.8, 0.949, "strong decrease"),
    ],
)
def test_classes(low, high, name):
    assert classify(low, high) == name
