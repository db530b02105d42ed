"""Coverage and false alarms of the climate models.

python -m benchmarks.calibration.climate [intervals] [weak] [report-card]
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis import ScenarioOptions, climate_backtest, climate_fans, climate_hindcast, climate_models
from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import profile_intervals
from birddash.analysis.climate.noise import climate_noise_check
from birddash.analysis.climate.response import climate_response
from birddash.analysis.climate.transitions import transitions_of
from tests.climate.simulated import CROWDING, study

STUDIES = 1000
K, CENSUS_SD = 75, 0.15
RECORD = 100  # winters on record, of which the counts cover the last
# r, c, k and σ
TRUTHS = {"additive": (0.6, 0.25, 0, 0.2), "ricker": (0.6, 0.1, 0.3, 0.2), "beverton_holt": (0.6, 0.1, 0.2, 0.2)}
WEAK = [(0.05, 0.02, 0, 0.05), (0.1, 0.05, 0, 0.1), (0.2, 0.05, 0, 0.1), (0.3, 0.05, 0, 0.15)]


def covers(interval, truth):
    low, high = interval
    return (low is None or low <= truth) and (high is None or truth <= high)


def one_study(model, truth, years, census_sd, random, whole_card=True):
    """Whether each interval of the true model holds the truth, and whether the fan holds the count ten years on."""
    r, c, k, sd = truth
    whole, climate = study(random, years + 10, model, r, c, r / K, k, sd, census_sd, RECORD)
    series = whole.within(last=2010)
    fit = fit_model(model, transitions_of(series, climate))
    intervals = profile_intervals(fit)
    truths = {"r": r, "c": c, "beta": r / K, "sigma2": sd**2} | ({"k": k} if k else {})
    hits = {name: covers(intervals[name], value) for name, value in truths.items()}
    if whole_card:
        mild = climate_response(series, climate, model=model).winters[3]
        if mild.K is not None:
            hits["K at E = 1"] = covers(mild.intervals["K"], (r + c) * K / (r * CROWDING[model](k, 1)))
            hits["γ at E = 1"] = covers(mild.intervals["gamma"], r + c)
        options, seed = ScenarioOptions("sliders", until=2020), int(random.integers(2**31))
        fan = (
            climate_fans(series, climate, None, options, model="best", paths=500, seed=seed)
            .scenarios["no_change"]
            .final
        )
        hits["95% band"] = fan.q025 <= whole.counts[-1] <= fan.q975
        hits["50% band"] = fan.q25 <= whole.counts[-1] <= fan.q75
    return hits


def all_models(years, census_sd, random):
    hits = {}
    for model, truth in TRUTHS.items():
        found = one_study(model, truth, years, census_sd, random, whole_card=model != "beverton_holt")
        hits |= {f"{model}: {name}": hit for name, hit in found.items()}
    series, climate = study(random, years, "density", 0.6, 0, 0.6 / K, 0, 0.2, census_sd, RECORD)
    return hits | {
        "no effect: noise check rejects": climate_noise_check(series, climate).p <= 0.05,
        "no effect: AICc prefers a climate model": climate_models(series, climate).best != "density",
    }


def tabulate(columns):
    """For each heading, an iterable of each study's outcomes by name."""
    hits = defaultdict(lambda: defaultdict(list))
    for heading, studies in columns.items():
        for outcomes in studies:
            for name, hit in outcomes.items():
                hits[name][heading].append(bool(hit))
    print_table(["%", *columns], ([name, *(rate(by[heading]) for heading in columns)] for name, by in hits.items()))


def intervals():
    def studies(years, census_sd):
        random = np.random.default_rng([years, round(100 * census_sd)])
        return (all_models(years, census_sd, random) for _ in range(STUDIES))

    designs = [(years, census_sd) for census_sd in (0, CENSUS_SD) for years in (15, 30, 60)]
    tabulate({f"{years} y{', error' if sd else ''}": studies(years, sd) for years, sd in designs})


def weak():
    def studies(truth):
        random = np.random.default_rng(round(100 * truth[0]))
        return (one_study("additive", truth, 30, 0, random) for _ in range(STUDIES))

    tabulate({f"r = {truth[0]}": studies(truth) for truth in WEAK})


def report_card():
    """The true skill is the one that all the studies show together."""
    random = np.random.default_rng(1)
    studies = [study(random, 30, record=RECORD) for _ in range(STUDIES)]
    scores = [climate_backtest(*each, model="additive", seed=seed).leads[1] for seed, each in enumerate(studies)]
    hindcasts = [climate_hindcast(*each, model="additive", seed=seed) for seed, each in enumerate(studies)]
    skill = 1 - sum(score.error for score in scores) / sum(score.naive_error for score in scores)
    print(
        f"The interval of the one-year skill covers {rate([covers(each.intervals['skill'], skill) for each in scores])}"
    )
    for name, results in (("backtest", scores), ("hindcast", hindcasts)):
        wide, narrow = np.mean([(each.coverage_95, each.coverage_50) for each in results], axis=0)
        print(f"The bands of the {name} hold {wide:.1%} and {narrow:.1%}")


PARTS = {"intervals": intervals, "weak": weak, "report-card": report_card}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
