"""The special cases, in the course's filter and smoother, against dense normal algebra with no code of theirs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from birddash.analysis.state_space import posterior_of
from birddash.analysis.state_space.draws import Followed
from birddash.analysis.state_space.filter import Parameters, run_filter
from birddash.analysis.state_space.smoother import draw_history
from birddash.analysis.state_space.special_cases import special_cases
from birddash.data import Climate, Series

DRAWS = 40_000
YEARS = np.array([2000, 2001, 2004, 2005, 2006, 2010, 2011, 2013])
COUNTS = np.array([120.0, 150, 90, 95, 70, 81, 60, 66])
CVS = np.array([0.05, 0.2, 0.1, 0.1, 0.3, 0.02, 0.1, 0.15])
WINTERS = Climate.of(np.arange(2000, 2014), np.random.default_rng(3).normal(size=14))
CELLS = [(0.0, 0.1, 0.0), (0.4, 0.3, 0.15), (1.4, 0.02, 0.4), (1e-4, 1.5, 0.01)]


def prior_of_states(first, gamma, sigma_p, years, winters=None):
    """The mean and covariance of X − c, from X as a linear map of independent standard normals."""
    rows, means = [np.eye(years + 2)[0]], [first]
    for year in range(1, years):
        push = np.zeros(years + 2)
        push[[year, -2, -1]] = sigma_p, 0.1, 0 if winters is None else 0.25 * (winters[year] - winters[1:].mean())
        rows.append((1 - gamma) * rows[-1] + push)
        means.append((1 - gamma) * means[-1])
    return np.array(means), np.array(rows) @ np.array(rows).T


def dense(gamma, sigma_p, error_variance, winters=None):
    logs, at = np.log(COUNTS) - np.log(COUNTS).mean(), YEARS - YEARS[0]
    mean, covariance = prior_of_states(logs[0], gamma, sigma_p, at[-1] + 1, winters)
    seen = covariance[np.ix_(at, at)] + np.diag(error_variance * np.ones(at.size))
    gain = covariance[:, at] @ np.linalg.inv(seen)
    likelihood = stats.multivariate_normal(mean[at], seen).logpdf(logs)
    return likelihood, mean + gain @ (logs - mean[at]), covariance - gain @ covariance[at]


def filtered(series, gamma, sigma_p, sigma_y, climate=None):
    counts = replace(Followed.of(series, None, climate).counts, sudden=False)
    variances = {"level_var": np.atleast_1d(sigma_p) ** 2, "error_var": sigma_y**2, "first_slope_var": 0.01}
    parameters = Parameters.of_walk(pull=gamma, first_level_var=1.0, **variances)
    return counts, parameters, run_filter(counts, parameters, keep=np.size(gamma) == 1)


def drawn(series, cell, climate=None):
    """The log likelihood, and draws of X − c."""
    counts, parameters, found = filtered(series, *cell, climate)
    history = draw_history(counts, parameters, found, np.random.default_rng(1), np.zeros(DRAWS, int))
    return found.log_likelihood[0], history.level + history.passing - counts.centre


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("climate", [None, WINTERS])
def test_likelihood_and_joint_draws_with_gaps_and_unequal_errors(cell, climate):
    likelihood, mean, covariance = dense(*cell[:2], np.log1p(CVS**2) + cell[2] ** 2, climate and climate.standardised)
    found, paths = drawn(Series.of(YEARS, COUNTS, se=CVS * COUNTS), cell, climate)
    sds = np.sqrt(covariance.diagonal())
    assert found == pytest.approx(likelihood, abs=1e-5)
    assert (paths.mean(axis=1) - mean) / sds == pytest.approx(0, abs=4 / DRAWS**0.5)
    assert np.abs((np.cov(paths) - covariance) / np.outer(sds, sds)).max() < 5 * np.sqrt(2 / DRAWS)


@pytest.mark.parametrize("regulated", [False, True])
def test_the_weights_give_the_evidence_that_sampling_the_prior_does(regulated):
    series, random, draws = Series.of(YEARS, COUNTS), np.random.default_rng(1), 100_000
    gamma, sds = random.uniform(0, 1.5, draws) * regulated, np.abs(random.normal(0, [[0.5], [0.2]], (2, draws)))
    likelihoods = filtered(series, gamma, *sds)[2].log_likelihood
    posterior, weights = special_cases(posterior_of(series))[regulated], special.softmax(likelihoods)
    assert posterior.points.log_evidence == pytest.approx(special.logsumexp(likelihoods) - np.log(draws), abs=0.04)
    assert np.sqrt(posterior.parameters.level_var).mean() == pytest.approx(weights @ sds[0], rel=0.03)
    assert posterior.parameters.pull.mean() == pytest.approx(weights @ gamma, rel=0.04)


def test_counts_with_zeros_against_importance_sampling():
    counts, draws, random = np.array([2.0, 0, 1, 4, 0, 1]), 400_000, np.random.default_rng(1)
    logs, exact, found = np.log(counts + 0.5), [], []
    for cell in (0.3, 0.6, 0.2), (0.0, 0.1, 0.1):
        states = random.multivariate_normal(*prior_of_states(logs[0] - logs.mean(), *cell[:2], 6), draws)
        means = np.exp(logs.mean() + states + random.normal(0, cell[2], states.shape))
        weights = (counts * np.log(means) - means).sum(axis=1)
        likelihood, paths = drawn(Series.of(range(6), counts), cell)
        exact.append(special.logsumexp(weights))
        found.append(likelihood)
        assert paths.mean(axis=1) == pytest.approx(special.softmax(weights) @ states, abs=0.04)
    assert np.diff(found) == pytest.approx(np.diff(exact), abs=0.05)
