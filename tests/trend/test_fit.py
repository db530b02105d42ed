import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import course as aims
from benchmarks.measure import covers
from birddash.analysis import fit_state_space
from birddash.analysis.state_space import change_of, course_of, posterior_of, risks_below, stationarity_of
from birddash.analysis.state_space.special_cases import special_cases
from birddash.data import Climate, DataError, Series, read
from birddash.examples import example
from tests.trend.simulated import counted, series, true_logs


def yearly(counts, **rest):
    return Series.of(2000 + np.arange(len(counts)), counts, **rest)


def test_under_its_own_priors_the_special_case_is_calibrated():
    """Simulation-based calibration: the truth's rank among the draws is uniform. The gaps are three years long."""
    random, ranks = np.random.default_rng(1), []
    for _ in range(150):
        s, sigma_p = random.normal(0, 0.1), abs(random.normal(0, 0.5))
        logs = true_logs(random, 22, s, sigma_p=sigma_p)
        trend = special_cases(posterior_of(counted(random, logs, 0.15, every=3), 0.15))[0]
        draws = trend.history.slope[0], np.sqrt(trend.parameters.level_var), trend.history.level[10]
        ranks.append(np.mean(np.transpose(draws) < [s, sigma_p, logs[10]], axis=0))
    tolerance = 4 * np.sqrt(0.25 / 150)
    for level in (0.1, 0.5, 0.9):
        assert np.mean(np.array(ranks) < level, axis=0) == pytest.approx([level] * 3, abs=tolerance * 0.9)


@pytest.mark.parametrize("known", [0.15, None])
def test_a_long_series_gives_back_its_parameters(known):
    fit = fit_state_space(series(2, cv=0.15, years=300, gamma=0.3, sigma_p=0.2), census_cv=known)
    truth = {"gamma": 0.3, "sigma_p": 0.2, "K": 500, "cv": np.sqrt(np.expm1(0.04 / 0.51))}
    for key, value in (truth if known else truth | {"sigma_y": 0.149}).items():
        assert covers(fit.regulated.intervals[key], value), key
    assert fit.probability_regulated > 0.99
    assert covers(fit.equilibrium.intervals["cv"], truth["cv"])
    assert covers(fit.equilibrium.intervals["level"], 500)


@pytest.mark.parametrize("case", [aims.rise_then_fall, aims.crash, aims.wild_count])
def test_what_happened_is_found(case):
    """The benchmark measures the rates. Of ten series at 90%, four would miss once in eighty seeds."""
    random = np.random.default_rng(1)
    assert np.sum([list(case(random).values()) for _ in range(10)], axis=0).min() >= 7


def test_a_random_walk_has_no_events_and_its_change_is_covered_from_eleven_counts():
    random = np.random.default_rng(1)
    found = [aims.random_walk(random) for _ in range(20)]
    assert sum(each["any event is named"] for each in found) <= 3
    assert sum(each["30 years' change is covered, from 11 counts"] for each in found) >= 16


def test_the_change_and_its_categories_follow_from_the_level():
    ends = np.array([1.2, 0.75, 0.6, 0.6, 0.3, 0.3, 0.3, 0.1])
    change = change_of(np.vstack([np.full((5, 8), 7.0), np.ones((15, 8)), ends]), 5.1, 20)
    assert (change.years, change.extrapolated, change.change) == (15, False, pytest.approx(-0.55))
    assert change.category == {"LC": 2 / 8, "VU": 2 / 8, "EN": 3 / 8, "CR": 1 / 8}
    assert change.probability == {"over_30": 6 / 8, "over_50": 4 / 8, "over_80": 1 / 8}
    assert [fit_state_space(series(), generation_time=time).change.years for time in (None, 1, 50)] == [10, 10, 150]


def test_a_passing_low_is_no_decline_of_the_level():
    counts = series(4, cv=0, years=60, gamma=0.9, sigma_p=0.25)
    counts.counts[[-11, -1]] = 750, 330
    assert fit_state_space(counts, census_cv=0.02).change.probability["over_30"] < 0.15


def test_the_forecast_is_of_counts_and_the_risk_of_the_true_size():
    counts = series(3, cv=0.3, years=200, s=-0.01, sigma_p=0.001)
    fit = fit_state_space(counts, census_cv=0.3, ahead=40, threshold=500 * np.exp(-0.01 * 229))
    first, risk = fit.forecast[2190], fit.below_threshold.by_year
    assert np.log(first.q975 / first.q025) == pytest.approx(2 * 1.96 * np.sqrt(np.log1p(0.09)), rel=0.1)
    assert risk[2219] == pytest.approx(0.5, abs=0.1)  # the year in which it is due
    assert risk[2195] < 0.1 and risk[2229] == fit.below_threshold.chance


def test_a_last_count_far_from_the_rest_is_real_and_may_pass():
    fit = fit_state_space(yearly([*series(cv=0.03, gamma=0.8, sigma_p=0.03, size=2000).counts, 750]))
    ((event),) = fit.events
    assert (event.kind, event.year, event.provisional) == ("step", 2030, True)
    assert fit.last_size.q50 == pytest.approx(750, rel=0.05)
    assert fit.forecast[2040].q50 < 900 and fit.forecast[2040].q975 > 1800


def test_a_colony_is_gone_or_founded_only_where_chance_cannot_explain_its_zeros():
    gone = fit_state_space(yearly([40, 35, 33, 21, 18, 12, 9, 0, 0, 0]), threshold=1)
    assert (gone.gone_since, gone.last_size.q975, gone.below_threshold.chance) == (2007, 0, 1)
    assert (gone.change.category["CR"], gone.forecast[2019].q975, gone.stationarity.stationary) == (1, 0, False)
    founded = fit_state_space(yearly([0, 0, 0, 2, 5, 9, 17, 30, 55]))
    assert (founded.founded, founded.size[2002].q975, founded.change.years) == (2003, 0, 5)
    for counts in [3, 1, 0, 0, 4, 2, 0, 3, 0, 0], [1, 1, 2, 1, 1, 1, 0, 0], [0, 1, 2, 1, 1, 1]:
        course = course_of(yearly(counts))
        assert (course.gone_since, course.founded) == (None, None)


def test_many_plots_at_once_get_the_risks_that_each_gets_alone():
    random = np.random.default_rng(1)
    plots = [counted(random, true_logs(random, 20, size=size), poisson=True) for size in (1, 2, 2, 40, 60)]
    plots += [yearly([9, 8, 9, 7, 5, 0, 0]), yearly([1, 2])]
    *risks, refused = risks_below(plots, 1.5, 12, seed=3)
    assert refused is None and risks[0].chance > 0.5 > risks[3].chance
    assert risks == [fit_state_space(each, threshold=1.5, ahead=12, seed=3).below_threshold for each in plots[:-1]]


def test_the_state_now_is_the_last_of_the_history_and_a_changed_count_is_not_remembered():
    counts = series(every=2)
    before = posterior_of(counts)
    assert before.now.size == pytest.approx(before.size[-1])
    counts.counts[-1] *= 1.2
    assert np.median(posterior_of(counts).now.size) > 1.05 * np.median(before.now.size)


def test_a_colony_that_filled_its_habitat_is_told_so_and_may_still_collapse():
    random, settled = np.random.default_rng(1), 6 - 4 * 0.7 ** np.arange(30)
    boomed, steady = (fit_state_space(counted(random, logs, 0.08)) for logs in (settled, np.full(30, 6.0)))
    assert (boomed.phases[0].direction, boomed.latest.direction) == ("rose", "level")
    assert boomed.forecast[2029].q50 == pytest.approx(np.exp(6), rel=0.1)
    assert boomed.forecast[2029].q025 < 0.7 * steady.forecast[2029].q025


@pytest.mark.parametrize(
    ("name", "directions"),
    [("peregrine_jura", ["fell", "rose", "rose"]), ("mute_swan_thames", ["rose", "fell", "rose"])],
)
def test_real_populations_are_told_in_their_known_phases(shared, name, directions):
    course = course_of(read(shared / "data/counts.csv").populations[name])
    assert [phase.direction for phase in course.phases] == directions


def test_level_years_and_then_a_fall_are_not_told_at_one_rate_though_the_cause_may_be_chance():
    course = course_of(*example("falling-study").populations.values())
    assert [(phase.first, phase.direction) for phase in course.phases] == [(2000, "level"), (2012, "fell")]
    assert course.latest.yearly_change == pytest.approx(0.49 - 0.62 + 0.032, abs=0.02)
    assert not course.events


def test_a_slide_from_a_peak_is_told_even_where_it_may_pass():
    course = course_of(yearly([100, 88, 108, 92, 112, 90, 104, 96, 110, 95, 132, 122, 112, 100, 90, 80, 72]))
    assert (course.swing.year, course.swing.passing) == (2010, True)
    assert course.swing.change == pytest.approx(72 / 132 - 1, abs=0.08)
    assert (course.heading, course.stationarity.stationary) == ("level", True)
    assert course_of(yearly([100, 88, 108, 92, 112, 90, 104, 96, 110, 95, 60, 66, 73, 80, 87, 94, 101])).swing is None


def test_a_site_that_is_used_now_and_then_has_no_level():
    assert course_of(yearly([0, 900, 0, 0, 0, 1000, 0, 850, 0, 0, 950, 0, 0, 0, 900, 0])).equilibrium is None


def test_a_crash_that_is_partly_made_good_is_a_step():
    level = series(cv=0.03, years=14, gamma=0.7, sigma_p=0.08, size=27_000).counts
    (event,) = course_of(yearly(level * np.repeat([1, 0.38, 0.6], [9, 1, 4]))).events
    assert (event.kind, event.year) == ("step", 2009)


def test_the_unit_does_not_matter():
    counts = series(s=0.02)
    fit, scaled = (fit_state_space(Series.of(counts.years, counts.counts * factor)) for factor in (1, 1e-4))
    assert scaled.probability_regulated == pytest.approx(fit.probability_regulated)
    assert scaled.last_size.q50 == pytest.approx(fit.last_size.q50 * 1e-4)
    assert scaled.now.yearly_change == pytest.approx(fit.now.yearly_change)


@pytest.mark.parametrize(
    ("slopes", "directions"),
    [
        ((0.08, -0.06), ["rose", "fell"]),
        ((0, -0.1), ["level", "fell"]),
        ((0.3, 0.04), ["rose", "rose"]),
        ((-0.1, 0.1, -0.1), ["fell", "rose", "fell"]),
    ],
)
def test_each_turn_is_found_with_its_slopes(slopes, directions):
    logs = 6 + np.cumsum(np.repeat(slopes, 15))
    course = course_of(counted(np.random.default_rng(1), logs, 0.05), 0.05)
    assert [phase.direction for phase in course.phases] == directions
    assert [event.year for event in course.events] == pytest.approx([2004, 2019][: len(slopes) - 1], abs=1)
    assert [np.log1p(phase.yearly_change) for phase in course.phases] == pytest.approx(slopes, abs=0.015)
    assert course.equilibrium is None


def test_the_years_since_a_step_are_offered_and_too_few_counts_have_nothing_held_against_them():
    level = series(cv=0.05, gamma=0.6, sigma_p=0.1)
    stepped = stationarity_of(Series.of(level.years, level.counts * np.where(level.years >= 2003, 4, 1)))
    assert (stepped.stationary, stepped.since) == (False, 2003)
    assert stationarity_of(level).steady and stationarity_of(yearly([1, 50, 900])).steady


@pytest.mark.parametrize(
    ("counts", "given", "cause"),
    [
        (Series.of(range(4), [1, 2, 3, 4]), {}, "at least 5"),
        (Series.of(range(5), [0] * 5), {}, "is zero"),
        (Series.of([201, 2011, 2012, 2013, 2014], [1, 2, 3, 4, 5]), {}, "from 201 to 2014"),
        (series(), {"census_cv": 12}, "between 0 and 1"),
        (series(), {"ahead": 0}, "1 to 100"),
        (series(), {"generation_time": -1}, "above zero"),
        (series(), {"threshold": -1}, "negative"),
    ],
)
def test_what_cannot_be_fitted_is_named(counts, given, cause):
    with pytest.raises(DataError, match=cause):
        fit_state_space(counts, **given)


@settings(max_examples=15)
@given(st.dictionaries(st.integers(1990, 2020), st.sampled_from([0, 0.3, 1, 4, 50, 51, 3e4]), min_size=5, max_size=12))
def test_every_estimate_lies_inside_its_interval(counts):
    if any(counts.values()):
        fit = fit_state_space(Series.of(list(counts), list(counts.values())))
        for part in fit.trend, fit.regulated, fit.change, fit.now, fit.noise, *fit.phases:
            assert all(covers(interval, getattr(part, key)) for key, interval in part.intervals.items())
        assert all(0 <= each.q025 <= each.q50 <= each.q975 < np.inf for each in fit.size.values())


def test_counts_from_zero_to_millions_are_still_followed():
    random = np.random.default_rng(2)
    for _ in range(4):
        counts = [0, 1e7, *random.choice([0, 0, 0.01, 3, 55, 4e6], 18)]
        fit = fit_state_space(Series.of(range(20), counts), census_cv=0.02)
        assert max(each.q50 for each in fit.regulated.size.values()) == pytest.approx(1e7, rel=0.1)
        assert np.isfinite([(each.q025, each.q975) for each in (*fit.size.values(), *fit.forecast.values())]).all()


@pytest.mark.parametrize("truth", [{"s": -0.02}, {"gamma": 0.5}])
def test_the_weather_is_found_through_gaps_and_lasts_only_without_regulation(truth):
    random = np.random.default_rng(1)
    climate = Climate.of(np.arange(1990, 2050), random.normal(size=60))
    logs = true_logs(random, 60, sigma_p=0.05, pushes=0.15 * climate.standardised, **truth)
    counts = counted(random, logs, 0.02).within(excluding=range(1993, 2045, 5))
    fit, now = fit_state_space(counts, climate, census_cv=0.02), posterior_of(counts, 0.02, climate).now
    assert fit.climate_effect == pytest.approx(0.15, abs=0.03)
    warm, usual = (now.ahead(20, None, np.full((20, 1), each))[-1] for each in (1.0, 0.0))
    assert np.median(np.log(warm / usual)) == pytest.approx(0.15 / truth.get("gamma", 1 / 20), rel=0.35)


@pytest.mark.parametrize(("unit", "threshold"), [("pairs", 2), ("index", 1.6)])
def test_the_default_threshold_is_no_fraction_of_a_bird(unit, threshold):
    counts = Series.of(range(2000, 2012), [3, 4, 3, 3, 4, 3, 3, 3, 4, 3, 3, 3], unit=unit)
    assert fit_state_space(counts, census_cv=0.3).below_threshold.threshold == pytest.approx(threshold, abs=0.1)


def test_the_default_threshold_of_an_index_with_zeros_has_two_digits():
    counts = yearly([0.3, 0.1, 0, 0.05, 0.007391763, 0, 0.01, 0], unit="index")
    assert fit_state_space(counts).below_threshold.threshold == 0.0074


def test_a_wild_count_changes_the_trend_no_more_than_leaving_it_out():
    series = Series.of(range(2010, 2020), [100, 96, 90, 93, 85, 80, 820, 74, 70, 66])
    kept, left_out = (course_of(each).now for each in (series, series.within(excluding=[2016])))
    assert kept.yearly_change == pytest.approx(left_out.yearly_change, abs=0.004)
    assert kept.probability_falling == pytest.approx(left_out.probability_falling, abs=0.05)


def test_an_early_rise_that_has_settled_does_not_rule_out_a_fall():
    counts = [60, 200, 370, 450, 580, 620, 790, 700, 430, 290, 220, 300, 410, 480, 380, 540, 560, 400, 430, 460]
    assert 0.3 < course_of(Series.of(range(2000, 2020), counts)).now.probability_falling < 0.7
