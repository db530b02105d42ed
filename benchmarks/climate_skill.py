"""Rolling-origin forecasts of real counts by the “no change” fan, beside the same model without weather.

python -m benchmarks.climate_skill [COUNTS CLIMATE]

CLIMATE has the columns year, nao and temp_oslo. No forecast sees a count or weather after its origin.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.measure import SHARED, print_table
from birddash.analysis.climate.backtest import FEWEST_TO_FIT
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.climate.scenarios import NORMAL_YEARS
from birddash.analysis.state_space import posterior_of
from birddash.data import Climate, DataError, climate_of, read

LEADS, PATHS = (1, 5, 10), 2000


def crps(draws, outcome):
    """The continuous ranked probability score, E|X − y| − E|X − X′|/2. Low is good."""
    spread = np.sort(draws) @ (2 * np.arange(1, draws.size + 1) - draws.size - 1) / draws.size**2
    return np.abs(draws - outcome).mean() - spread


def fan(past, climate, model, random):
    """The counts of the years ahead as years × paths, under weather drawn from the recent years."""
    known = climate.years <= past.years[-1]
    climate = Climate(climate.name, climate.years[known], climate.values[known])
    state = projector_of(past, climate, model, None, 1).draw(PATHS, random)
    weather = random.choice(climate.standardised[-NORMAL_YEARS:], (max(LEADS), PATHS))
    return state.counted(state.ahead(max(LEADS), random, weather)[1:], random)


def scores(populations, climate, every):
    rows, random = [], np.random.default_rng(1)
    for series in populations:
        series = series.within(climate.years[0], climate.years[-1], excluding=series.years[series.counts == 0])
        counted = dict(zip(series.years, np.log(series.counts), strict=True))
        for origin in series.years[series.transition_starts() + 1][FEWEST_TO_FIT - 1 : -1 : every]:
            past = series.within(last=origin)
            try:
                forecasts = {
                    "The default fan": fan(past, climate, None, random),
                    "The best regression": fan(past, climate, "best", random),
                    "The course without weather": posterior_of(past).forecast(max(LEADS))[1],
                }
            except DataError as refusal:
                print(f"{series.name}, {origin}: {refusal}", file=sys.stderr)
                continue
            for method, paths in forecasts.items():
                for lead in (lead for lead in LEADS if origin + lead in counted):
                    draws, came = np.log(paths[lead - 1]), counted[origin + lead]
                    rows.append(
                        (series.name, method, lead, crps(draws, came), abs(np.mean(draws < came) - 0.5) < 0.475)
                    )
    return pd.DataFrame(rows, columns=["series", "method", "lead", "crps", "held"]).astype({"crps": float})


def main(counts=SHARED / "data/counts.csv", observed=SHARED / "data/climate/observed.csv"):
    study = read(counts, observed)
    populations = list(study.populations.values())
    dippers = [series for series in populations if "dipper" in series.name]
    for chosen, variable, every in ((populations, "nao", 3), (dippers, "temp_oslo", 1)):
        table = scores(chosen, climate_of(study["climate"], variable), every)
        means = table.groupby(["method", "lead", "series"]).mean().groupby(["method", "lead"]).mean()
        print(f"{table['series'].nunique()} series with {variable}, at {LEADS} years")
        rows = (
            (method, ", ".join(f"{each:.3f}" for each in own.crps), ", ".join(f"{each:.0%}" for each in own.held))
            for method, own in means.groupby("method")
        )
        print_table(("Forecast", "CRPS of ln N", "In the 95% band"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
