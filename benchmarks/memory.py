"""Peak memory and CPU time of the largest simulations, each in a process of its own: python -m benchmarks.memory"""

import multiprocessing
import resource
import sys
import time
from functools import partial

import numpy as np

from benchmarks.surveys import as_species
from birddash import analysis
from birddash.data import climate_of
from birddash.data.survey import Positions
from birddash.examples import example
from birddash.examples.ringing_fit import shipped_fit


def dipper():
    study = example("dipper")
    return next(iter(study.populations.values())), climate_of(study["climate"])


def age_fan(paths):
    study = example("ringing-study")
    climate = climate_of(study["climate"])
    models = analysis.rate_models(analysis.Demography.of(shipped_fit(study)), [climate])
    options = analysis.ScenarioOptions("sliders", until=models.last_year + 150)
    scenarios = analysis.climate_scenarios(climate, models.last_year, options=options)
    analysis.age_forecast(models, analysis.Choice(), scenarios, "trend", paths=paths)


def climate_fans(paths):
    series, climate = dipper()
    options = analysis.ScenarioOptions("sliders", until=int(series.years[-1]) + 150)
    analysis.climate_fans(series, climate, options=options, paths=paths)


def plot_forecast(paths):
    analysis.forecast_plot(dipper()[0], analysis.PlotModel(horizon=50), paths=paths)


def synchrony(sites):
    rng = np.random.default_rng(1)
    level = rng.normal(0, 0.2, 30) + rng.normal(0, 0.2, (sites, 30))
    data = as_species(rng.poisson(np.geomspace(10, 100, sites)[:, None] * np.exp(level)).astype(float))
    places = dict(zip(data.sites, rng.uniform(50, 60, (sites, 2)).tolist(), strict=True))
    analysis.estimate_synchrony(data, Positions(places, geographic=True))


CASES = {
    "Baseline: the imports and an example": dipper,
    "Age-structured fans, 150 years, 2,000 paths": partial(age_fan, 2000),
    "Age-structured fans, 150 years, 20,000 paths": partial(age_fan, 20_000),
    "Climate fans, 150 years, 200,000 paths": partial(climate_fans, 200_000),
    "One plot, 50 years, 2,000,000 paths": partial(plot_forecast, 2_000_000),
    "Synchrony of 5,000 sites over 30 years": partial(synchrony, 5000),
}


def measure(name):
    start = time.process_time()
    CASES[name]()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"| {name} | {peak:.0f} | {time.process_time() - start:.1f} |"


if __name__ == "__main__":
    print("| Case | Peak MB | CPU s |\n|---|---|---|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row in pool.imap(measure, CASES):
            print(row, flush=True)
