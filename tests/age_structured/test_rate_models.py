"""The rate models against lme4, slow likelihoods and known parameters."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

from birddash.analysis.age_structured.demography import AnnualRates, Demography
from birddash.analysis.age_structured.forms import FORMS, without_interaction
from birddash.analysis.age_structured.immigrants import UNIDENTIFIED, Arrivals, poisson_lognormal
from birddash.analysis.age_structured.population import WITH, WITHOUT, Choice, population_models
from birddash.analysis.age_structured.rate_models import fit_immigrant_forms, rate_models
from birddash.analysis.age_structured.rows import Rows, Yearly
from birddash.analysis.age_structured.shrinkage import shrinkage_of, steepened
from birddash.analysis.core.normals import square_root
from birddash.data import DataError, Dataset
from birddash.data.climate import Climate, climate_of
from tests.age_structured.made import annual_study


def demography_of(study):
    return Demography("Made", AnnualRates.of(study["annual_rates"], study["numbers"]))


def fitted(study, *others):
    return rate_models(demography_of(study), [climate_of(study["climate"]), *others])


def test_the_command_gives_what_lme4_gives(cli, shared):
    found = cli("rate-models", shared / "data/rate_models", "--json").json
    for rate, models in json.loads((shared / "reference/rate-models.json").read_text())["expect"].items():
        for form, expected in models.items():
            assert {key: found[rate][form][key] for key in expected} == pytest.approx(expected, rel=2e-4, abs=2e-3)


def test_each_likelihood_is_that_of_a_multivariate_normal_even_with_missing_rates():
    study = annual_study(classes=3, years=20)
    models = fitted(study.with_datasets(Dataset.of("annual_rates", study["annual_rates"].table.drop([4, 9, 10, 11]))))
    rows = models.yearly("survival").rows
    assert (rows.response.size, set(models.survival)) == (56, set(FORMS))
    for name, model in models.survival.items():
        a, c, b, k = (model.coefficients[term][rows.age] for term in ("intercept", "climate", "density", "k"))
        g = 1 / (1 + k * rows.climate) if "beverton" in name else np.exp(-k * rows.climate)
        covariance = model.year_sd**2 * np.equal.outer(rows.year, rows.year) + model.residual_sd**2 * np.eye(56)
        slow = stats.multivariate_normal(a + c * rows.climate + b * rows.density * g, covariance).logpdf(rows.response)
        assert model.log_likelihood == pytest.approx(slow)
        assert model.log_likelihood >= models.survival[without_interaction(name)].log_likelihood - 1e-6


@pytest.mark.parametrize("classes", [2, 8])
def test_known_parameters_are_found(classes):
    models = fitted(annual_study(classes, years=150, noise=0.03))
    found = models.survival["ricker_common"]
    for term, truth in {"climate": 0.1, "density": -0.01, "k": 0.3}.items():
        assert abs(found.coefficients[term][0] - truth) < 4 * found.standard_errors[term][0] < abs(truth)
    assert all(test.found for test in models.interaction.values())
    assert next(iter(population_models(models, Choice()))) == WITH


def test_the_residuals_of_the_projection_have_the_covariance_that_made_the_rates():
    choice = Choice("ricker_common", "ricker_common", "log_linear")
    noise = population_models(fitted(annual_study(2, years=190, size=5000)), choice)[WITH].noise
    truth = np.zeros((5, 5))
    truth[:2, :2] = truth[2:4, 2:4] = 0.01
    assert noise == pytest.approx(truth + 0.01 * np.eye(5), abs=4 * 0.02 * np.sqrt(2 / 190))
    assert noise[0, 1] > 0.004


def test_the_poisson_mixed_likelihood_is_its_integral():
    counts, means = np.array([0.0, 3, 40, 900]), np.log([2.0, 1, 55, 700])

    def slow(count, mean):
        def density(effect):
            return stats.poisson.pmf(count, np.exp(mean + effect)) * stats.norm.pdf(effect, 0, 0.4)

        return np.log(integrate.quad(density, -3, 3, points=[np.log(count + 0.5) - mean])[0])

    assert poisson_lognormal(counts, means, 0.4)[0] == pytest.approx(sum(map(slow, counts, means)), abs=1e-5)


def test_a_ceiling_is_found_where_there_is_one_and_flagged_where_there_is_none():
    rng = np.random.default_rng(3)
    climate, local = rng.normal(size=150), rng.uniform(20, 120, 150)

    def logistic(means):
        rows = Rows(rng.poisson(means).astype(float), np.arange(150), np.zeros(150, int), climate, local, 1)
        return fit_immigrant_forms(rows)["logistic"]

    bounded = 60 / (1 + np.exp(-5 - 0.8 * climate + 0.06 * local))
    found = logistic(bounded)
    assert (found.U, found.theta0, found.theta1, found.B) == pytest.approx((60, -5, -0.8, 0.06), rel=0.15)
    assert found.caveats == ()
    drawn = Arrivals(found, square_root(found.covariance) @ rng.normal(size=(4, 500)))(local[:, None], climate[:, None])
    assert (np.abs(drawn.mean(axis=1) - np.log(bounded)) < 4 * drawn.std(axis=1)).all()
    assert drawn.std(axis=1).max() < 0.2

    assert logistic(np.exp(4 + 0.2 * climate - 0.01 * local)).caveats == (UNIDENTIFIED,)


def test_the_slope_and_the_noise_that_a_normal_posterior_flattens_are_restored():
    rng, years, variance, error = np.random.default_rng(1), 4000, 0.3**2 + 0.2**2, 0.2
    climate = rng.normal(size=years)
    seen = rng.normal(0.3 * climate, np.sqrt(0.2**2 + error))
    share = variance / (variance + error)

    def yearly(links):
        return Yearly(links[:, None], links[:, None], np.zeros(years), climate)

    draws = [yearly(rng.normal(share * seen, np.sqrt(share * error))) for _ in range(20)]
    flat = np.polyfit(climate, share * seen, 1)[0]
    link, left = steepened(lambda _, E: flat * E, flat * climate[None], shrinkage_of(yearly(share * seen), draws))
    assert flat < 0.15
    assert (link(0, 1) - link(0, 0)).item() == pytest.approx(0.3, abs=4 * np.sqrt((0.04 + error) / years))
    assert left.item() == pytest.approx(0.2**2, abs=0.015)


def test_every_variable_is_ranked_on_the_same_years():
    study, years = annual_study(), np.arange(1980, 2016)
    wind = Climate.of(years, np.random.default_rng(5).normal(size=36), "wind")
    short = Climate.of(years[10:], np.arange(26), "ice")
    models = rate_models(demography_of(study), [wind, climate_of(study["climate"]), short])
    ranking = models.ranking["survival"]
    assert (ranking[0].variable, ranking[0].delta_aicc) == ("temperature", 0)
    assert sum(row.weight for row in ranking) == pytest.approx(1)
    assert [row.form for row in ranking].count("age") == 1
    assert "temperature explains survival better than wind does." in models.caveats
    assert any(caveat.startswith("ice is not ranked") for caveat in models.caveats)


def test_a_chosen_form_stands_in_both_variants_less_its_interaction():
    variants = population_models(fitted(annual_study(k=0)), Choice("ricker", "age", "logistic"))
    assert list(variants) == [WITH, WITHOUT]
    assert variants[WITHOUT].forms == {"survival": "by_age", "recruitment": "age", "immigrants": "log_linear"}


def test_a_year_left_out_takes_the_steps_on_both_sides_with_it():
    study = annual_study()
    narrowed = demography_of(study).within(1985, 2010, excluding={2000})
    assert rate_models(narrowed, [climate_of(study["climate"])]).years == "1985–1998, 2001–2009"


@pytest.mark.parametrize(
    ("kind", "change", "reason"),
    [
        ("annual_rates", lambda table: table[table["year"] < 1984], "at least 5 are needed"),
        ("annual_rates", lambda table: table.assign(survival=0.5), "same in every year"),
        ("annual_rates", lambda table: table.assign(age=table["age"] * 2), "Number them 1, 2"),
        ("annual_rates", lambda table: table.assign(recruitment=np.nan), "no recruitment"),
        ("numbers", lambda table: table.assign(local=table["total"] + 1), "more local birds"),
        ("numbers", lambda table: table.assign(total=1e12), "Check them"),
        ("climate", lambda table: table.assign(year=table["year"] - 100), "no usable changes"),
    ],
)
def test_rates_that_cannot_be_modelled_are_refused_with_the_reason(kind, change, reason):
    study = annual_study()
    with pytest.raises(DataError, match=reason):
        fitted(study.with_datasets(Dataset.of(kind, change(study[kind].table))))
