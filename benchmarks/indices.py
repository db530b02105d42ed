"""The speed of the survey index, beside statsmodels' GEE: python -m benchmarks.indices"""

import numpy as np

from benchmarks.measure import SHARED, cpu_seconds, peak_megabytes, print_table
from birddash.analysis import fit_index, survey_indices
from birddash.data import read
from tests.indices.surveys import simulated, site_counts


def statsmodels_fit(counts):
    """The same means with a column for each site and year, and no totals or errors of them."""
    import statsmodels.api as sm

    table = counts.counts[(counts.counts > 0).any(axis=1)]
    site, year = np.nonzero(np.isfinite(table))
    design = np.hstack([np.eye(len(table))[site], np.eye(table.shape[1])[year, 1:]])
    correlation = sm.cov_struct.Autoregressive(grid=True)
    return sm.GEE(table[site, year], design, site, year, sm.families.Poisson(), correlation).fit()


def measured(name, work, repeats=5):
    work()
    return [name, f"{cpu_seconds(work, repeats):.3g}", f"{peak_megabytes(work):.0f}"]


def rows():
    survey = read(SHARED / "data/survey/pennsylvania/counts.csv").survey
    thrush = survey.counts("Hylocichla mustelina")
    yield measured("Wood thrush, 135 routes by 51 years: statsmodels' GEE", lambda: statsmodels_fit(thrush), 1)
    yield measured("The same: birddash, with errors and warnings", lambda: fit_index(thrush))
    yield measured(f"All {len(survey.species)} species, and their indicator", lambda: survey_indices(survey), 3)
    for sites in (500, 5000, 50_000):
        counts = site_counts(simulated(np.random.default_rng(1), sites, years=50))
        yield measured(f"{sites:,} simulated sites by 50 years", lambda counts=counts: fit_index(counts), 3)


if __name__ == "__main__":
    print_table(["Work", "CPU s", "Peak MB"], rows())
