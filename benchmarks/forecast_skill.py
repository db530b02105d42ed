"""Rolling-origin forecasts of real counts: the fan against a random walk with drift and the long-run mean.

python -m benchmarks.forecast_skill [COUNTS CLIMATE]

CLIMATE has the columns year, nao and temp_oslo. No forecast sees a count or a winter after its origin.
"""

import sys

import numpy as np
import pandas as pd
import scipy

from benchmarks.measure import SHARED, print_table
from birddash.analysis import ScenarioOptions
from birddash.analysis.climate.backtest import FEWEST_TO_FIT
from birddash.analysis.climate.projection import prepare
from birddash.analysis.climate.simulation import simulate
from birddash.data import Climate, DataError, climate_of, read

LEADS = (1, 5, 10)
PATHS = 2000
FEWEST_FORECASTS = 3  # of a series at a lead, for it to count
WALK, MEAN, DENSITY, CHOSEN = "Random walk with drift", "Long-run mean", "Fan, density only", "Fan, best by AICc"


def crps(draws, outcome):
    """The continuous ranked probability score, E|X − y| − E|X − X′|/2."""
    ranks = np.arange(1, draws.size + 1)
    return np.abs(draws - outcome).mean() - (2 * ranks - draws.size - 1) @ np.sort(draws) / draws.size**2


def random_walk(past, random):
    """ln N at each lead, as paths × leads, with the uncertainty of the drift and of the variance."""
    changes, leads = np.diff(np.log(past.counts))[past.transition_starts()], np.array(LEADS)
    spread = changes.std(ddof=1) * np.sqrt(leads + leads**2 / changes.size)
    return np.log(past.counts[-1]) + leads * changes.mean() + spread * random.standard_t(changes.size - 1, (PATHS, 1))


def long_run_mean(past, random):
    logs = np.log(past.counts)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / logs.size)
    return logs.mean() + spread * random.standard_t(logs.size - 1, (PATHS, len(LEADS)))


def fan(past, climate, model):
    """The “no change” fan, as the dashboard would have drawn it in the last year of `past`."""
    origin = int(past.years[-1])
    known = climate.years <= origin
    climate = Climate(climate.name, climate.years[known], climate.values[known])
    options = ScenarioOptions("sliders", until=origin + max(LEADS))
    run = prepare(past, climate, None, options, model, True, PATHS, origin)
    parameters, noise = run.draw(PATHS, np.random.default_rng(origin))
    winters = run.scenarios.each["no_change"].draw(PATHS, np.random.default_rng([origin, 1]))
    return np.log(simulate(parameters, run.start, winters, noise)[:, LEADS])


def scores(populations, climate, with_climate):
    """A row for each series, origin, lead and method. All methods forecast the same counts."""
    rows, random = [], np.random.default_rng(1)
    for series in populations:
        series = series.within(climate.years[0], excluding=series.years[series.counts == 0])
        counted = dict(zip(series.years, np.log(series.counts), strict=True))
        ends = series.years[series.transition_starts() + 1]
        for origin in ends[ends <= climate.years[-1]][FEWEST_TO_FIT - 1 :]:
            past = series.within(last=origin)
            try:
                forecasts = {DENSITY: fan(past, climate, "density")}
                forecasts |= {CHOSEN: fan(past, climate, None)} if with_climate else {}
            except DataError as refusal:
                print(f"{series.name}, {origin}: {refusal}", file=sys.stderr)
                continue
            forecasts |= {WALK: random_walk(past, random), MEAN: long_run_mean(past, random)}
            for method, paths in forecasts.items():
                for lead, draws in zip(LEADS, paths.T, strict=True):
                    if (outcome := counted.get(origin + lead)) is not None:
                        miss = abs(np.mean(draws < outcome) - 0.5)
                        rows.append((series.name, lead, method, crps(draws, outcome), miss <= 0.475, miss <= 0.25))
    return pd.DataFrame(rows, columns=["series", "lead", "method", "crps", "in_95", "in_50"])


def ratio(own, other):
    """The geometric mean over series, its 95% interval, and the series in which `own` is the better."""
    logs = np.log(own / other)
    if logs.size == 1:
        return f"{np.exp(logs.mean()):.2f}"
    margin = scipy.special.stdtrit(logs.size - 1, 0.975) * logs.sem()
    centre, low, high = np.exp(logs.mean() + np.array([0, -margin, margin]))
    return f"{centre:.2f} ({low:.2f}–{high:.2f}); wins {(logs < 0).sum()}"


def summary(table):
    """Each series weighs alike, however long."""
    table = table[table.groupby(["series", "lead", "method"])["crps"].transform("size") >= FEWEST_FORECASTS]
    for lead, at_lead in table.groupby("lead"):
        means = at_lead.drop(columns="lead").groupby(["method", "series"]).mean()
        for method, own in at_lead.groupby("method", sort=False):
            each = means.loc[method]
            against = [ratio(each.crps, means.loc[other].crps) if "Fan" in method else "" for other in (WALK, MEAN)]
            held = f"{each.in_95.mean():.0%}", f"{each.in_50.mean():.0%}"
            yield lead, f"{len(each)}, {len(own)}", method, f"{each.crps.mean():.3f}", *against, *held


def main(counts=SHARED / "data/counts.csv", observed=SHARED / "data/climate/observed.csv"):
    study = read(counts, observed)
    populations, every_year = list(study.populations.values()), np.arange(3000)
    unused = Climate("none", every_year, np.sin(every_year))  # the model of density alone never looks at it
    dippers = [series for series in populations if "dipper" in series.name]
    headings = ("Years ahead", "Series, forecasts", "Method", "CRPS", "÷ walk", "÷ mean", "In 95%", "In 50%")
    for title, *case in (
        ("All series", populations, unused, False),
        ("With the winter NAO", populations, climate_of(study["climate"], "nao"), True),
        ("The dipper, with Oslo's winters", dippers, climate_of(study["climate"], "temp_oslo"), True),
    ):
        print(title)
        print_table(headings, summary(scores(*case)))


if __name__ == "__main__":
    main(*sys.argv[1:])
