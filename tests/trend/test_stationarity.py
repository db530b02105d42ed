import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from birddash.analysis import fit_regulation, fit_variability
from birddash.analysis.stationarity import assess_stationarity, late_jump
from birddash.data import Series
from tests.trend.simulated import series

LEVEL = series(gamma=0.5, sigma_p=0.15, cv=0.05, size=100)


def changed(factors):
    return Series.of(LEVEL.years, (LEVEL.counts * factors).round())


@pytest.mark.parametrize("s", [-0.05, -0.01, 0.0, 0.04])
def test_the_trend_share_is_the_squared_correlation_over_positive_counts(s):
    counts = series(s=s, sigma_p=0.03)
    counts.counts[3] = 0
    kept = counts.within(excluding=[1993])
    correlation = np.corrcoef(kept.years, np.log(kept.counts))[0, 1]
    found = assess_stationarity(counts)
    assert found.trend_share == pytest.approx(correlation**2)
    assert found.stationary == (correlation**2 < 0.5)
    assert found.direction == ("rose" if correlation > 0 else "fell")


def test_steady_populations_are_seldom_flagged():
    found = [assess_stationarity(series(seed, gamma=0.5, sigma_p=0.3)) for seed in range(300)]
    assert np.mean([not each.steady for each in found]) < 0.03


@pytest.mark.parametrize(("year", "factor"), [(2005, 600), (2005, 0.02), (2005, 0), (1990, 100), (2019, 0.01)])
def test_one_wild_count_is_named_and_is_no_step(year, factor):
    found = assess_stationarity(changed(np.where(LEVEL.years == year, factor, 1)))
    assert [each.year for each in found.wild_counts] == [year]
    assert found.step is None
    assert str(year) in found.warning


@pytest.mark.parametrize(("year", "factor"), [(2005, 5), (1996, 0.2), (2015, 6)])
def test_a_step_is_found_and_the_years_since_are_offered(year, factor):
    found = assess_stationarity(changed(np.where(LEVEL.years >= year, factor, 1)))
    assert found.step.year == year
    assert not found.wild_counts
    assert found.recent_stretch == ((year, 2019) if year <= 2010 else None)


def test_the_recent_stretch_starts_near_where_a_rise_ends():
    first, last = assess_stationarity(changed(np.exp(np.minimum(LEVEL.years - 2002, 0) * 0.3))).recent_stretch
    assert 1994 <= first <= 2003
    assert last == 2019
    assert assess_stationarity(series(s=0.06, sigma_p=0.01, cv=0.02)).recent_stretch is None


def test_the_papers_estimators_carry_the_warning_and_stay_inside_their_intervals():
    for seed in range(6):
        counts = series(seed, gamma=0.4, sigma_p=0.15, cv=0)
        stepped = Series.of(counts.years, counts.counts * np.where(counts.years >= 2005, 5, 1))
        fit = fit_variability(stepped, replicates=200)
        assert "2005" in fit.caveats[0]
        assert "2005" in fit_regulation(stepped, 1, 0.5, replicates=0).caveats[0]
        for model in fit.logistic, fit.loglinear:
            for key, (low, high) in model.intervals.items():
                assert (-np.inf if low is None else low) <= getattr(model, key) <= (np.inf if high is None else high)


@given(st.dictionaries(st.integers(1950, 2020), st.sampled_from([0, 0.001, 1, 2, 7.5, 100, 1e7]), min_size=1))
def test_any_counts_can_be_assessed(counts):
    found = assess_stationarity(Series.of(list(counts), list(counts.values())))
    assert 0 <= found.trend_share <= 1
    assert found.stationary or found.warning


def test_ordinary_ups_and_downs_are_seldom_taken_for_a_late_jump():
    rng, years = np.random.default_rng(1), np.arange(2000, 2025)
    walks = 1000 * np.exp(rng.normal(0, 0.2, (1000, years.size)).cumsum(axis=1))
    assert np.mean([late_jump(Series.of(years, walk.round())) is not None for walk in walks]) < 0.02


@given(st.sets(st.sampled_from(LEVEL.years[1:-1].tolist()), min_size=2, max_size=12))
def test_zeros_among_high_counts_are_all_named_however_many(years):
    found = assess_stationarity(changed(~np.isin(LEVEL.years, list(years))))
    assert {each.year for each in found.wild_counts} == years and found.step is None
    assert "perhaps nobody counted" in found.warning


@pytest.mark.parametrize("mean", [1, 3, 6])
def test_chance_zeros_of_a_few_birds_are_not_wild(mean):
    counts = np.random.default_rng(mean).poisson(mean, (100, LEVEL.years.size))
    assert np.mean([bool(assess_stationarity(Series.of(LEVEL.years, each)).wild_counts) for each in counts]) < 0.03
