import numpy as np
import pytest

from birddash.analysis import compare_populations, fit_variability
from birddash.data import Dataset, LifeHistory, Rate, Study
from birddash.data.life_history import rates_dataset
from birddash.examples import example

COUNTS = example("dipper").populations["Dipper"]
LIFE = LifeHistory("Dipper", 1, Rate(1.5, -0.4, 0), Rate(-0.8, -0.6, 0), Rate(0.2, 0, 0))


def values_of(counts):
    table = Dataset.of("counts", {"population": "Dipper", "year": COUNTS.years, "count": counts})
    return compare_populations(Study.of("Simulated", [table, rates_dataset([LIFE])])).rows[0]


def test_the_ratios_are_those_of_rates_regressed_on_log_numbers():
    fit, values = fit_variability(COUNTS, replicates=0), values_of(COUNTS.counts).values
    logs, at = np.log(COUNTS.counts / fit.loglinear.K), np.log([1, 0.25])
    fledglings, logit = (
        np.polyval(np.polyfit(logs, rate.intercept + rate.slope * COUNTS.counts / fit.logistic.K, 1), at)
        for rate in (LIFE.fecundity, LIFE.juvenile)
    )
    juvenile = 1 / (1 + np.exp(-logit))
    growth = 1 / (1 + np.exp(-0.2)) + juvenile * np.exp(fledglings) / 2
    expected = {"fecundity": np.exp(fledglings), "juvenile": juvenile, "lambda": growth, "adult": (1, 1)}
    for name, (at_k, low) in expected.items():
        assert values[f"{name}_ratio_loglinear"].estimate == pytest.approx(at_k / low, rel=1e-3)
    assert values["lambda_ratio_loglinear"].estimate < values["lambda_ratio"].estimate


def test_counts_without_an_equilibrium_leave_a_reason():
    row = values_of(1000 * 1.1 ** np.arange(COUNTS.years.size) ** 1.1)
    assert "lambda_ratio_loglinear" not in row.values
    assert "No equilibrium" in row.reasons["lambda_ratio_loglinear"]
