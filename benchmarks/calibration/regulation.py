"""Bias of the regulation estimates before and after correction, and coverage of their intervals.

python -m benchmarks.calibration.regulation
"""

import numpy as np
import scipy

from benchmarks.measure import print_table, rate
from birddash.analysis.regulation import fit_regulation
from birddash.data import Series

STUDIES = 1000
REPLICATES = 199  # fewer than the program's 1,000, to save time
CV = 0.15
# Adult survival and the coefficients: survival carries last year over, and recruits answer to the size α years ago.
LIVES = {1: (0.5, [0.5]), 3: (0.8, [0.7, 0, -0.1]), 8: (0.92, [0.8, 0, 0, 0, 0, 0, 0, -0.1])}


def simulate(b, years, rng, studies=STUDIES):
    """Relative deviations with a variance of CV², and their lag-1 autocorrelation."""
    denominator = np.r_[1, -np.array(b)]
    response = scipy.signal.lfilter([1], denominator, np.eye(1, 2000)[0])
    variance = response @ response
    x = scipy.signal.lfilter([1], denominator, rng.normal(0, CV / np.sqrt(variance), (studies, years + 300)))
    return x[:, 300:], response[1:] @ response[:-1] / variance


def covered(fits, key, truth):
    intervals = [fit.corrected.intervals[key] for fit in fits if key in fit.corrected.intervals]
    return [(low is None or low <= truth) and (high is None or truth <= high) for low, high in intervals]


def study(alpha, years, error, studies=STUDIES):
    rng, (survival, b) = np.random.default_rng([alpha, years, 7]), LIVES[alpha]
    x, lag_one = simulate(b, years, rng, studies)
    counts = 100 * (1 + x) * np.exp(rng.normal(0, error, x.shape))
    fits = [
        fit_regulation(Series("simulated", np.arange(years), row), alpha, survival, replicates=REPLICATES, seed=seed)
        for seed, row in enumerate(counts)
    ]
    truths = {"D": (1 - sum(b)) / (1 - survival), "sigma2_N": CV**2} | {
        f"b{lag}": each for lag, each in enumerate(b, 1)
    }
    return fits, truths | {"sigma2_first_order": CV**2 * (1 - b[0] ** 2), "sigma2_lag_one": CV**2 * (1 - lag_one**2)}


def bias_rows():
    for alpha in LIVES:
        for years in (20, 40):
            fits, truths = study(alpha, years, 0)
            cells = []
            for key in ("D", "sigma2_N", "sigma2_lag_one"):
                both = [[getattr(fit.uncorrected, key), getattr(fit.corrected, key)] for fit in fits]
                errors = 100 * (np.array(both) / truths[key] - 1)
                cells += [f"{each.mean():+.0f} ± {each.std() / STUDIES**0.5:.0f}" for each in errors.T]
                cells.append(" → ".join(f"{each:.0f}" for each in np.sqrt((errors**2).mean(axis=0))))
            yield alpha, years, *cells


def coverage_rows():
    for alpha in LIVES:
        for error in (0, 0.05) if alpha < 8 else (0,):
            for years in (15, 30, 60):
                fits, truths = study(alpha, years, error)
                hits = {key: covered(fits, key, truth) for key, truth in truths.items()}
                lags = [hits.pop(f"b{lag}") for lag in range(1, alpha + 1)]
                lags.sort(key=np.mean)
                yield alpha, years, error, *map(rate, [*hits.values(), lags[0], lags[-1]])


if __name__ == "__main__":
    print_table(
        (
            "α",
            "years",
            "D bias",
            "corrected",
            "D RMSE",
            "σ²N bias",
            "corrected",
            "σ²N RMSE",
            "noise bias",
            "corrected",
            "RMSE",
        ),
        bias_rows(),
    )
    print_table(
        ("α", "years", "census CV", "D, γ, return time", "σ²N", "noise, b1", "noise, ρ1", "lowest b", "highest b"),
        coverage_rows(),
    )
