"""How often the state-space model's 95% intervals hold the truth, and how often its sentences mislead.

python -m benchmarks.calibration.state_space [STUDIES]

Each study has 30 years and its own truth. The counting error is 5% to 20%, and σp is 1 to 3 times as large.
A regulated population has γ from 0.1 to 0.9, and one with a trend has s from −0.06 to 0.06.
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.measure import covers, print_table
from birddash.analysis import fit_state_space
from tests.trend.simulated import counted, true_logs

STUDIES = 100
HEADINGS = ("True size", "Trend now", "Noise", "Level", "CV", "γ", "σp", "K", "s")
HEADINGS += ("Stationary, rightly", "Stationary, wrongly")
YEARS = 30
# The error that the fit is told, as a multiple of the true one, and how the counts are made.
CASES = {
    "Error known": (1, {}),
    "Error known, every third year": (1, {"every": 3}),
    "Error known, about 3 birds, with zeros": (1, {"poisson": True}),
    "Error unknown": (None, {}),
    "Error unknown, σp only 0.3 to 1 times as large": (None, {"noise": (0.3, 1)}),
    "Error of 30%, unknown, σp 0.05 to 0.2": (None, {"error": (0.3, 0.3), "noise": (1 / 6, 2 / 3)}),
    "Error given as half the truth": (0.5, {}),
}


def study(random, regulated, told, noise=(1, 3), error=(0.05, 0.2), **counting):
    """The fit, the truth, and the true sizes by year."""
    while True:
        cv = random.uniform(*error)
        truth = {"sigma_p": cv * random.uniform(*noise)}
        truth |= {"gamma": random.uniform(0.1, 0.9)} if regulated else {"s": random.uniform(-0.06, 0.06)}
        size = 3 if counting.get("poisson") else 500
        logs = true_logs(random, YEARS, size=size, **truth)
        counts = counted(random, logs, cv, **counting)
        if not counting.get("poisson") or (counts.counts.any() and not counts.counts.all()):
            break
    if regulated:
        truth |= {"K": size, "cv": np.sqrt(np.expm1(truth["sigma_p"] ** 2 / (1 - (1 - truth["gamma"]) ** 2)))}
    fit = fit_state_space(counts, census_cv=told and told * cv, ahead=1)
    return fit, truth, dict(enumerate(np.exp(logs), int(counts.years[0])))


def row(name, studies):
    hits, random = defaultdict(list), np.random.default_rng(1)
    for _ in range(studies):
        for regulated in (True, False):
            fit, truth, sizes = study(random, regulated, CASES[name][0], **CASES[name][1])
            hits["True size"] += [covers((each.q025, each.q975), sizes[year]) for year, each in fit.size.items()]
            hits["Noise"].append(covers(fit.noise.intervals["yearly"], truth["sigma_p"]))
            hits["Stationary, rightly" if regulated else "Stationary, wrongly"].append(fit.stationarity.stationary)
            if not regulated:
                hits["Trend now"].append(covers(fit.now.intervals["yearly_change"], np.expm1(truth["s"])))
                hits["s"].append(covers(fit.trend.intervals["s"], truth["s"]))
                continue
            for heading, key in ("γ", "gamma"), ("σp", "sigma_p"), ("K", "K"):
                hits[heading].append(covers(fit.regulated.intervals.get(key, (None, None)), truth[key]))
            if fit.equilibrium:
                hits["Level"].append(covers(fit.equilibrium.intervals["level"], truth["K"]))
                hits["CV"].append(covers(fit.equilibrium.intervals["cv"], truth["cv"]))
    return name, *(f"{100 * np.mean(hits[heading]):.0f}" for heading in HEADINGS)


def main(studies=STUDIES):
    print_table(("Counts", *HEADINGS), (row(name, int(studies)) for name in CASES))


if __name__ == "__main__":
    main(*sys.argv[1:])
