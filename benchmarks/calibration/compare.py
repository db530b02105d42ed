"""Coverage and false alarms of the cross-species regressions: python -m benchmarks.calibration.compare"""

from collections import defaultdict

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis.compare.noise import shuffled_correlations
from birddash.analysis.regression.lines import ordinary_line
from birddash.analysis.regression.phylogenetic import phylogenetic_line

STUDIES = 1000
SLOPE = 0.5
ERROR = 0.5  # the sd of the error in each estimate, against a sd of 1 between species


def yule_correlation(species, rng):
    """The shared history of a pure-birth tree, built backward in time by joining random clades."""
    clades, age, ages = [[tip] for tip in range(species)], 0.0, np.zeros((species, species))
    while len(clades) > 1:
        age += rng.exponential(1 / len(clades))
        one, other = (clades.pop(rng.integers(len(clades))) for _ in range(2))
        ages[np.ix_(one, other)] = ages[np.ix_(other, one)] = age
        clades.append(one + other)
    return 1 - ages / age


def covers(line, key, truth):
    low, high = line.intervals[key]
    return low <= truth <= high


def study(species, pagel, error_in, rng):
    shared = yule_correlation(species, rng)
    root = np.linalg.cholesky(pagel * shared + (1 - pagel + 1e-9) * np.eye(species))
    x, noise = rng.standard_normal((2, species)) @ root.T
    seen_x = x + ERROR * rng.standard_normal(species) * (error_in == "x")
    noise = noise + ERROR * rng.standard_normal(species) * (error_in == "y")
    true_pagel = pagel / (1 + ERROR**2 * (error_in == "y"))
    true_r = SLOPE / np.hypot(SLOPE, 1)
    ordinary, tree = ordinary_line(seen_x, SLOPE * x + noise), phylogenetic_line(seen_x, SLOPE * x + noise, shared)
    # Taking the true slope off y moves the slope's interval and nothing else, so it tests a true slope of zero.
    alarm = not covers(tree, "slope", SLOPE) if error_in != "x" else phylogenetic_line(seen_x, noise, shared).p < 0.05
    return {
        "slope": covers(ordinary, "slope", SLOPE),
        "r": covers(ordinary, "r", true_r),
        "band": ordinary.low[-1] <= SLOPE * ordinary.x[-1] <= ordinary.high[-1],
        "false alarms": ordinary_line(seen_x, noise).p < 0.05,
        "tree: slope": covers(tree, "slope", SLOPE),
        "tree: r": covers(tree, "r", true_r),
        "tree: band": tree.low[-1] <= SLOPE * tree.x[-1] <= tree.high[-1],
        "tree: λ": covers(tree, "pagel_lambda", true_pagel),
        "tree: false alarms": alarm,
    }


def noise_check_alarms():
    """With γ independent of generation time, how often D = γT passes the usual test, and how often the noise check."""
    rng, rows = np.random.default_rng(1), []
    for species in (15, 30, 60):
        times, yearly = 1 + rng.lognormal(1, 1, (STUDIES, species)), rng.uniform(0.04, 0.6, (STUDIES, species))
        pairs = list(zip(times, times * yearly, strict=True))
        usual = [ordinary_line(*pair).p < 0.05 for pair in pairs]
        shuffled = [shuffled_correlations(*pair, False, False, seed).p <= 0.05 for seed, pair in enumerate(pairs)]
        rows.append([species, rate(usual), rate(shuffled)])
    print_table(["species", "usual test", "noise check"], rows)


def main():
    rng, rows = np.random.default_rng(1), []
    cases = [(0, "none"), (0.5, "none"), (0.9, "none"), (0, "y"), (0, "x")]
    for species in (15, 30, 60):
        for pagel, error_in in cases:
            hits = defaultdict(list)
            for _ in range(STUDIES):
                for key, hit in study(species, pagel, error_in, rng).items():
                    hits[key].append(hit)
            rows.append([species, pagel, error_in, *map(rate, hits.values())])
    print_table(["species", "true λ", "error in", *hits], rows)
    noise_check_alarms()


if __name__ == "__main__":
    main()
