"""Coverage of the variability intervals, and false alarms and power of the tests for density dependence.

python -m benchmarks.calibration.variability [logistic] [loglinear] [tests]
"""

import sys

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis.variability import fit_variability
from birddash.analysis.variability.density_dependence import assess_density_dependence
from birddash.data import Series

STUDIES = 1000
REPLICATES = 199  # fewer than the program's 2,000: the intervals are noisier, but their level is the same
CENSUS_CV = 0.1
LENGTHS_AND_ERRORS = [(years, error) for error in (0, CENSUS_CV) for years in (15, 30, 60)]


def logistic_counts(r, sd, years, rng, studies=STUDIES):
    """Years × studies, around K = 100, after ten years from K."""
    sizes = [np.full(studies, 100.0)]
    for _ in range(years + 9):
        sizes.append(sizes[-1] * np.maximum(1 + r * (1 - sizes[-1] / 100) + rng.normal(0, sd, studies), 0.01))
    return np.array(sizes[10:])


def loglinear_counts(b, sd, years, rng, studies=STUDIES, drift=0.0):
    logs = [np.zeros(studies)]
    for _ in range(years + 9):
        logs.append(drift + b * logs[-1] + rng.normal(0, sd, studies))
    return 100 * np.exp(logs[10:])


def with_error(counts, cv, rng):
    return counts * np.exp(rng.normal(0, np.sqrt(np.log1p(cv**2)), counts.shape))


def fits(counts):
    years = np.arange(len(counts))
    return [
        fit_variability(Series("simulated", years, column), replicates=REPLICATES, seed=seed)
        for seed, column in enumerate(counts.T)
    ]


def covered(results, key, truth):
    """Among the studies that give this interval."""
    intervals = [result.intervals[key] for result in results if key in result.intervals]
    return [(low is None or low <= truth) and (high is None or truth <= high) for low, high in intervals]


def logistic_rows():
    others = [(0.1, 0.05), (0.2, 0.1), (0.2, 0.25), (0.5, 0.05), (0.5, 0.3), (1, 0.1), (1, 0.25), (1.5, 0.1)]
    cases = [(0.5, 0.15, *each) for each in LENGTHS_AND_ERRORS] + [(*each, 30, 0) for each in others]
    for seed, (r, sd, years, error) in enumerate(cases):
        rng, z = np.random.default_rng(10_000 + seed), sd**2 / (2 * r)
        found = [fit.logistic for fit in fits(with_error(logistic_counts(r, sd, years, rng), error, rng))]
        truths = {"r": r, "K": 100, "cv_k": np.sqrt(z * (1 - z)), "cv": np.sqrt(z / (1 - z))}
        truths |= {"cv_discrete": sd / np.sqrt(r * (2 - r)), "sigma2_e": sd**2}
        seen = [each for each in found if each.K is not None]
        shares = [f"{np.mean([None in each.intervals['K'] for each in seen]):.0%}", f"{1 - len(seen) / STUDIES:.0%}"]
        yield r, sd, years, error, *(rate(covered(found, *each)) for each in truths.items()), *shares


def loglinear_rows():
    cases = [(0.5, 0.15, *each) for each in LENGTHS_AND_ERRORS] + [(0, 0.3, 30, 0), (0.8, 0.15, 30, 0)]
    for seed, (b, sd, years, error) in enumerate(cases):
        rng = np.random.default_rng(20_000 + seed)
        found = [fit.loglinear for fit in fits(with_error(loglinear_counts(b, sd, years, rng), error, rng))]
        truths = {"b": b, "K": 100, "cv": np.sqrt(np.expm1(sd**2 / (1 - b * b))), "sigma2": sd**2}
        yield b, sd, years, error, *(rate(covered(found, *each)) for each in truths.items())


def test_rows():
    cases = [(1, 0, *each) for each in LENGTHS_AND_ERRORS] + [(1, 0.03, 30, 0), (1, 0, 30, 0.15), (1, 0, 30, 0.3)]
    cases += [(0.3, 0, 25, 0), (0.7, 0, 30, 0), (0.3, 0, 30, CENSUS_CV)]
    for seed, (b, drift, years, error) in enumerate(cases):
        rng, every = np.random.default_rng(30_000 + seed), np.arange(years)
        counts = with_error(loglinear_counts(b, 0.15, years, rng, drift=drift), error, rng)
        tests = {
            cv: [assess_density_dependence(every, column, every[:-1], cv, REPLICATES, rng) for column in counts.T]
            for cv in {0, error}
        }
        honest = [rate([test.p <= 0.05 for test in tests[cv]]) for cv in (0, error)]
        yield b, drift, years, error, rate([test.paper_p <= 0.05 for test in tests[0]]), *honest


TABLES = {
    "logistic": (
        ("r", "σe", "years", "census CV", "r", "K", "cv_k", "cv", "cv_discrete", "σe²", "K open", "no K"),
        logistic_rows,
    ),
    "loglinear": (("b", "σ", "years", "census CV", "b", "K", "cv", "σ²"), loglinear_rows),
    "tests": (("b", "drift", "years", "census CV", "paper's test", "error ignored", "error given"), test_rows),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        headings, rows = TABLES[name]
        print_table(headings, rows())
