"""The projection against closed forms and a slow simulation of single birds."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logit

from birddash.analysis.age_structured.lasting_climate import aftermath, at_equilibrium
from birddash.analysis.age_structured.projection import equilibrium, expected_step, simulate_alike
from tests.age_structured.made import arrivals, population, response


def run(model, start, climate, seed=1):
    return simulate_alike({"": model}, {"": np.array(start, float)}, climate, np.random.default_rng(seed))[""]


def leslie(survival, recruitment):
    matrix = np.diag(survival[:-1], k=-1)
    matrix[-1, -1] = survival[-1]
    matrix[0] += recruitment
    return matrix


@pytest.mark.parametrize("classes", range(2, 9))
def test_without_density_dependence_means_and_variances_are_those_of_a_branching_process(classes):
    survival, recruitment = np.linspace(0.4, 0.7, classes), np.linspace(0.2, 0.5, classes)
    model = population(response(logit(survival)), response(np.log(recruitment)), arrivals(np.log(6)))
    matrix, newcomers, paths = leslie(survival, recruitment), 6 * np.eye(classes)[0], 6000
    mean = expected = np.arange(classes) + 5.0
    covariance = np.zeros((classes, classes))
    final = run(model, mean, np.zeros((paths, 8))).numbers[-1]
    for _ in range(8):
        chance = leslie(survival * (1 - survival), recruitment) @ mean + newcomers
        mean, covariance = matrix @ mean + newcomers, matrix @ covariance @ matrix.T + np.diag(chance)
        expected = expected_step(model, expected.reshape(-1, 1), np.zeros((1, 1)))[0]

    assert expected[:, 0] == pytest.approx(mean)
    assert (np.abs(final.mean(axis=1) - mean) < 4 * np.sqrt(np.diag(covariance) / paths)).all()
    assert final.sum(axis=0).var() == pytest.approx(covariance.sum(), rel=4 * np.sqrt(2 / paths))


def test_the_equilibrium_of_constant_rates_solves_the_linear_equation():
    survival, recruitment = np.array([0.4, 0.6, 0.5]), np.array([0.1, 0.3, 0.2])
    model = population(response(logit(survival)), response(np.log(recruitment)), arrivals(np.log(30), climate=0.2))
    for winter in (-2.0, 0.0, 1.0):
        arriving = 30 * np.exp(0.2 * winter)
        steady = np.linalg.solve(np.eye(3) - leslie(survival, recruitment), [arriving, 0, 0])
        share = arriving / steady.sum()
        assert equilibrium(model, np.array([winter]), 100)[0, :, 0] == pytest.approx(steady, rel=1e-5)
        # Only the immigrants do not scale with N, so γ is their share.
        found = [each.item() for each in at_equilibrium(model, np.array([winter]), 100).values()]
        assert found == pytest.approx([steady.sum(), share, 0.2 * share, share], rel=1e-4)


def test_a_closed_population_with_ricker_recruitment_has_closed_forms():
    s, a, c, b, k = 0.6, 0.3, 0.1, 0.01, 0.25
    model = population(response(logit([s, s])), response([a, a], c, -b, k))
    winters = np.array([-2.0, 0.0, 2.0])
    room = a + c * winters - np.log(1 - s)
    size, gamma, big_gamma, _ = (each[:, 0] for each in at_equilibrium(model, winters, 100).values())
    assert size == pytest.approx(room * np.exp(k * winters) / b, rel=1e-5)
    assert gamma == pytest.approx((1 - s) * room, rel=1e-4)
    assert big_gamma == pytest.approx((1 - s) * (c + k * room), rel=1e-4)

    _, _, drop, years, _ = aftermath(model, winters[1:], -2.0, 100).values()
    for at, (usual, before) in enumerate(zip(winters[1:], size[1:], strict=True)):
        sizes = [before]
        while len(sizes) == 1 or sizes[-1] < 0.95 * before:
            winter = usual if sizes[1:] else -2.0
            sizes.append(sizes[-1] * (s + math.exp(a + c * winter - b * sizes[-1] * math.exp(-k * winter))))
        assert drop[at, 0] == pytest.approx(1 - sizes[1] / before, rel=1e-4)
        assert years[at, 0] == len(sizes) - 2 > 0


def test_a_large_population_without_noise_settles_where_the_algebra_says():
    model = population(response([1.0, 1.0], density=-1e-8), response([-1.0, -1.0]), arrivals(np.log(2e7)))
    steady = brentq(lambda n: n * (expit(1 - 1e-8 * n) + np.exp(-1)) + 2e7 - n, 1e6, 1e10)
    assert run(model, [1e6, 1e6], np.zeros((5, 80))).total[-1] == pytest.approx(steady, rel=1e-3)


def test_growth_that_nothing_halts_has_no_equilibrium_and_does_not_overflow():
    model = population(response([2.0, 2.0]), response([1.0, 1.0]))
    assert np.isnan(equilibrium(model, np.zeros(1), 100)).all()
    assert (run(model, [50, 50], np.zeros((3, 150))).total > 0).all()


def bird_by_bird(rng, ages, winters, noise):
    """Eqs 7–12 of the paper, for the model in the test below."""
    for winter in winters:
        residuals, total, following = rng.multivariate_normal(np.zeros(7), noise, method="cholesky"), len(ages), []
        for age in ages:
            survival = (0.6, 1.0, 0.8)[age] + 0.1 * winter - 0.03 * total * math.exp(-0.3 * winter)
            if rng.random() < 1 / (1 + math.exp(-survival - residuals[age])):
                following.append(min(age + 1, 2))
            recruitment = (-1.2, -0.7, -0.9)[age] + 0.2 * winter - 0.02 * total / (1 + 0.2 * winter)
            following += [0] * rng.poisson(math.exp(recruitment + residuals[3 + age]))
        expected = 12 / (1 + math.exp(-2 - 0.5 * winter) * math.exp(0.1 * len(following)))
        immigrants = rng.poisson(expected * math.exp(residuals[6]))
        ages = following + [0] * immigrants
    return [*np.bincount(ages, minlength=3), immigrants]


def test_the_projection_agrees_with_a_simulation_of_single_birds():
    noise, winters, slow_paths = 0.3**2 * (0.3 * np.eye(7) + 0.7), [0.5, -2, 1, 2, -1, 0.3], 2500
    model = population(
        response([0.6, 1.0, 0.8], 0.1, -0.03, 0.3),
        response([-1.2, -0.7, -0.9], 0.2, -0.02, 0.2, "beverton_holt"),
        arrivals(np.log(12) + 2, 0.5, -0.1, ceiling=12),
        noise,
    )
    rng = np.random.default_rng(2)
    slow = np.array([bird_by_bird(rng, [0] * 10 + [1] * 6 + [2] * 4, winters, noise) for _ in range(slow_paths)]).T
    paths = run(model, [10, 6, 4], np.tile(winters, (40_000, 1)))
    fast = np.vstack([paths.numbers[-1], paths.immigrants[-1]])

    assert (np.abs(fast.mean(axis=1) - slow.mean(axis=1)) < 4 * slow.std(axis=1) / np.sqrt(slow_paths)).all()
    assert fast.std(axis=1) == pytest.approx(slow.std(axis=1), rel=5 / np.sqrt(2 * slow_paths))
    assert np.corrcoef(fast) == pytest.approx(np.corrcoef(slow), abs=4 / np.sqrt(slow_paths))
