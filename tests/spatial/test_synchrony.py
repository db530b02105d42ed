from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.measure import covers
from benchmarks.surveys import FAR, NEAR, SCALE_KM, simulated_species
from birddash.analysis import estimate_synchrony, survey_synchrony
from birddash.analysis.results import to_json
from birddash.analysis.synchrony.noise import log_poisson_variance
from birddash.analysis.synchrony.pairs import pair_blocks, year_influence
from birddash.data import DataError
from birddash.data.survey import Positions

QUICK = {"noise_check": False}


def patchy(seed, sites=14):
    """Counts with zeros, missed visits, a year that nobody counted and a site that never changes."""
    rng = np.random.default_rng(seed)
    data, positions = simulated_species(rng, sites, 30, poisson=True)
    data.counts[rng.random(data.counts.shape) < 0.1] = np.nan
    data.counts[3] = 7
    return data.within(excluding=[1960]), positions


def slow_pairs(data, positions):
    """Rows of correlation, shared changes, km and size."""
    changes = [
        {
            year: np.log(after / before)
            for year, last, before, after in zip(data.years[1:], data.years, row, row[1:], strict=False)
            if year == last + 1 and before > 0 and after > 0
        }
        for row in data.counts
    ]
    for a, b in combinations(range(len(changes)), 2):
        both = np.array([(changes[a][year], changes[b][year]) for year in changes[a] if year in changes[b]])
        if len(both) >= 8 and both.std(axis=0).min() > 0:
            km = np.hypot(*np.subtract(positions.by_site[data.sites[a]], positions.by_site[data.sites[b]]))
            yield np.corrcoef(both.T)[0, 1], len(both), km, np.nanmean(data.counts[[a, b]], axis=1).min()


def slow_fit(pairs, scale):
    r, weight, km, _ = pairs.T
    (drop, far), (misfit,), *_ = np.polyfit(np.exp(-km / scale), r, 1, w=np.sqrt(weight), full=True)
    return misfit, far + drop, far, np.average(r, weights=weight)


@pytest.mark.parametrize(("seed", "sites"), [(1, 14), (2, 14), (3, 70)])
def test_it_agrees_with_a_loop_over_pairs(seed, sites):
    data, positions = patchy(seed, sites)
    pairs = np.array(list(slow_pairs(data, positions)))
    scales = np.geomspace(np.quantile(pairs[:, 2], 0.05), pairs[:, 2].max(), 40)
    scale = min(scales, key=lambda scale: slow_fit(pairs, scale)[0])

    found = estimate_synchrony(data, positions, [0, 8, 15], **QUICK)

    assert found.scale_km == pytest.approx(scale)
    for index, threshold in enumerate(found.thresholds):
        kept = pairs[pairs[:, 3] >= threshold]
        assert found.pairs[index] == len(kept)
        fit = found.rho0[index], found.rho_inf[index], found.mean_correlation[index]
        assert fit == pytest.approx(slow_fit(kept, scale)[1:])


def test_without_the_bootstrap_the_estimates_are_the_same_and_have_no_intervals():
    whole, bare = (estimate_synchrony(*patchy(1), bootstrap=each, census_cv=0.05, **QUICK) for each in (True, False))
    assert (bare.rho0, bare.rise, bare.true_rho0) == (whole.rho0, whole.rise, whole.true_rho0)
    assert {end for each in vars(bare.intervals).values() for end in each or ()} == {None}


def test_a_long_survey_recovers_the_true_decay():
    found = estimate_synchrony(*simulated_species(np.random.default_rng(1), 60, 1500), **QUICK)
    assert (found.rho0[0], found.rho_inf[0]) == pytest.approx((NEAR, FAR), abs=0.04)
    assert found.scale_km == pytest.approx(SCALE_KM, rel=0.2)


def test_the_intervals_cover_the_truth():
    rng, studies = np.random.default_rng(2), 120
    found = [estimate_synchrony(*simulated_species(rng, 25, 30), noise_check=False) for _ in range(studies)]
    for key, truth in (("rho0", NEAR), ("rho_inf", FAR)):
        ends = np.array([getattr(each.intervals, key)[0] for each in found])
        assert np.mean([covers(each, truth) for each in ends]) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / studies)
        assert np.median(np.diff(ends)) < 1.5 * 3.92 * np.std([getattr(each, key)[0] for each in found])
    assert np.mean([each.trend != 0 for each in found]) < 0.12


def test_a_given_counting_error_is_taken_out_and_an_unknown_one_leaves_a_lower_bound():
    survey = simulated_species(np.random.default_rng(1), 40, 400, census_sd=0.2)
    known, unknown, too_large = (estimate_synchrony(*survey, census_cv=cv, **QUICK) for cv in (0.202, None, 0.5))
    assert known.rho0[0] < 0.4
    assert known.true_rho0 == pytest.approx(NEAR, abs=0.06)
    assert covers(known.intervals.true_rho0, NEAR) and np.ptp(known.intervals.true_rho0) < 0.2
    assert (unknown.true_rho0, unknown.intervals.true_rho0) == (None, (pytest.approx(known.intervals.rho0[0][0]), None))
    assert "all the yearly changes" in too_large.reasons["true_rho0"]


def test_a_years_influence_is_the_derivative_by_its_weight():
    changes = np.random.default_rng(3).normal(size=(2, 12))
    (pairs,) = pair_blocks(changes, [np.ones((2, 2))])
    moved = []
    for weights in 1 + 1e-6 * np.eye(12):
        covariance = np.cov(changes, aweights=weights)
        moved.append(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()) - pairs.correlation[0])
    assert year_influence(changes, pairs, slice(1))[0] == pytest.approx(np.array(moved) * 1e6, abs=1e-5)


def test_the_noise_check_explains_a_rise_from_poisson_counts_but_not_a_real_one():
    rng = np.random.default_rng(4)
    data, positions = simulated_species(rng, 40, 120, poisson=True)
    noisy = estimate_synchrony(data, positions)
    assert (noisy.trend, noisy.beyond_noise) == (1, False)
    assert noisy.noise_check.rise == pytest.approx(noisy.rise, abs=0.1)

    own_chance = np.exp(rng.normal(0, np.geomspace(0.8, 0.01, 40)[:, None], data.counts.shape))
    real = estimate_synchrony(replace(data, counts=rng.poisson(100 * (data.counts + 1) * own_chance) * 1.0), positions)
    assert (real.trend, real.beyond_noise) == (1, True)


def test_the_variance_of_a_log_poisson_count():
    means = np.array([0.7, 4, 300])
    draws = (np.random.default_rng(5).poisson(mean, 200_000) for mean in means)
    assert log_poisson_variance(means) == pytest.approx([np.log(each[each > 0]).var() for each in draws], rel=0.02)


@given(st.integers(0, 1000), st.sampled_from([1e-3, 1, 1e12]))
def test_neither_the_unit_nor_the_order_of_sites_matters(seed, unit):
    data, positions = patchy(seed)
    other = replace(data, sites=data.sites[::-1], counts=data.counts[::-1] * unit)
    first, second = (estimate_synchrony(each, positions, [0], **QUICK) for each in (data, other))
    assert (second.pairs, second.rho0) == (first.pairs, pytest.approx(first.rho0))


def test_a_seed_repeats_the_result():
    first, again, other = (to_json(estimate_synchrony(*patchy(1), seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert first["intervals"] != other["intervals"]


def test_a_threshold_that_no_pair_reaches_is_null_with_a_reason():
    found = estimate_synchrony(*patchy(1), [0, 1e6])
    assert (found.pairs[1], found.rho0[1], found.intervals.rho0[1], found.slope) == (0, None, None, None)
    assert {"rho0", "slope"} <= found.reasons.keys()
    assert "under 400 pairs" in found.flags[0]


def test_what_cannot_be_analysed_is_refused_with_its_cause():
    data, positions = patchy(1)
    with pytest.raises(DataError, match="three sites that each have 8 changes"):
        estimate_synchrony(data.within(1950, 1955), positions)
    with pytest.raises(DataError, match="in the site table"):
        estimate_synchrony(data, Positions({"elsewhere": (0, 0)}, geographic=False))
    with pytest.raises(DataError, match="equally far apart"):
        estimate_synchrony(data, Positions(dict.fromkeys(data.sites, (1, 1)), geographic=False))
    with pytest.raises(DataError, match="zero or more"):
        estimate_synchrony(data, positions, [np.nan])


def test_the_limit_counts_only_the_sites_that_can_be_used():
    data, positions = patchy(1)
    unplaced = tuple(f"unplaced {index}" for index in range(5001))
    large = replace(
        data, sites=data.sites + unplaced, counts=np.vstack([data.counts, np.tile(data.counts[-1], (5001, 1))])
    )
    assert estimate_synchrony(large, positions, **QUICK).rho0 == estimate_synchrony(data, positions, **QUICK).rho0
    with pytest.raises(DataError, match=r"5,0\d\d sites with a position .* at most 5,000"):
        estimate_synchrony(large, Positions(dict.fromkeys(large.sites, (0, 0)), geographic=False))


def test_one_refused_species_does_not_stop_the_rest():
    data, positions = patchy(1)
    found = survey_synchrony([replace(data, species="Absent", counts=0 * data.counts), data], positions)
    assert (list(found.species), list(found.refused)) == (["Simulated"], ["Absent"])
