"""What a fit finds, where the truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from birddash.analysis import fit_vital_rates
from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.results import to_json
from birddash.data import read
from birddash.topics.vital_rates import wording
from tests.vital_rates.studies import K, field_tables, study_of, with_cell


@pytest.fixture(scope="module")
def lack_bird():
    return fit_vital_rates(study_of(field_tables(years=25)), K=K, age_at_maturity=1)


def first_look(tables, **options):
    return fit_vital_rates(study_of(tables), K=K, sampler="laplace", **options)


@pytest.mark.parametrize("over_time", [-1.5, 1.5])
def test_a_rate_that_changes_while_the_counts_fall_is_not_put_down_to_density(over_time):
    counts = np.arange(145, 45, -5)
    fit = first_look(field_tables((0, 0, 0), counts=counts, effort=3, over_time=(0, 0, over_time)))
    assert excludes_zero(fit.intervals["adult_slope"])  # the paper's model is misled
    assert fit.rates["adult"].with_density == "unclear"
    assert not excludes_zero(fit.growth.intervals["dlambda_dn.k"])
    assert not excludes_zero(fit.life_history.interval("adult_slope"))
    assert wording.lack(fit).startswith("These data cannot tell")


def test_density_is_told_from_time_where_the_counts_also_go_up_and_down():
    counts = np.arange(145, 45, -5) + np.resize([35, -35], 20)
    fit = first_look(field_tables((0, 0, -1.2), counts=counts, effort=4, over_time=(0, 0, -2)))
    low, high = fit.rates["adult"].slope.interval
    assert -1.7 < low < -1.2 < high < -0.6
    assert fit.life_history.adult.intercept == pytest.approx(1.2, abs=0.35)
    assert fit.life_history.adult.sd < 0.3 < fit.parameters["adult_sd"].mean
    assert fit.intervals["adult_slope"][0] > -1.2


def test_the_true_parameters_are_recovered(lack_bird):
    truth = {"fecundity_intercept": np.log(5), "juvenile_intercept": np.log(0.25) + 1.2, "adult_intercept": 1.2}
    truth |= {"fecundity_slope": 0, "juvenile_slope": -1.2, "adult_slope": -1.2, "fecundity_sd": 0.15, "recapture": 0.6}
    for name, value in truth.items():
        found = lack_bird.parameters[name]
        assert abs(found.mean - value) < 3 * found.sd < 0.9, name
    assert [each.with_density for each in lack_bird.rates.values()] == ["unclear", "falls", "falls"]
    assert all(each.check.fits for each in lack_bird.rates.values())
    assert "corr_juvenile_adult" in lack_bird.unsettled
    assert "adult_slope" not in lack_bird.unsettled


def test_the_band_of_lambda_and_lacks_probability_follow_from_the_draws(lack_bird):
    lives, noise = lack_bird.lives, np.random.default_rng(1).standard_normal(500)
    noise = np.append(noise, -noise)[:, None] / noise.std()

    def mean(rate, n):
        at = ("fecundity", "juvenile", "adult").index(rate)
        link = lives.intercepts[:, at] + lives.slopes[:, at] * n + lives.sds[:, at] * noise
        return (np.exp(link) / 2 if rate == "fecundity" else expit(link)).mean(axis=0)

    def growth(fecundity_at, survival_at):
        return mean("adult", survival_at) + mean("juvenile", survival_at) * mean("fecundity", fecundity_at)

    assert lack_bird.growth.intervals["lambda.k"] == pytest.approx(np.quantile(growth(1, 1), [0.025, 0.975]), abs=0.015)
    fall = lack_bird.rates["adult"]
    ends = mean("adult", fall.grid[-1]) / mean("adult", fall.grid[0]) - 1
    assert fall.change.interval == pytest.approx(np.quantile(ends, [0.025, 0.975]), abs=0.01)
    lead = (growth(1.001, 1) - growth(1, 1.001)) / 0.001
    np.testing.assert_allclose(lack_bird.lack.survival_lead[::4], lead, atol=0.005)
    assert lack_bird.lack.p_survival_regulates > 0.99


def test_lack_is_rejected_for_a_bird_regulated_by_its_broods():
    fit = first_look(field_tables(slopes=(-0.9, 0, 0)))
    assert fit.lack.p_survival_regulates < 0.05
    assert wording.lack(fit).startswith("No: density acts more on fecundity")


@pytest.mark.parametrize("name", ["hoopoe", "red_backed_shrike"])
def test_the_real_studies_plainly_show_no_density_dependence(shared, name):
    fit = fit_vital_rates(read(shared / "data" / "studies" / name))
    assert wording.by_density(fit).startswith("These data show no clear change with density in any rate.")
    assert wording.lack(fit).startswith("These data cannot tell")


def test_a_mistyped_year_fails_the_check_of_its_own_data_set():
    tables = field_tables(years=30)
    fit = fit_vital_rates(study_of(tables, breeding=with_cell(tables["breeding"], 2010, fledglings=2000)), K=K)
    assert [each.check.fits for each in fit.rates.values()] == [False, True, True]
    assert 2010 in fit.rates["fecundity"].check.outside


def test_birds_that_skip_every_other_year_fail_the_check_of_the_captures():
    tables = field_tables(slopes=(0, 0, 0), recapture=0.9, effort=2)
    captures = tables["captures"]
    since_ringing = captures.year - captures.groupby("individual").year.transform("min")
    assert not first_look(tables | {"captures": captures[since_ringing % 2 == 0]}).rates["adult"].check.fits


def test_an_assumed_rate_is_held_fixed_and_named():
    fit = first_look(field_tables() | {"captures": None}, assumed={"adult": 0.45})
    assert fit.assumed == fit.life_history.assumed == ("adult",)
    assert expit(fit.life_history.adult.intercept) == pytest.approx(0.45)
    assert not [name for name in fit.parameters if "adult" in name or name == "recapture"]
    assert any("adult survival is assumed to be 0.45" in caveat for caveat in fit.caveats)
    assert fit.lack.p_adult_share_grows is None
    assert "needs adult captures" in fit.lack.reasons["p_adult_share_grows"]


def test_a_species_traits_supply_its_age_and_its_missing_survival():
    traits = pd.DataFrame({"species": ["Wood"], "age_at_maturity": [1.5], "adult_survival": [0.7]})
    life = first_look(field_tables() | {"captures": None, "life_history": traits}).life_history
    assert (life.age_at_maturity, expit(life.adult.intercept)) == (2, pytest.approx(0.7))


def test_a_labelled_first_look_comes_before_sampling_and_a_seed_repeats():
    study, events = study_of(field_tables(years=12)), []
    fit = fit_vital_rates(study, sampler="hmc", progress=lambda *each: events.append(each), preview=events.append)
    start, look, *sampling = events
    assert look.sampler == "laplace"
    assert look.caveats[0].startswith("First look")
    shares = [done for _, done in (start, *sampling)]
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert to_json(fit_vital_rates(study, sampler="hmc")) == to_json(fit)


def test_no_change_is_claimed_for_a_rate_seen_at_one_density():
    tables = field_tables(slopes=(0, 0, 0), years=8)
    assert "0% to 0%" not in wording.by_density(first_look(tables | {"breeding": tables["breeding"][:1]}))
    assert "cannot tell" in wording.by_density(first_look(tables | {"counts": tables["counts"].assign(count=50)}))
