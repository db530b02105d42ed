"""The window search, against one regression for each window, and against series whose truth is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.calibration.weather_windows import CENSUS_MONTH, simulated_counts, simulated_weather
from birddash.analysis import search_weather_windows
from birddash.data import DataError, Dataset, Series, Window, climate_of


def study(seed=1, years=35, variables=("temperature",), **truth):
    random = np.random.default_rng(seed)
    climate = simulated_weather(random, years, variables, truth.pop("warming", 0))
    return simulated_counts(random, climate, **truth), climate


def regression(series, climate, name, opens, closes):
    """The slow and obvious way: the coefficients with the window, ΔAICc, and the design and response."""
    value = {(row["year"], row["month"]): row[name] for row in climate.table.to_dict("records")}
    count = dict(zip(series.years.tolist(), series.counts, strict=True))
    design, growth = [], []
    for year in (year for year in count if year - 1 in count):
        months = [divmod(year * 12 + CENSUS_MONTH - 1 - back, 12) for back in range(closes, opens + 1)]
        weather = (sum if name == "rain" else np.mean)([value[each, month + 1] for each, month in months])
        design.append([1, count[year - 1], weather])
        growth.append(np.log(count[year] / count[year - 1]))
    design, growth = np.array(design), np.array(growth)
    scores, m = [], len(growth)
    for terms in (2, 3):
        coefficients, rss, *_ = np.linalg.lstsq(design[:, :terms], growth)
        scores.append(m * np.log(rss[0]) + 2 * (terms + 1) * m / (m - terms - 2))
    return coefficients, scores[1] - scores[0], design, growth


def test_every_window_is_its_own_regression_despite_gaps():
    series, climate = study(variables=("temperature", "rain"), effect=0.1)
    series = series.within(excluding=series.years[[5, 6, 20]].tolist())
    search = search_weather_windows(series, climate, CENSUS_MONTH)
    for name, deltas in search.delta_aicc.items():
        for at in range(0, 300, 13):
            assert deltas[at] == pytest.approx(
                regression(series, climate, name, search.opens[at], search.closes[at])[1]
            )
    for fit in search.by_variable:
        assert fit.effect == pytest.approx(regression(series, climate, fit.variable, fit.opens, fit.closes)[0][2])
        assert fit.delta_aicc == pytest.approx(search.delta_aicc[fit.variable].min())


def test_skill_repeats_the_search_in_each_fold():
    series, climate = study(years=16, effect=0.1)
    windows = [(opens, closes) for opens in range(1, 25) for closes in range(1, opens + 1)]
    designs = [regression(series, climate, "temperature", *window)[2] for window in windows]
    growth, errors = np.diff(np.log(series.counts)), np.zeros(2)
    for held in np.array_split(np.arange(growth.size), 10):
        seen = np.delete(np.arange(growth.size), held)
        best = min(designs, key=lambda design: np.linalg.lstsq(design[seen], growth[seen])[1][0])
        for model, design in enumerate((best[:, :2], best)):
            errors[model] += ((design[held] @ np.linalg.lstsq(design[seen], growth[seen])[0] - growth[held]) ** 2).sum()
    assert search_weather_windows(series, climate, CENSUS_MONTH).skill == pytest.approx(1 - errors[1] / errors[0])


def test_a_strong_window_is_found_and_gives_the_fans_the_same_weather():
    series, climate = study(variables=("temperature", "rain"), effect=1, beta=0.2)
    search = search_weather_windows(series, climate, CENSUS_MONTH)
    assert (search.best.variable, search.best.words) == ("temperature", "October to February before the count")
    assert search.found
    assert search.skill > 0.8
    driver = climate_of(climate, search.best.variable, season=search.window)
    assert driver.acting_on(series.years[1:]) * driver.sd + driver.mean == pytest.approx(search.weather)


def test_noise_is_reported_one_time_in_twenty():
    runs = 300
    searches = [
        search_weather_windows(*study(seed, 25), CENSUS_MONTH, null_searches=99, seed=seed) for seed in range(runs)
    ]
    assert np.mean([search.best.delta_aicc < -2 for search in searches]) > 0.7
    assert np.mean([search.found for search in searches]) == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / runs))
    assert np.mean([search.p for search in searches]) == pytest.approx(0.5, abs=3 * np.sqrt(1 / 12 / runs))


def test_a_shared_trend_is_warned_of_and_searched_again_without_it():
    series, climate = study(warming=8, worsening=1.5, beta=0.6)
    search = search_weather_windows(series, climate, CENSUS_MONTH)
    assert search.p_detrended > 0.05
    assert "both trend" in search.caveats[0]
    assert search_weather_windows(*study(), CENSUS_MONTH).p_detrended is None


@given(st.integers(1, 24), st.integers(1, 24), st.integers(1, 12))
def test_a_window_takes_the_months_that_it_names(one, other, month):
    opens, closes, years = max(one, other), min(one, other), np.arange(1990, 2000)
    stamps = np.arange(1990 * 12, 2000 * 12)
    table = Dataset.of("climate", {"year": years.repeat(12), "month": stamps % 12 + 1, "rain": stamps})
    climate = climate_of(table, season=Window(opens, closes, month))
    expected = sum(1995 * 12 + month - 1 - back for back in range(closes, opens + 1))
    assert climate.acting_on([1995])[0] * climate.sd + climate.mean == pytest.approx(expected)


def test_months_that_never_have_snow_do_not_stretch_its_window():
    series, climate = study(effect=1, beta=0.2)
    table = climate.table.rename(columns={"temperature": "snow"})
    table["snow"] = table["snow"].where(table["month"].isin([10, 11, 12, 1, 2]), 0)
    best = search_weather_windows(series, Dataset.of("climate", table), CENSUS_MONTH).best
    assert (best.opens, best.closes) == (7, 3)


def test_what_cannot_be_searched_is_refused_with_the_cause():
    series, climate = study()
    early = Dataset.of("climate", climate.table[climate.table["year"] < series.years[4]])
    for counts, weather, cause in (
        (series, Dataset.of("climate", {"year": series.years, "nao": series.counts}), "one value a year"),
        (series, early, "have weather for all 24 months"),
        (series, Dataset.of("climate", climate.table.assign(temperature=3.3)), "same in every one"),
        (series.within(last=series.years[4]), climate, "4 usable changes"),
        (series.within(last=series.years[0]), climate, "no usable changes"),
        (Series.of(series.years, np.full(series.years.size, 7)), climate, "does not vary"),
    ):
        with pytest.raises(DataError, match=cause):
            search_weather_windows(counts, weather, CENSUS_MONTH)


def test_one_mistyped_count_does_not_hide_the_weather():
    series, climate = study(effect=0.2)
    mistyped = Series.of(series.years, series.counts * np.where(series.years == series.years[15], 20, 1))
    search = search_weather_windows(mistyped, climate, CENSUS_MONTH)
    assert search.found and str(series.years[15]) in search.caveats[0]
