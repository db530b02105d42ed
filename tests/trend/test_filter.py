"""The course's filter and smoother against dense normal algebra, which shares no code with them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import special, stats

from birddash.analysis.state_space import posterior_of, priors
from birddash.analysis.state_space.counts import STEP_CHANCE, Counts
from birddash.analysis.state_space.filter import Parameters, run_filter
from birddash.analysis.state_space.smoother import draw_history
from birddash.data import Series
from tests.trend.simulated import series

YEARS = np.array([0, 1, 2, 5, 6, 7, 9])
COUNTS = np.array([120.5, 150, 130, 95, 105, 81, 70])
WEATHER = np.random.default_rng(3).normal(size=10)
CELLS = {
    "steady": (0, 0, 0.02, 0.001, 1, 0.6, 1e-6),
    "one trend": (0.01, 0, 0.004, 0.002, 1, -0.2, 1e-3),
    "changing": (0.002, 0.001, 0.003, 0.001, 0.9, 0.4, 4e-3),
}
DRAWS = 20_000


def parameters(cell):
    return Parameters(*np.array([*cell[:-1], 2.0, cell[-1], 0.0, 0.0])[:, None])


def without_events(counts, **rest):
    return replace(counts, step_chance=0 * counts.step_chance, wild_chance=0 * counts.wild_chance, **rest)


def dense(cell, weather=None, steps=()):
    """The covariance of the levels and then the log sizes, from each as a linear map of independent normals."""
    level_var, slope_var, passing_var, _, damping, persistence, first_slope_var = cell
    noise = iter(np.eye(50))
    level, slope, effect = 2**0.5 * next(noise), first_slope_var**0.5 * next(noise), 0.25 * next(noise)
    passing = (passing_var / (1 - persistence**2)) ** 0.5 * next(noise)
    levels, sizes, lasting = [level], [level + passing], float(level_var / (level_var + passing_var) > 1 / 3)
    for year in range(1, 10):
        push = 0 if weather is None else weather[year] * effect
        level = level + slope + (level_var + 0.49 * (year in steps)) ** 0.5 * next(noise) + lasting * push
        slope = damping * slope + slope_var**0.5 * next(noise)
        passing = persistence * passing + passing_var**0.5 * next(noise) + (1 - lasting) * push
        levels.append(level)
        sizes.append(level + passing)
    rows = np.array(levels + sizes)
    return rows @ rows.T


def conditioned(covariance, logs, errors):
    """The log likelihood, and the mean and covariance of what `dense` describes."""
    seen = covariance[np.ix_(10 + YEARS, 10 + YEARS)] + np.diag(errors)
    gain = np.linalg.solve(seen, covariance[10 + YEARS]).T
    likelihood = stats.multivariate_normal(np.full(logs.size, logs[0]), seen).logpdf(logs)
    return likelihood, logs[0] + gain @ (logs - logs[0]), covariance - gain @ covariance[10 + YEARS]


def drawn(counts, cell):
    filtered = run_filter(counts, parameters(cell), keep=True)
    history = draw_history(counts, parameters(cell), filtered, np.random.default_rng(1), np.zeros(DRAWS, int))
    return filtered.log_likelihood[0], history


@pytest.mark.parametrize("weather", [None, WEATHER])
@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_without_events_the_likelihood_and_the_joint_draws_are_exact(cell, weather):
    counts = without_events(Counts.of(Series("", YEARS, COUNTS), 0.05), weather=weather)
    likelihood, mean, covariance = conditioned(dense(cell, weather), np.log(COUNTS), [cell[3] + np.log1p(0.0025)] * 7)
    found, history = drawn(counts, cell)
    states, sds = np.vstack([history.level, history.level + history.passing]), np.sqrt(np.diag(covariance))
    assert found == pytest.approx(likelihood, abs=1e-5)
    assert (states.mean(axis=1) - mean) / sds == pytest.approx(0, abs=4 / DRAWS**0.5)
    assert (np.cov(states) - covariance) / np.outer(sds, sds) == pytest.approx(0, abs=6 / DRAWS**0.5)


@pytest.mark.parametrize("factors", [[1, 1, 1, 1, 0.45, 0.45, 0.45], [1, 1, 1, 1, 2.5, 1, 1], [1] * 7])
def test_the_merged_filter_finds_events_as_the_sum_over_all_their_histories_does(factors):
    cell, logs = CELLS["one trend"], np.log(COUNTS * factors)
    counts = Counts.of(Series("", YEARS, COUNTS * factors))
    steps = np.zeros(len(counts))
    steps[YEARS[1:]] = 1 - (1 - STEP_CHANCE) ** np.diff(YEARS)
    chances = np.array([1 - steps - counts.wild_chance, steps, counts.wild_chance])
    cases = np.array([(0, *each) for each in product(range(3), repeat=6) if np.count_nonzero(each) <= 2])
    joint = [
        conditioned(dense(cell, steps=YEARS[each == 1]), logs, cell[3] + (each == 2))[0]
        + np.log(chances[each, YEARS]).sum()
        for each in cases
    ]
    found, history = drawn(counts, cell)
    assert found == pytest.approx(special.logsumexp(joint), abs=0.1)
    for case, flags in (1, history.step), (2, history.wild):
        assert flags[YEARS].mean(axis=1) == pytest.approx(special.softmax(joint) @ (cases == case), abs=0.1)


def test_poisson_counts_are_weighed_as_brute_force_weighs_them():
    birds, random = np.array([3.0, 0, 1, 4, 0, 0, 1]), np.random.default_rng(1)
    counts, exact, found = without_events(Counts.of(Series("", YEARS, birds))), [], []
    for cell in (0, 0, 0.01, 0.01, 1, 0.3, 1e-6), (0.1, 0, 0.3, 0.01, 1, 0.3, 1e-3), (0, 0, 1.0, 0.01, 1, 0, 1e-6):
        covariance = dense(cell)[np.ix_(10 + YEARS, 10 + YEARS)]
        sizes = random.multivariate_normal(np.full(7, np.log(3.5)), covariance, 200_000)
        weights = stats.poisson.logpmf(birds, np.exp(sizes + 0.1 * random.standard_normal(sizes.shape))).sum(axis=1)
        likelihood, history = drawn(counts, cell)
        exact.append(special.logsumexp(weights))
        found.append(likelihood)
        assert (history.level + history.passing)[YEARS].mean(axis=1) == pytest.approx(
            special.softmax(weights) @ sizes, abs=0.12
        )
    assert np.diff(found) == pytest.approx(np.diff(exact), abs=0.15)


def test_the_adaptive_weights_are_those_of_very_many_draws_from_the_prior():
    followed, random = posterior_of(series(s=-0.03, sigma_p=0.06, years=25)), np.random.default_rng(1)
    counts, regime = followed.followed.counts, random.choice(4, 40_000, p=priors.COURSE.chances)
    plain = priors.COURSE.parameters_at(random.standard_normal((8, 40_000)), regime, priors.scale_of(counts), False)
    weights, points = special.softmax(run_filter(counts, plain).log_likelihood), followed.points
    assert np.bincount(points.regime, points.weights) == pytest.approx(np.bincount(regime, weights), abs=0.07)
    for name in ("level_var", "passing_var", "error_var"):
        own, exact = np.sqrt(getattr(points.parameters, name)), np.sqrt(getattr(plain, name))
        assert points.weights @ own == pytest.approx(weights @ exact, rel=0.1)
