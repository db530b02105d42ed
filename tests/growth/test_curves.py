from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import special

from birddash.analysis.growth import Parameters, growth_curves, growth_of_draws
from birddash.data import DataError, Rate
from birddash.data.kinds import RATE_NAMES
from tests.growth.lives import GULL, OWL, any_life, eigenvalue, mean_rates, sensitivities


def at_first(by_rate):
    return np.array([by_rate[rate][0] for rate in RATE_NAMES])


@given(any_life)
def test_lambda_and_elasticities_are_those_of_the_matrix(life):
    result, rates = growth_curves(life, 0.7), mean_rates(life, 0.7)
    growth = eigenvalue(life.age_at_maturity, *rates)
    assert at_first(result.rates) == pytest.approx(rates, rel=1e-6)
    assert result.lambda_[0] == pytest.approx(growth, rel=1e-6)
    expected = sensitivities(life.age_at_maturity, rates) * rates / growth
    assert at_first(result.elasticity) == pytest.approx(expected, rel=1e-3, abs=1e-7)


@given(any_life)
def test_the_slope_is_that_of_the_curve_and_parts_add_up(life):
    result = growth_curves(life, (0.5, 0.5 - 1e-4, 0.5 + 1e-4))
    assert result.dlambda_dn[0] == pytest.approx(np.diff(result.lambda_[1:])[0] / 2e-4, rel=1e-4, abs=1e-7)
    assert sum(result.dlambda_dn_part.values()) == pytest.approx(result.dlambda_dn)
    assert sum(result.variance_share.values()) == pytest.approx(1)
    assert life.age_at_maturity * result.elasticity["juvenile"] + result.elasticity["adult"] == pytest.approx(1)


@pytest.mark.parametrize("life", [OWL, GULL, replace(OWL, adult=Rate(1, -0.5, 3))], ids=["owl", "gull", "wide"])
def test_variance_shares_follow_from_the_covariance_of_the_rates(life):
    a, b, c = life.correlations
    nodes, weights = np.polynomial.hermite_e.hermegauss(70)
    grid = np.stack(np.meshgrid(nodes, nodes, nodes)).reshape(3, -1)
    mass = np.einsum("i,j,k->ijk", weights, weights, weights).ravel()
    noise = np.linalg.cholesky([[1, a, b], [a, 1, c], [b, c, 1]]) @ grid
    rates = (life.fecundity, life.juvenile, life.adult)
    links = [rate.intercept + rate.slope + rate.sd * z for rate, z in zip(rates, noise, strict=True)]
    covariance = np.cov([np.exp(links[0]) / 2, *special.expit(links[1:])], aweights=mass, ddof=0)
    slopes = sensitivities(life.age_at_maturity, mean_rates(life, 1))

    result, total = growth_curves(life, 1), slopes @ covariance @ slopes
    assert result.var_lambda[0] == pytest.approx(total, rel=1e-3)
    assert at_first(result.variance_share) == pytest.approx(slopes**2 * np.diag(covariance) / total, rel=1e-3)


def test_a_negative_covariance_is_kept():
    shares = growth_curves(replace(OWL, correlations=(-0.8, 0, 0)), 1).variance_share
    assert shares["covariance"][0] < -0.3
    assert at_first(shares).sum() > 1.3


def test_without_noise_there_are_no_shares_and_a_reason():
    result = growth_curves(replace(OWL, **{name: replace(getattr(OWL, name), sd=0) for name in RATE_NAMES}))
    assert not result.var_lambda.any()
    assert result.estimates["variance_share.adult.k"] is None
    assert "does not vary" in result.reasons["variance_share"]


def test_the_immigration_that_is_named_closes_the_gap_at_k():
    result = growth_curves(replace(GULL, adult=Rate(1.5, -0.6, 0.35)), 1)
    daughters, juvenile, adult = at_first(result.rates)
    assert eigenvalue(4, daughters, juvenile, adult + result.estimates["immigration"]) == pytest.approx(1)
    assert "immigrants per breeding female" in result.caveats[0]


@pytest.mark.parametrize("extreme", [Rate(30, 30, 5), Rate(-30, -30, 5), Rate(-30, -30, 0), Rate(30, 30, 0)])
@pytest.mark.parametrize("rate", RATE_NAMES)
def test_the_most_extreme_rates_that_a_file_may_hold_stay_finite(rate, extreme):
    result = growth_curves(replace(GULL, age_at_maturity=50, **{rate: extreme}), (0, 1, 10))
    assert np.isfinite([result.lambda_, result.dlambda_dn, *result.elasticity.values()]).all()


@pytest.mark.parametrize("at", [[], [-1], [11], [np.nan], [[1, 2]]])
def test_impossible_densities_are_refused(at):
    with pytest.raises(DataError, match="densities"):
        growth_curves(OWL, at)


def test_bands_are_the_quantiles_of_the_draws_own_curves():
    shifts, one = np.random.default_rng(1).normal(0, 0.2, 300), Parameters.of(GULL)
    tiled = {name: np.tile(getattr(one, name), (shifts.size, 1)) for name in ("slopes", "sds", "correlations")}
    draws = Parameters(4, one.intercepts + shifts[:, None] * [0, 0, 1], **tiled)
    each = [growth_curves(replace(GULL, adult=Rate(2.8 + shift, -0.6, 0.35)), 1).lambda_[0] for shift in shifts]
    result = growth_of_draws("Gull", draws, 1)
    assert result.intervals["lambda.k"] == pytest.approx(np.quantile(each, (0.025, 0.975)))
    assert result.lambda_[0] == pytest.approx(np.mean(each))
