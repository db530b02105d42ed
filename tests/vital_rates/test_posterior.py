"""The hand-written density and sampler, against slow obvious versions and against NumPyro."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import expit

from birddash.analysis import fit_vital_rates
from birddash.analysis.sampling import diagnose
from birddash.analysis.vital_rates import fit as fitting
from birddash.analysis.vital_rates import hamiltonian
from birddash.analysis.vital_rates.laplace import approximate
from birddash.analysis.vital_rates.likelihood import Likelihood
from birddash.analysis.vital_rates.priors import prior_density, prior_sd
from birddash.analysis.vital_rates.problem import pose
from birddash.analysis.vital_rates.records import Records
from birddash.data.captures import MArray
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
    records, rng = pose(study_of(tables), K=K).records, np.random.default_rng(1)
    links, recapture = rng.normal(0, 1, (3, 10, 3)), rng.normal(0, 1, 3)
    slow = [
        stats.poisson.logpmf(records.fledglings, records.females * np.exp(each[0])).sum()
        + stats.binom.logpmf(records.recruited, records.ringed, expit(each[1])).sum()
        + bird_by_bird(tables["captures"], expit(each[2]), expit(p))
        for each, p in zip(np.moveaxis(links, 2, 0), recapture, strict=True)
    ]
    np.testing.assert_allclose(np.diff(Likelihood(records)(links, recapture)[0]), np.diff(slow))


@EITHER
def test_the_gradient_is_the_slope_of_the_density(tables):
    laplace = approximate(pose(study_of(tables), K=K).records, K)
    at = laplace.sample(1, np.random.default_rng(1))
    nudges = 1e-6 * np.eye(at.size)
    slopes = (laplace.posterior(at + nudges)[0] - laplace.posterior(at - nudges)[0]) / 2e-6
    np.testing.assert_allclose(laplace.posterior(at)[1][:, 0], slopes, atol=1e-4)


def test_without_records_the_sampler_draws_from_the_priors():
    years, none = np.arange(3), np.zeros(3)
    empty = Records(years, np.array([50.0, 100, 150]), none, none, none, none, MArray(years, np.zeros((3, 3)), none))
    draws = hamiltonian.sample(approximate(empty, K), 250, np.random.default_rng(1)).draws
    laws = {
        "levels": stats.norm(0, 2),
        "slopes": stats.norm(0, 2),
        "sds": stats.halfnorm(),
        "correlations": stats.beta(2.5, 2.5, -1, 2),
        "recapture": stats.uniform(),
    }
    for name, law in laws.items():
        for values in np.atleast_2d(getattr(draws, name)):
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


def test_when_the_fast_sampler_fails_numpyro_takes_over_and_finds_the_same_posterior(monkeypatch, tmp_path):
    monkeypatch.setenv("BIRDDASH_JAX_CACHE", str(tmp_path))
    monkeypatch.setattr(fitting, "HMC_DRAWS", 300)
    fast = fit_vital_rates(study_of(GAPPY), K=K)
    monkeypatch.setattr(hamiltonian, "_PATH_LENGTH", 1e-9)
    monkeypatch.setattr(fitting, "HMC_DRAWS", 20)
    stuck, nuts = (fit_vital_rates(study_of(GAPPY), K=K, sampler=sampler) for sampler in ("hmc", "auto"))

    assert not stuck.convergence.converged
    assert stuck.caveats[0].startswith("Not converged")
    assert (fast.sampler, nuts.sampler, nuts.convergence.converged) == ("hmc", "nuts", True)
    for name, expected in nuts.parameters.items():
        error = np.sqrt(1 / nuts.convergence.ess[name] + 1 / fast.convergence.ess[name])
        assert fast.parameters[name].mean == pytest.approx(expected.mean, abs=4 * error * expected.sd), name
        assert fast.parameters[name].sd == pytest.approx(expected.sd, rel=0.15), name


def test_diagnostics_know_the_worth_of_autocorrelated_draws_and_chains_that_disagree():
    noise = np.random.default_rng(1).standard_normal((4, 5001))
    averaged = noise[:, 1:] + noise[:, :-1]  # ρ1 = ½, so each draw is worth half an independent one
    found = diagnose({"free": noise[:, 1:], "averaged": averaged})
    assert (found.converged, found.slowest, found.min_ess) == (True, "averaged", pytest.approx(10_000, rel=0.1))
    assert not diagnose({"apart": noise + np.array([[0], [0], [0], [1]])}).converged
    assert "stuck" in diagnose({"still": np.ones((4, 100))}).verdict
