"""The hand-written density and the sampler, against slow obvious versions."""

import numpy as np
import pytest
from scipy import integrate, signal, stats
from scipy.special import expit

from birddash.analysis.sampling import diagnose, hamiltonian, warnings_of
from birddash.analysis.sampling.laplace import approximate
from birddash.analysis.vital_rates.posterior import Posterior
from birddash.analysis.vital_rates.priors import prior_density, prior_sd
from birddash.analysis.vital_rates.problem import Problem, prepare
from tests.vital_rates.studies import K, field_tables, study_of

WHOLE = field_tables(years=10)
GAPPY = WHOLE | {
    "counts": WHOLE["counts"].query("year != 2002"),
    "breeding": WHOLE["breeding"].query("year != 2004"),
    "captures": WHOLE["captures"].query("year != 2006"),
}
EITHER = pytest.mark.parametrize("tables", [WHOLE, GAPPY], ids=["whole", "gappy"])


def bird_by_bird(captures, survival, recapture):
    """The forward algorithm over alive and dead, from each bird's first capture."""
    total, searched = 0.0, set(captures.year)
    for _, caught in captures.groupby("individual").year:
        alive, dead = 1.0, 0.0
        for year in range(caught.min() + 1, 2000 + len(survival)):
            lives, seen = survival[year - 2001], recapture * (year in searched)
            alive, dead = alive * lives, dead + alive * (1 - lives)
            alive, dead = (alive * seen, 0) if year in caught.to_numpy() else (alive * (1 - seen), dead)
        total += np.log(alive + dead)
    return total


@EITHER
def test_the_likelihood_is_that_of_each_brood_cohort_and_bird(tables):
    records, rng = prepare(study_of(tables), K=K), np.random.default_rng(1)
    links, recapture = rng.normal(0, 1, (3, 10, 3)), rng.normal(0, 1, 3)
    slow = [
        stats.poisson.logpmf(records.fledglings, records.females * np.exp(each[0])).sum()
        + stats.binom.logpmf(records.recruited, records.ringed, expit(each[1])).sum()
        + bird_by_bird(tables["captures"], expit(each[2]), expit(p))
        for each, p in zip(np.moveaxis(links, 2, 0), recapture, strict=True)
    ]
    np.testing.assert_allclose(np.diff(Posterior(records).likelihood(links, recapture)[0]), np.diff(slow))


@EITHER
def test_the_gradient_is_the_slope_of_the_density(tables):
    laplace = approximate(Posterior(prepare(study_of(tables), K=K)))
    at = laplace.sample(1, np.random.default_rng(1))
    nudges = 1e-6 * np.eye(at.size)
    slopes = (laplace.posterior(at + nudges)[0] - laplace.posterior(at - nudges)[0]) / 2e-6
    np.testing.assert_allclose(laplace.posterior(at)[1][:, 0], slopes, atol=1e-4)


def test_without_records_the_sampler_draws_from_the_priors():
    none = np.zeros(3)
    posterior = Posterior(
        Problem(np.arange(3), 1, *[none] * 4, {}, none > 0, "", np.array([0.5, 1, 1.5]), K, "given", {})
    )
    positions, _ = hamiltonian.sample(laplace := approximate(posterior), 250, np.random.default_rng(1))
    lives = laplace.posterior.lives(positions)
    laws = {
        "levels": (stats.norm(0, 2), lives.intercepts + lives.slopes),
        "slopes": (stats.norm(0, 2), lives.slopes),
        "sds": (stats.halfnorm(), lives.sds),
        "correlations": (stats.beta(2.5, 2.5, -1, 2), lives.correlations),
        "recapture": (stats.uniform(), laplace.posterior.named(positions)["recapture"][:, None]),
    }
    for name, (law, draws) in laws.items():
        for values in draws.T:
            assert stats.kstest(values, law.cdf).statistic < 0.035, name  # the 0.1% point for 3,000 draws


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("adult_intercept", -30, 30),
        ("adult_slope", -30, 30),
        ("adult_sd", 0, 9),
        ("corr_a_b", -1, 1),
        ("recapture", 0, 1),
    ],
)
def test_the_drawn_priors_are_densities_with_the_stated_sd(name, low, high):
    x = np.linspace(low, high, 4001)
    total, mean, square = (integrate.simpson(x**power * prior_density(name, x), x=x) for power in range(3))
    assert (total, np.sqrt(square - mean**2)) == pytest.approx((1, prior_sd(name)), abs=1e-4)


def test_chains_that_never_agree_are_tried_again_and_then_reported(monkeypatch):
    monkeypatch.setattr(hamiltonian, "_MOST_STEPS", 1)
    laplace, stages = approximate(Posterior(prepare(study_of(GAPPY), K=K))), []
    _, convergence = hamiltonian.sample(laplace, 4, np.random.default_rng(1), lambda stage, _: stages.append(stage))
    assert warnings_of(convergence)[0].startswith("Not converged")
    assert "again" in stages[-1]


def test_diagnostics_are_those_of_arviz():
    from arviz_stats.base import array_stats

    rng = np.random.default_rng(1)
    draws = signal.lfilter([1], [1, -0.7], rng.standard_normal((8, 400))) * np.linspace(1, 1.6, 8)[:, None]
    found = diagnose({"x": draws})
    assert found.max_rhat == pytest.approx(array_stats.rhat(draws, chain_axis=0, draw_axis=1), abs=1e-4)
    assert found.min_ess == pytest.approx(array_stats.ess(draws, chain_axis=0, draw_axis=1), rel=0.03)


def test_diagnostics_know_the_worth_of_autocorrelated_draws_and_chains_that_disagree():
    noise = np.random.default_rng(1).standard_normal((4, 5001))
    averaged = noise[:, 1:] + noise[:, :-1]  # ρ1 = ½, so each draw is worth half an independent one
    found = diagnose({"free": noise[:, 1:], "averaged": averaged})
    assert (found.converged, found.slowest, found.min_ess) == (True, "averaged", pytest.approx(10_000, rel=0.1))
    assert not diagnose({"apart": noise + np.array([[0], [0], [0], [1]])}).converged
    assert "stuck" in diagnose({"still": np.ones((4, 100))}).verdict
