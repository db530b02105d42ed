"""Coverage and false alarms of the climate models: python -m benchmarks.calibration.climate"""

from collections import defaultdict

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis import ScenarioOptions, climate_fans, climate_models
from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import profile_intervals
from birddash.analysis.climate.noise import climate_noise_check
from birddash.analysis.climate.response import climate_response
from birddash.analysis.climate.transitions import transitions_of
from tests.climate.simulated import CROWDING, study

STUDIES = 1000
R, BETA, SD = 0.6, 0.008, 0.2
TRUTHS = {"additive": {"c": 0.25, "k": 0.0}, "ricker": {"c": 0.1, "k": 0.3}, "beverton_holt": {"c": 0.1, "k": 0.2}}
RECORD = 100  # winters on record, of which the counts cover the last


def covers(interval, truth):
    low, high = interval or (None, None)
    return (low is None or low <= truth) and (high is None or truth <= high)


def one_study(model, years, census_sd, random):
    c, k = TRUTHS[model].values()
    whole, climate = study(random, years + 10, model, R, c, BETA, k, SD, census_sd, RECORD)
    series = whole.within(last=2010)
    intervals = profile_intervals(fit_model(model, transitions_of(series, climate)))
    truths = {"r": R, "c": c, "beta": BETA, "sigma2": SD**2} | ({"k": k} if k else {})
    hits = {f"{model}: {name}": covers(intervals[name], truth) for name, truth in truths.items()}
    if model == "beverton_holt":
        return hits
    mild = climate_response(series, climate, model=model).winters[3]
    if mild.K is not None:
        hits[f"{model}: K at E = 1"] = covers(mild.intervals["K"], (R + c) / (BETA * CROWDING[model](k, 1)))
        hits[f"{model}: γ at E = 1"] = covers(mild.intervals["gamma"], R + c)
    options = ScenarioOptions("sliders", until=2020, trend=0)
    fan = climate_fans(series, climate, None, options, paths=500, seed=int(random.integers(2**31))).scenarios[
        "no_change"
    ]
    future = whole.counts[-1]
    hits[f"{model}: 95% band, 10 years on"] = fan.final.q025 <= future <= fan.final.q975
    hits[f"{model}: 50% band, 10 years on"] = fan.final.q25 <= future <= fan.final.q75
    return hits


def no_effect(years, census_sd, random):
    series, climate = study(random, years, "density", R, 0, BETA, 0, SD, census_sd, RECORD)
    return {
        "no effect: noise check rejects": climate_noise_check(series, climate).p <= 0.05,
        "no effect: AICc prefers a climate model": climate_models(series, climate).best != "density",
    }


def main():
    designs = [(years, census_sd) for census_sd in (0, 0.15) for years in (15, 30, 60)]
    hits = defaultdict(lambda: defaultdict(list))
    for years, census_sd in designs:
        random = np.random.default_rng([years, round(100 * census_sd)])
        for _ in range(STUDIES):
            found = [
                *(one_study(model, years, census_sd, random) for model in TRUTHS),
                no_effect(years, census_sd, random),
            ]
            for outcomes in found:
                for name, hit in outcomes.items():
                    hits[name][years, census_sd].append(bool(hit))
    headings = [f"{years} y" + (", error" if census_sd else "") for years, census_sd in designs]
    print_table(["%", *headings], ([name, *(rate(by[design]) for design in designs)] for name, by in hits.items()))


if __name__ == "__main__":
    main()
