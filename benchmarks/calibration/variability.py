"""Coverage of the variability intervals, and false alarms and power of the tests for density dependence.

python -m benchmarks.calibration.variability [level] [tests] [paper]
"""

import sys

import numpy as np

from benchmarks.measure import covers, print_table, rate
from birddash.analysis.state_space import course_of
from birddash.analysis.variability.density_dependence import assess_density_dependence
from birddash.analysis.variability.estimates import logistic_estimates
from birddash.analysis.variability.models import LOGISTIC, regress
from birddash.data import Series

STUDIES = 1000
COURSES = 300  # a fit of the course costs ten times a test
REPLICATES = 199  # fewer than the program's 2,000: the intervals are noisier, but their level is the same
NOISE = 0.15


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


def covered(results, key, truth):
    """Among the studies that give this interval."""
    return [covers(result.intervals[key], truth) for result in results if result and key in result.intervals]


def logistic_fits(counts):
    for seed, column in enumerate(counts.T / 100):
        fit = regress(LOGISTIC, column, np.arange(len(column) - 1))
        noise = np.random.default_rng(seed).standard_normal((len(column) - 1, REPLICATES))
        yield logistic_estimates(fit, column, 100, noise, None)


def level_study(b, years, error, known, studies=COURSES):
    rng = np.random.default_rng([years, round(100 * error), round(10 * b) + 10])
    counts, every = with_error(loglinear_counts(b, NOISE, years, rng, studies), error, rng), np.arange(years)
    fits = [course_of(Series("simulated", every, column), error if known else None) for column in counts.T]
    levels, cv = [fit.equilibrium for fit in fits], np.sqrt(np.expm1(NOISE**2 / (1 - b * b)))
    noise = covered([fit.noise for fit in fits], "yearly", NOISE)
    return [each is not None for each in levels], covered(levels, "level", 100), covered(levels, "cv", cv), noise


def level_rows():
    cases = [(0.5, years, 0.1, True) for years in (15, 30)] + [(0.5, 30, error, False) for error in (0, 0.2)]
    cases += [(0.5, 60, 0.1, False), (-0.3, 30, 0.02, True)]
    for b, years, error, known in [*cases, (0.8, 30, 0.1, True)]:
        yield b, years, error, "given" if known else "unknown", *map(rate, level_study(b, years, error, known))


def rejections(counts, census_cv):
    """Whether birddash's test, and the paper's, rejects in each study."""
    years, rng = np.arange(len(counts)), np.random.default_rng(2)
    tests = [assess_density_dependence(years, each, years[:-1], census_cv, REPLICATES, rng) for each in counts.T]
    return np.transpose([[test.p <= 0.05, test.paper_p <= 0.05] for test in tests])


def test_rows():
    cases = [(1, 0, 30, error) for error in (0, 0.05, 0.15, 0.3, 0.6)]
    cases += [(1, 0, 15, 0.3), (1, 0, 60, 0.3)]
    cases += [(0.3, 0, 25, 0.02), (0.3, 0, 30, 0.02), (0.3, 0, 30, 0.1)]
    for seed, (b, drift, years, error) in enumerate(cases):
        rng = np.random.default_rng(30_000 + seed)
        counts = with_error(loglinear_counts(b, NOISE, years, rng, drift=drift), error, rng)
        given, paper = rejections(counts, error)
        yield b, drift, years, error, rate(given), rate(rejections(counts, None)[0]), rate(paper)


def paper_rows():
    for seed, (r, years, error) in enumerate([(0.5, 30, 0), (0.5, 30, 0.1), (0.5, 60, 0.1)]):
        rng, z = np.random.default_rng(10_000 + seed), NOISE**2 / (2 * r)
        found = list(logistic_fits(with_error(logistic_counts(r, NOISE, years, rng), error, rng)))
        truths = {"r": r, "K": 100, "cv_k": np.sqrt(z * (1 - z)), "sigma2_e": NOISE**2}
        yield r, years, error, *(rate(covered(found, *each)) for each in truths.items())


TABLES = {
    "level": (("b", "years", "census CV", "error", "has a level", "level", "CV", "yearly noise"), level_rows),
    "tests": (("b", "drift", "years", "census CV", "error given", "error unknown", "paper's test"), test_rows),
    "paper": (("r", "years", "census CV", "r", "K", "sd / K", "σe²"), paper_rows),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        headings, rows = TABLES[name]
        print_table(headings, rows())
