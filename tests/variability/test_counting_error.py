import numpy as np
import pytest
import statsmodels.api as sm

from birddash.analysis import fit_variability
from birddash.analysis.counting_error import MiscountedWalk, census_cvs, typical_census_cv
from birddash.data import DataError, Dataset, Series, Study


def test_a_series_keeps_its_standard_errors_through_a_study_and_a_choice_of_years():
    table = {"population": list("aaaab"), "year": [4, 1, 2, 3, 1], "count": [40, 10, None, 30, 5]}
    study = Study.of("s", [Dataset.of("counts", table | {"se": [8, 1, 7, None, None]})])
    np.testing.assert_array_equal(study.populations["a"].se, [1, np.nan, 8])
    np.testing.assert_array_equal(study.populations["a"].within(2, excluding=[3]).se, [8])
    assert study.populations["b"].se is None


def test_a_count_without_a_usable_error_takes_the_median():
    series = Series.of(range(6), [100, 100, 100, 0, 100, 100], se=[10, 20, 60, 3, None, 0])
    assert census_cvs(series) == pytest.approx([0.1, 0.2, 0.6, 0.2, 0.2, 0.2])
    assert census_cvs(series, 0.05) == pytest.approx([0.05] * 6)
    assert typical_census_cv(Series.of([1, 2], [5, 6], se=[0, 0])) == 0
    assert typical_census_cv(Series.of([1, 2], [5, 6])) is None
    with pytest.raises(DataError, match=r"write 0\.1"):
        census_cvs(series, 10)


def test_the_test_for_density_dependence_allows_for_the_standard_errors():
    counts = 500 * np.exp(np.random.default_rng(1).normal(0, 0.2, 25))
    with_errors, bare = Series.of(range(25), counts, se=0.12 * counts), Series.of(range(25), counts)
    test = fit_variability(with_errors, replicates=200).density_dependence
    assert test.census_cv == 0.12
    assert test.p == fit_variability(bare, census_cv=0.12, replicates=200).density_dependence.p
    assert fit_variability(with_errors, census_cv=0, replicates=200).density_dependence.census_cv == 0


def test_a_miscounted_walk_is_fitted_as_generalised_least_squares_fits_it():
    years, logs = np.r_[0:8, 12:20], np.random.default_rng(1).normal(0, 0.2, 16).cumsum()
    walk, gaps = MiscountedWalk.fit(years, logs), np.diff(years)
    errors = 2 * np.eye(15) - np.eye(15, k=1) - np.eye(15, k=-1)
    slow = sm.GLS(np.diff(logs), gaps, sigma=np.diag(gaps) / 2 + errors / 4).fit()
    half = len(walk.drift) // 2
    assert (walk.drift[half, 0], walk.variance[half, 0]) == pytest.approx((slow.params[0], slow.scale))


def test_a_long_walk_gives_back_its_noise_and_bounds_its_error():
    rng = np.random.default_rng(1)
    walk = MiscountedWalk.fit(
        np.arange(400), rng.normal(0.01, 0.1, (400, 200)).cumsum(0) + rng.normal(0, 0.2, (400, 200))
    )
    assert np.median(walk.parameters(0.2**2), axis=1) == pytest.approx([0.01, 0.1, 0.2], rel=0.1)
    assert np.mean(walk.parameters()[2] > 0.2) > 0.85
