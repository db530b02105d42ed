"""The filter, the smoother and the grid against dense normal algebra, which shares no code with them."""

import numpy as np
import pytest
from scipy import special, stats

from birddash.analysis.state_space.special_cases.grid import Grid
from birddash.analysis.state_space.special_cases.kalman import log_likelihood, run_filter, smooth
from birddash.analysis.state_space.special_cases.model import Observations, Parameters
from birddash.data import Climate, Series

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


def repeated(cell, times=1):
    return Parameters(*(np.full(times, value) for value in cell))


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("climate", [None, WINTERS])
def test_likelihood_and_smoothed_means_with_gaps_and_unequal_errors(cell, climate):
    data = Observations.of(Series.of(YEARS, COUNTS, se=CVS * COUNTS), climate=climate)
    winters = climate and climate.standardised
    likelihood, mean, _ = dense(*cell[:2], np.log1p(CVS**2) + cell[2] ** 2, winters)
    assert log_likelihood(data, repeated(cell)) == pytest.approx(likelihood, abs=1e-8)
    assert smooth(data, repeated(cell), run_filter(data, repeated(cell)))[0][:, 0] == pytest.approx(mean, abs=1e-8)


def test_drawn_paths_have_the_joint_covariance():
    data, cells = Observations.of(Series.of(YEARS, COUNTS), climate=WINTERS), repeated(CELLS[1], 40_000)
    paths = smooth(data, cells, run_filter(data, cells), np.random.default_rng(1))[0]
    covariance = dense(0.4, 0.3, 0.15**2, WINTERS.standardised)[2]
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    assert np.abs((np.cov(paths) - covariance) / scale).max() < 5 * np.sqrt(2 / 40_000)


@pytest.mark.parametrize("regulated", [False, True])
def test_the_grid_gives_the_evidence_that_sampling_the_prior_does(regulated):
    data, random, draws = Observations.of(Series.of(YEARS, COUNTS)), np.random.default_rng(1), 100_000
    gamma, sds = random.uniform(0, 1.5, draws) * regulated, np.abs(random.normal(0, [[0.5], [0.2]], (2, draws)))
    likelihoods = log_likelihood(data, Parameters(gamma, *sds))
    grid = Grid.of(data, regulated)
    assert grid.log_evidence == pytest.approx(special.logsumexp(likelihoods) - np.log(draws), abs=0.04)
    drawn, weights = grid.draw(20_000, random), special.softmax(likelihoods)
    assert drawn.sigma_p.mean() == pytest.approx(weights @ sds[0], rel=0.03)
    assert drawn.gamma.mean() == pytest.approx(weights @ gamma, rel=0.04)


def test_counts_with_zeros_against_importance_sampling():
    counts, cell, draws = np.array([2.0, 0, 1, 4, 0, 0]), (0.3, 0.6, 0.2), 400_000
    data, random = Observations.of(Series.of(range(6), counts)), np.random.default_rng(1)
    logs = np.log(counts + 0.5)
    states = random.multivariate_normal(*prior_of_states(logs[0] - logs.mean(), *cell[:2], 6), draws)
    means = np.exp(logs.mean() + states + random.normal(0, cell[2], states.shape))
    weights = (counts * np.log(means) - means).sum(axis=1)
    assert log_likelihood(data, repeated(cell)) == pytest.approx(special.logsumexp(weights) - np.log(draws), abs=0.05)
    smoothed = smooth(data, repeated(cell), run_filter(data, repeated(cell)))[0][:, 0]
    assert smoothed == pytest.approx(special.softmax(weights) @ states, abs=0.03)
