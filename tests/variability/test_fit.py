import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, stats

from benchmarks.calibration.variability import (
    covered,
    level_study,
    logistic_counts,
    logistic_fits,
    loglinear_counts,
    rejections,
    with_error,
)
from birddash.analysis import fit_variability
from birddash.analysis.results import from_json, to_json
from birddash.analysis.variability import Variability
from birddash.analysis.variability.density_dependence import RandomWalks
from birddash.analysis.variability.models import LOGISTIC, LOGLINEAR, regress
from birddash.data import DataError, Series, read

COUNTS = logistic_counts(0.6, 0.15, 40, np.random.default_rng(3), 1)[:, 0]


def series(counts, years=None):
    return Series.of(1980 + np.arange(len(counts)) if years is None else years, counts)


def ols(x, y):
    return sm.OLS(y, sm.add_constant(x)).fit()


def test_both_fits_match_statsmodels_and_never_bridge_a_gap():
    fit = fit_variability(series(COUNTS).within(excluding=[1990, 1991]), replicates=0)
    starts = np.r_[0:9, 12:39]
    now, then = COUNTS[starts], COUNTS[starts + 1]
    logistic, loglinear = ols(now, then / now - 1), ols(np.log(now), np.log(then))
    assert fit.transitions == 36
    assert (fit.logistic.r, fit.logistic.slope, fit.logistic.sigma2_e) == pytest.approx(
        (*logistic.params, logistic.scale)
    )
    assert (fit.loglinear.a, fit.loglinear.b, fit.loglinear.sigma2) == pytest.approx(
        (*loglinear.params, loglinear.scale)
    )
    assert "1990–1991" in " ".join(fit.caveats)


def test_aicc_uses_the_densities_of_next_years_count():
    fit, now, then = fit_variability(series(COUNTS), replicates=0), COUNTS[:-1], COUNTS[1:]
    logistic, loglinear = ols(now, then / now - 1), ols(np.log(now), np.log(then))
    normal = stats.norm(now * (1 + logistic.fittedvalues), now * np.sqrt(logistic.ssr / 39))
    lognormal = stats.lognorm(np.sqrt(loglinear.ssr / 39), scale=np.exp(loglinear.fittedvalues))
    expected = [-2 * law.logpdf(then).sum() + 6 + 24 / 35 for law in (normal, lognormal)]
    assert [fit.logistic.aicc, fit.loglinear.aicc] == pytest.approx(expected)
    assert fit.preferred == ("logistic", "loglinear")[np.argmin(expected)]


def test_the_drawn_laws_have_the_reported_cvs():
    fit, sizes = fit_variability(series(COUNTS), replicates=0), np.linspace(1e-3, 500, 5001)
    for model in (fit.loglinear, fit.logistic):
        area, mean, square = (integrate.simpson(model.stationary_density(sizes) * sizes**k, x=sizes) for k in range(3))
        assert (area, np.sqrt(square - mean**2) / mean) == pytest.approx((1, model.cv))
    assert np.sqrt(square - mean**2) / fit.logistic.K == pytest.approx(fit.logistic.cv_k)


@pytest.mark.parametrize("model", [LOGISTIC, LOGLINEAR])
def test_running_sums_give_the_refits_of_the_simulated_paths(model):
    counts, starts = COUNTS / 100, np.r_[0:9, 12:39]
    fit, noise = regress(model, counts, starts), np.random.default_rng(1).standard_normal((36, 3))
    fast = fit.refits(fit.line, noise)
    for column in range(3):
        x, y = [], []
        for start, draw in zip(starts, noise[:, column], strict=True):
            if start in (0, 12):
                count = counts[start]
            x.append(count if model is LOGISTIC else np.log(count))
            y.append(fit.line.intercept + fit.line.slope * x[-1] + np.sqrt(fit.line.variance) * draw)
            count *= 1 + y[-1] if model is LOGISTIC else np.exp(y[-1])
        slow = ols(np.array(x), np.array(y))
        assert [fast.intercept[column], fast.slope[column]] == pytest.approx(slow.params)
        assert fast.error((1, 0))[column] == pytest.approx(slow.bse[0])


def test_the_walks_statistics_match_a_regression_on_each_walk():
    years, starts, weights = np.r_[0:8, 20:30], np.r_[0:7, 8:17], (0.03, 0.2, 0.1)
    walks = RandomWalks.draw(years, starts, 4000, np.random.default_rng(1))
    logs = np.tensordot(weights, walks.parts, 1)
    slow = [ols(each[starts], each[starts + 1] - each[starts]).tvalues[1] for each in logs.T[:4]]
    assert walks.statistics(weights)[:4] == pytest.approx(slow)
    assert np.var(logs[8] - logs[7]) == pytest.approx(13 * 0.04 + 2 * 0.01, rel=0.1)


def test_intervals_cover_the_truth_when_regulation_is_weak():
    found = list(logistic_fits(logistic_counts(0.2, 0.1, 30, np.random.default_rng(5), 400)))
    for key, truth in {"r": 0.2, "K": 100, "cv_k": np.sqrt(0.025 * 0.975)}.items():
        assert np.mean(covered(found, key, truth)) == pytest.approx(0.95, abs=0.035), key
    assert np.median([each.r for each in found]) > 0.26
    assert np.median([each.r_corrected for each in found]) == pytest.approx(0.2, abs=0.04)


@pytest.mark.parametrize("error", [0, 0.15, 0.3])
def test_random_walks_fool_the_papers_test_but_not_ours_whether_the_error_is_given_or_not(error):
    rng = np.random.default_rng(4)
    counts = with_error(loglinear_counts(1, 0.15, 25, rng, 250), error, rng)
    (given, paper), unknown = rejections(counts, error).mean(axis=1), rejections(counts, None)[0].mean()
    assert max(given, unknown) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 250)
    assert paper > 0.33


def test_a_full_census_keeps_the_power():
    counts = loglinear_counts(0.3, 0.15, 30, np.random.default_rng(4), 200)
    assert rejections(counts, 0.02)[0].mean() > 0.8


def test_the_level_the_cv_and_the_noise_cover_the_truth_under_an_unknown_error():
    assert min(map(np.mean, level_study(0.5, 30, 0.1, known=False, studies=30))) > 0.8


def test_the_evidence_vanishes_at_the_tipping_point():
    tipping = fit_variability(series(COUNTS)).density_dependence.tipping_point
    below, above = (fit_variability(series(COUNTS), census_cv=tipping * k).density_dependence for k in (0.9, 1.1))
    assert below.p < 0.05 < above.p


def test_a_fall_to_zero_counts_for_the_logistic_only():
    counts = COUNTS.copy()
    counts[10] = 0
    fit = fit_variability(series(counts))
    assert (fit.transitions, fit.loglinear.transitions) == (38, 37)
    assert sum("1990" in caveat and "left out" in caveat for caveat in fit.caveats) == 2


@pytest.mark.parametrize(
    ("counts", "words"),
    [([3, 4, 5], "at least 5"), ([7] * 20, "hardly vary"), ([0] * 20, "no usable"), (2.0 ** np.arange(20), "exactly")],
)
def test_refusals_name_their_cause(counts, words):
    with pytest.raises(DataError, match=words):
        fit_variability(series(counts))


@pytest.mark.parametrize("power", [-60, 3, 60])
def test_the_unit_of_the_counts_changes_only_k(power):
    plain, scaled = (fit_variability(series(COUNTS * k), replicates=39).logistic for k in (1, 10**power))
    assert scaled.intervals["cv"] == pytest.approx(plain.intervals["cv"])
    assert np.array(scaled.intervals["K"]) / 10**power == pytest.approx(plain.intervals["K"])


def test_a_seed_repeats_and_the_result_survives_json():
    first, again, other = (to_json(fit_variability(series(COUNTS), seed=seed)) for seed in (1, 1, 2))
    assert first == again == to_json(from_json(Variability, first)) != other


def test_the_dipper_has_an_equilibrium_and_the_whooping_crane_none(shared):
    populations = read(shared / "data" / "counts.csv").populations
    dipper, crane = (fit_variability(populations[name]) for name in ("dipper_lyngdalselva", "whooping_crane_aransas"))
    assert round(dipper.logistic.K) == 81
    assert crane.logistic.K is None
    assert "No equilibrium is seen" in crane.logistic.reasons["K"]
