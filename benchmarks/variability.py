"""The speed of the variability and regulation analyses, beside loops over statsmodels.

python -m benchmarks.variability
"""

import numpy as np
import statsmodels.api as sm

from benchmarks.calibration.variability import logistic_counts
from benchmarks.measure import cpu_seconds, peak_megabytes, print_table
from birddash.analysis import fit_regulation, fit_variability
from birddash.analysis.variability.models import LOGISTIC, regress
from birddash.analysis.variability.refit import refit, years_needed
from birddash.analysis.variability.simulation import Truth
from birddash.data import Series

REFITS = 2000
TRIALS = 2 * 11  # of the pull, in each of the two models


def series_of(years):
    return Series("simulated", np.arange(years), logistic_counts(0.5, 0.15, years, np.random.default_rng(1), 1)[:, 0])


def statsmodels_bootstrap(counts):
    """The t statistic of r in each of 2,000 series simulated from the fit."""
    fit = sm.OLS(counts[1:] / counts[:-1] - 1, sm.add_constant(counts[:-1])).fit()
    (r, slope), found = fit.params, []
    for shocks in np.sqrt(fit.scale) * np.random.default_rng(1).standard_normal((len(counts) - 1, REFITS)).T:
        sizes = [counts[0]]
        for shock in shocks:
            sizes.append(sizes[-1] * (1 + r + slope * sizes[-1] + shock))
        sizes = np.array(sizes)
        again = sm.OLS(sizes[1:] / sizes[:-1] - 1, sm.add_constant(sizes[:-1])).fit()
        found.append((again.params[0] - r) / again.bse[0])
    return np.array(found)


def birddash_bootstrap(counts):
    fit = regress(LOGISTIC, counts / counts.mean(), np.arange(len(counts) - 1))
    noise = np.random.default_rng(1).standard_normal((len(counts) - 1, REFITS))
    return fit.refits(fit.line, noise).t(LOGISTIC.strength, fit.line.intercept)


def against_statsmodels():
    series = series_of(30)
    np.testing.assert_allclose(birddash_bootstrap(series.counts), statsmodels_bootstrap(series.counts), atol=1e-7)
    loop = cpu_seconds(lambda: statsmodels_bootstrap(series.counts), 3)
    for name, sets, work in (
        ("One bootstrap, with the same results", 1, lambda: birddash_bootstrap(series.counts)),
        (
            "The whole analysis (the loop's time is scaled up)",
            TRIALS,
            lambda: fit_variability(series),
        ),
    ):
        own = cpu_seconds(work, 21)
        yield (
            name,
            f"{sets * REFITS:,}",
            f"{1000 * own:.1f}",
            f"{1000 * loop * sets:,.0f}",
            f"{loop * sets / own:,.0f}×",
        )


def the_rest():
    """The course of each series is fitted once and then remembered, so its time is not in these."""
    short, long = series_of(30), series_of(1000)
    usual, largest = Truth(0.3, 100, 0.15, 25), Truth(0.01, 100, 0.15, 150, census_cv=0.1, sites=12)
    for name, work in {
        "Variability, 1,000 years": lambda: fit_variability(long),
        "Regulation, 30 years, α = 3": lambda: fit_regulation(short, 3, 0.8),
        "Regulation, 1,000 years, α = 20": lambda: fit_regulation(long, 20, 0.95),
        "1,000 simulated studies, 25 years": lambda: refit(usual),
        "1,000 simulated studies, 150 years, 12 sites": lambda: refit(largest),
        "Years needed, r = 0.3": lambda: years_needed(usual),
        "Years needed, r = 0.01, 12 sites": lambda: years_needed(largest),
    }.items():
        yield name, f"{1000 * cpu_seconds(work, 3):.1f}", f"{peak_megabytes(work):.0f}"


if __name__ == "__main__":
    print_table(
        ("30 years", "refits", "birddash, CPU ms", "statsmodels loop, CPU ms", "speed-up"), against_statsmodels()
    )
    print_table(("work", "CPU ms", "peak MB"), the_rest())
