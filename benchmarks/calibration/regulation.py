"""Coverage and bias of the regulation estimates, with a counting error that is given or unknown.

python -m benchmarks.calibration.regulation
"""

import numpy as np
import scipy

from benchmarks.calibration.variability import covered
from benchmarks.measure import print_table, rate
from birddash.analysis.regulation.fit import both_estimates

STUDIES = 200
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


def study(alpha, years, error, known=True, studies=STUDIES):
    """The uncorrected and the corrected estimates of each study, and the truths."""
    rng, (survival, b) = np.random.default_rng([alpha, years, 7]), LIVES[alpha]
    x, lag_one = simulate(b, years, rng, studies)
    counts = (1 + x) * np.exp(rng.normal(0, error, x.shape))
    fits = [
        both_estimates(row / row.mean() - 1, alpha, survival, error if known else None, REPLICATES, seed)
        for seed, row in enumerate(counts)
    ]
    truths = {"D": (1 - sum(b)) / (1 - survival), "sigma2_lag_one": CV**2 * (1 - lag_one**2)}
    return *zip(*fits, strict=True), truths


def rows():
    for alpha, years in ((1, 30), (3, 30), (8, 40)):
        for error, known in ((0.1, True), (0, False), (0.2, False)):
            *both, truths = study(alpha, years, error, known)
            medians = (f"{np.median([fit.D for fit in fits]) / truths['D']:.2f}" for fits in both)
            hits = (rate(covered(both[1], key, truth)) for key, truth in truths.items())
            yield alpha, years, error, "given" if known else "unknown", *hits, *medians


if __name__ == "__main__":
    design = "α", "years", "census CV", "error"
    print_table((*design, "D, γ, return time", "noise", "median D / truth, paper", "corrected"), rows())
