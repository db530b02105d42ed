"""The projection against matrix algebra, and against a slow obvious version."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from birddash.analysis import Impact, assess_impact, impact_baseline
from birddash.analysis.growth.forward import environment, simulate_females
from birddash.analysis.growth.presets import preset
from birddash.analysis.impact.chance import binomial, poisson
from birddash.analysis.impact.outcome import size_ratios
from birddash.data import DataError
from tests.impact.birds import bird_by_bird, dominant, matrix, table, tern

STEADY = tern(noise=0)
EVEN_NORMALS = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)


def exactly(impact, rates=STEADY, pairs=1000, years=30):
    return assess_impact(impact_baseline(rates, pairs=pairs), impact, years=years, paths=100, demographic_noise=False)


def by_matrix(projections, after=lambda year, birds: birds):
    """Pairs in each year, from 1,000 at the stable ages."""
    birds, pairs = dominant(matrix(STEADY))[1] * 2000, [1000]
    for year, projection in enumerate(projections, start=1):
        birds = after(year, projection @ birds)
        pairs.append(birds[-1] / 2)
    return pairs


@pytest.mark.parametrize("mean", [0, 0.3, 4, 9.9, 10.1, 60, 5000])
def test_shared_luck_is_poisson(mean):
    counts = poisson(np.full(EVEN_NORMALS.size, float(mean)), EVEN_NORMALS)
    values = np.unique(counts)
    assert [np.mean(counts <= value) for value in values] == pytest.approx(stats.poisson.cdf(values, mean), abs=0.002)


@pytest.mark.parametrize(("birds", "survival"), [(0, 0.5), (7, 0), (7, 1), (3, 0.4), (21, 0.5), (90, 0.95), (900, 0.9)])
def test_shared_luck_is_binomial(birds, survival):
    counts = binomial(*np.outer([birds, survival], np.ones(EVEN_NORMALS.size)), EVEN_NORMALS)
    values = np.unique(counts)
    expected = stats.binom.cdf(values, birds, survival)
    assert [np.mean(counts <= value) for value in values] == pytest.approx(expected, abs=0.002)
    assert (np.diff(counts) >= 0).all()


@given(
    st.lists(st.floats(0.3, 0.9), min_size=1, max_size=6),
    st.floats(0.5, 0.9),
    st.floats(0.5, 4),
    st.tuples(*[st.floats(-0.05, 0.1)] * 3),
)
def test_without_noise_the_growth_ratio_is_that_of_the_two_matrices(immature, adult, productivity, drops):
    rates = table((productivity, 0), [(each, 0) for each in immature], (adult, 0))
    impact = Impact(adult_survival_drop=drops[0], immature_survival_drop=drops[1], productivity_drop=drops[2])
    result = exactly(impact, rates, years=120)
    growth, changed = dominant(matrix(rates))[0], dominant(matrix(rates, *drops))[0]
    assert result.baseline.q50 == pytest.approx(1000 * growth ** np.arange(121), rel=1e-9)
    assert result.lambda_ratio == pytest.approx(changed / growth, rel=1e-9)
    assert result.size_ratios[2, -1] / result.size_ratios[2, -2] == pytest.approx(changed / growth, rel=1e-6)
    assert result.growth_ratio == pytest.approx(changed / growth, abs=0.003)  # the first years, while the ages settle


def test_drops_act_from_their_first_year_to_their_last():
    drops = {"adult_survival_drop": 0.05, "immature_survival_drop": 0.1, "productivity_drop": 0.3}
    result = exactly(Impact(**drops, first_year=5, last_year=12))
    expected = by_matrix(
        [matrix(STEADY, *drops.values()) if 5 <= year <= 12 else matrix(STEADY) for year in range(1, 31)]
    )
    assert result.impacted.q50 == pytest.approx(expected)
    assert result.growth_ratio == pytest.approx((expected[-1] / result.baseline.final.q50) ** (1 / 26))


def rebred(birds):
    return np.array([birds[-1] * 0.4, *birds[1:]])


@pytest.mark.parametrize(
    ("impact", "after"),
    [
        (Impact(deaths=30), lambda _, birds: rebred(birds - [0, 0, 0, 30])),
        (Impact(deaths=-30), lambda _, birds: rebred(birds + np.array([0, 0, 0, 30]))),
        (Impact(deaths=30, proportional=True), lambda _, birds: rebred(birds * [1, 1, 1, 1 - 30 / 2000])),
        (Impact(deaths=30, victims="all"), lambda _, birds: birds * (1 - 30 / birds[1:].sum())),
        (Impact(releases=50, last_year=9), lambda year, birds: birds + np.array([50 * (year <= 9), 0, 0, 0])),
        (Impact(releases=50, released_as="adults"), lambda _, birds: rebred(birds + np.array([0, 0, 0, 50]))),
        (
            Impact(catastrophe=0.4, catastrophe_year=7),
            lambda year, birds: rebred(birds * [1, 1, 1, 1 - 0.4 * (year == 7)]),
        ),
        (Impact(catastrophe=0.4, victims="all", first_year=3), lambda year, birds: birds * (1 - 0.4 * (year == 3))),
    ],
)
def test_birds_killed_saved_and_released_follow_the_matrix(impact, after):
    assert exactly(impact).impacted.q50 == pytest.approx(by_matrix([matrix(STEADY)] * 30, after))


def test_random_catastrophes_strike_as_often_as_their_chance():
    annual = table((0.8, 0), [(0.5, 0)], (0.8, 0))
    impact = Impact(catastrophe=0.5, catastrophe_chance=0.1)
    result = assess_impact(
        impact_baseline(annual, pairs=1000), impact, years=10, threshold=999, demographic_noise=False
    )
    assert result.impacted_risk.below_threshold == pytest.approx(1 - 0.9**10, abs=0.027)
    assert result.size_ratio == pytest.approx(0.5)


def test_an_uncertain_impact_spreads_the_ratio_as_its_normal_error_does():
    impact = Impact(adult_survival_drop=0.02, uncertainty=0.25)
    result = assess_impact(impact_baseline(STEADY, pairs=1000), impact, paths=20_000, demographic_noise=False)
    ends = [exactly(Impact(adult_survival_drop=0.02 * (1 + z * 0.25))).size_ratio for z in (1.96, -1.96)]
    assert result.intervals["size_ratio"] == pytest.approx(ends, rel=0.015)


@pytest.mark.parametrize(
    ("pairs", "impact", "slow"),
    [
        (15, Impact(deaths=1), {"deaths": 1}),
        (400, Impact(deaths=12, victims="all"), {"deaths": 12, "all_ages": True}),
        (400, Impact(immature_survival_drop=0.05), {"immature_drop": 0.05}),
    ],
)
@pytest.mark.parametrize("compensation", [0, 0.3])
def test_the_fan_is_that_of_the_slow_obvious_version(pairs, impact, slow, compensation):
    baseline = impact_baseline(tern(), pairs=pairs, compensation=compensation)
    (outcome,) = assess_impact(baseline, impact, years=12, paths=20_000).with_density
    truth = bird_by_bird(tern(), pairs, 12, 2000, np.random.default_rng(2), compensation=compensation, **slow)[-1]
    for level, value in zip((0.025, 0.25, 0.5, 0.75, 0.975), vars(outcome.impacted.final).values(), strict=True):
        margin = 4 * np.sqrt(level * (1 - level) / 1800)
        assert np.mean(truth < value - 0.25) - margin < level < np.mean(truth <= value + 0.25) + margin


def test_a_life_history_runs_as_it_does_on_its_own_page():
    life, rng = preset("raptor"), np.random.default_rng(3)
    females = simulate_females(life, 1e6, environment(life, rng.standard_normal((40, 4000, 3))), rng, start=0.4)[-1]
    (outcome,) = assess_impact(impact_baseline(life, pairs=4e5, capacity=1e6), years=40).with_density
    final = outcome.baseline.final
    assert [final.q025, final.q50, final.q975] == pytest.approx(np.quantile(females, [0.025, 0.5, 0.975]), rel=0.025)


def test_no_impact_is_no_difference_and_a_seed_repeats():
    baseline = impact_baseline(tern(), pairs=30)
    nothing, first, again = (assess_impact(baseline, Impact(deaths=each), paths=300) for each in (0, 0.4, 0.4))
    assert nothing.intervals["size_ratio"] == (1, 1)
    assert nothing.centile == pytest.approx(0.5, abs=0.02)
    assert first.size_ratio == again.size_ratio < 1
    assert first.baseline.final == nothing.baseline.final


def test_paths_that_die_out_stay_in_the_ratio():
    baseline = np.array([[4, 4, 4], [2, 2, 2], [0, 0, 2.0]])
    impacted = np.array([[4, 4, 4], [0, 3, 1], [0, 3, 0.0]])
    assert size_ratios(impacted, baseline)[-1].tolist() == [0, 6, 0]


def test_doom_explosion_and_too_many_deaths_give_answers():
    doomed = assess_impact(impact_baseline(table((0, 0), [(0, 0)], (0.3, 0.1)), pairs=50), Impact(deaths=1), paths=200)
    assert (doomed.size_ratio, doomed.baseline_risk.died_out) == (None, 1)
    assert "die out" in doomed.reasons["size_ratio"]
    swarm = impact_baseline(table((40, 2), [(0.9, 0.02)], (0.9, 0.02)), pairs=50)
    assert assess_impact(swarm, Impact(productivity_drop=1), paths=200).size_ratio == pytest.approx(0.48, abs=0.02)
    assert "grows past" in assess_impact(swarm, Impact(deaths=1), years=200, paths=200).reasons["size_ratio"]
    wiped = assess_impact(impact_baseline(tern(), pairs=50), Impact(deaths=500), paths=200)
    assert (wiped.size_ratio, wiped.impacted_risk.died_out) == (0, 1)
    assert "all of them are killed" in wiped.caveats[0]


def test_help_stops_at_what_is_possible_and_says_so():
    immortal = exactly(Impact(adult_survival_drop=-0.12)).impacted.q50
    for impact, note in ((Impact(adult_survival_drop=-0.5), "would pass 1"), (Impact(deaths=-1e6), "can be saved")):
        result = exactly(impact)
        assert result.impacted.q50 == pytest.approx(immortal)
        assert note in result.caveats[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"first_year": 2060}, "begins in 2060, but the years ahead are 2025 to 2054"),
        ({"first_year": 5}, "begins in 5"),
        ({"last_year": 2020}, "ends in 2020"),
        ({"first_year": 2040, "last_year": 2030}, "before it begins"),
        ({"catastrophe": 1.5}, "between 0 and 1"),
        ({"deaths": float("nan")}, "must lie between"),
    ],
)
def test_an_impossible_scenario_is_refused(change, message):
    with pytest.raises(DataError, match=message):
        assess_impact(impact_baseline(tern(), pairs=50, year=2024), replace(Impact(deaths=1), **change))


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        assess_impact(impact_baseline(tern(), pairs=500), Impact(deaths=5), paths=paths)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(36_000) < 1.3 * peak(12_000)
