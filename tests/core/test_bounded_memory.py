"""Each simulator gives the same answer in small chunks as in one, and then holds only a chunk."""

import numpy as np
import pytest

from benchmarks.measure import peak_megabytes
from benchmarks.surveys import simulated_species
from birddash import analysis
from birddash.analysis.core import chunks
from birddash.data import Series, climate_of
from birddash.examples import example
from birddash.examples.ringing_fit import shipped_fit


def age_fan():
    study = example("ringing-study")
    climate = climate_of(study["climate"])
    models = analysis.rate_models(analysis.Demography.of(shipped_fit(study)), [climate])
    options = analysis.ScenarioOptions("sliders", until=models.last_year + 8)
    inputs = models, analysis.Choice(), analysis.climate_scenarios(climate, models.last_year, options=options), "trend"
    return lambda: vars(analysis.age_forecast(*inputs, paths=12_000).variants["with_interaction"]["total"].final)


def climate_fan():
    study = example("dipper")
    inputs = *study.populations.values(), climate_of(study["climate"]), None, analysis.ScenarioOptions("sliders")
    return lambda: vars(analysis.climate_fans(*inputs, model="additive", paths=20_000).scenarios["no_change"].final)


def plot_forecast():
    (series,) = example("dipper").populations.values()
    return lambda: analysis.forecast_plot(series, analysis.PlotModel(horizon=2), paths=200_000).sizes[-1]


@pytest.mark.parametrize("case", [age_fan, climate_fan, plot_forecast])
def test_a_fan_does_not_depend_on_the_chunks_and_its_memory_does(case, monkeypatch):
    simulate, fans, peaks = case(), [], []
    for budget in (10**9, 200_000):
        monkeypatch.setattr(chunks, "VALUES_AT_ONCE", budget)
        peaks.append(peak_megabytes(lambda: fans.append(simulate())))
    assert fans[1] == pytest.approx(fans[0], rel=0.07)
    assert peaks[1] < peaks[0] / 3


def test_the_random_walks_of_a_long_series_are_drawn_in_chunks():
    series = Series.of(np.arange(1000, 2000), np.random.default_rng(1).poisson(100, 1000))
    all_at_once = 12 * 8 * 1000 * 2000 / 1e6
    assert peak_megabytes(lambda: analysis.fit_variability(series)) < all_at_once / 2


def test_synchrony_holds_no_more_than_two_numbers_for_each_two_sites():
    sites, survey = 1500, simulated_species(np.random.default_rng(1), 1500, 12)
    peak = peak_megabytes(lambda: analysis.estimate_synchrony(*survey, noise_check=False))
    assert peak < 2 * 8 * sites**2 / 1e6
