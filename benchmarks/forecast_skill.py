"""Rolling-origin forecasts of real counts: the models against a random walk with drift and each other.

python -m benchmarks.forecast_skill [COUNTS CLIMATE]
python -m benchmarks.forecast_skill more [COUNTS ...]

CLIMATE has the columns year, nao and temp_oslo. `more` takes further sets of counts, without climate: by default the
catalogue's populations and the birds of the Living Planet Index. No forecast sees a count or weather after its origin.
"""

import sys

import numpy as np
import pandas as pd
import scipy

from benchmarks.measure import SHARED, print_table
from birddash.analysis import ScenarioOptions
from birddash.analysis.climate.choice import choose_model
from birddash.analysis.climate.projection import prepare
from birddash.analysis.climate.rolling import FEWEST_TO_FIT
from birddash.analysis.core.selection import crps
from birddash.analysis.state_space.model import Observations
from birddash.analysis.state_space.posterior import Posterior
from birddash.data import Climate, DataError, Dataset, Study, climate_of, read
from birddash.data.catalogue import populations as compiled

LEADS = (1, 5, 10)
PATHS = 2000
UNUSED = Climate("none", np.arange(3000), np.sin(np.arange(3000)))  # the model of density alone never looks at it
FEWEST_FORECASTS = 3  # of a series at a lead, for it to count
WALK, DENSITY, BEST = "Random walk with drift", "Regression, density only", "Regression, best by AICc"
STATE_SPACE, DEFAULT, MEAN = "State-space model", "The default fan", "Long-run mean"


def random_walk(past, random):
    """ln N at each lead, as paths × leads, with the uncertainty of the drift and of the variance."""
    changes, leads = np.diff(np.log(past.counts))[past.transition_starts()], np.array(LEADS)
    spread = changes.std(ddof=1) * np.sqrt(leads + leads**2 / changes.size)
    return np.log(past.counts[-1]) + leads * changes.mean() + spread * random.standard_t(changes.size - 1, (PATHS, 1))


def long_run_mean(past, random):
    logs = np.log(past.counts)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / logs.size)
    return logs.mean() + spread * random.standard_t(logs.size - 1, (PATHS, len(LEADS)))


def state_space(past):
    """The forecast of the Trend page."""
    random = np.random.default_rng(past.years[-1])
    posterior = Posterior.of(Observations.of(past), random, PATHS)
    draws = posterior.forecasting
    sizes = posterior.sizes(draws.ahead(random.standard_normal((max(LEADS), PATHS)))[list(LEADS)])
    return np.log(posterior.counts(sizes, draws.sigma_y, random)).T


def fan(past, climate, model):
    """The “no change” fan, as the dashboard would have drawn it in the last year of `past`."""
    origin = int(past.years[-1])
    known = climate.years <= origin
    climate = Climate(climate.name, climate.years[known], climate.values[known])
    options = ScenarioOptions("sliders", until=origin + max(LEADS))
    run = prepare(past, climate, None, options, choose_model(past, climate, model, None).model, True, PATHS, origin)
    random = np.random.default_rng(origin)
    (drawn, noise), weather = run.draw(PATHS, random), run.scenarios.each["no_change"].draw(PATHS, random)
    return np.log(drawn.counts(drawn.sizes(weather, noise), random)[:, LEADS])


def scores(populations, climate, with_climate, every=1):
    """A row for each series, origin, lead and method. All methods forecast the same counts."""
    rows, random = [], np.random.default_rng(1)
    for series in populations:
        series = series.within(climate.years[0], excluding=series.years[series.counts == 0])
        counted = dict(zip(series.years, np.log(series.counts), strict=True))
        ends = series.years[series.transition_starts() + 1]
        for origin in ends[ends <= climate.years[-1]][FEWEST_TO_FIT - 1 : -1 : every]:
            past = series.within(last=origin)
            try:
                if with_climate:
                    forecasts = {BEST: fan(past, climate, "best"), DEFAULT: fan(past, climate, None)}
                else:
                    forecasts = {DENSITY: fan(past, climate, "density"), STATE_SPACE: state_space(past)}
            except DataError as refusal:
                print(f"{series.name}, {origin}: {refusal}", file=sys.stderr)
                continue
            forecasts |= {WALK: random_walk(past, random), MEAN: long_run_mean(past, random)}
            for method, paths in forecasts.items():
                for lead, draws in zip(LEADS, paths.T, strict=True):
                    if (outcome := counted.get(origin + lead)) is not None:
                        miss = abs(np.mean(draws < outcome) - 0.5)
                        rows.append(
                            (series.name, lead, method, float(crps(draws, outcome)), miss <= 0.475, miss <= 0.25)
                        )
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
            regression = DENSITY if DENSITY in means.index else BEST
            against = [
                ratio(each.crps, means.loc[other].crps) if method != other else "" for other in (WALK, regression)
            ]
            held = f"{each.in_95.mean():.0%}", f"{each.in_50.mean():.0%}"
            yield lead, f"{len(each)}, {len(own)}", method, f"{each.crps.mean():.3f}", *against, *held


def report(title, *case):
    headings = ("Years ahead", "Series, forecasts", "Method", "CRPS", "÷ walk", "÷ regression", "In 95%", "In 50%")
    print(title)
    print_table(headings, summary(scores(*case)))


def catalogue():
    (path,) = (SHARED / "data/upstream/radchukv").rglob("Data_*.csv")
    return Study.of("Catalogue", [Dataset.of("counts", compiled.counts(compiled.bird_series(path)))])


def more(*files):
    for study in map(read, files) if files else (catalogue(), read(SHARED / "files/living_planet_birds.csv")):
        report(study.name, study.populations.values(), UNUSED, False)


def main(counts=SHARED / "data/counts.csv", observed=SHARED / "data/climate/observed.csv"):
    study = read(counts, observed)
    populations = list(study.populations.values())
    dippers = [series for series in populations if "dipper" in series.name]
    report("All series", populations, UNUSED, False)
    report("With the winter NAO, from every second year", populations, climate_of(study["climate"], "nao"), True, 2)
    report("The dipper, with Oslo's winters", dippers, climate_of(study["climate"], "temp_oslo"), True)


if __name__ == "__main__":
    more(*sys.argv[2:]) if sys.argv[1:2] == ["more"] else main(*sys.argv[1:])
