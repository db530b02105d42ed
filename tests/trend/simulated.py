"""Simulated counts, made with no birddash code."""

import numpy as np

from birddash.data import Series


def true_logs(random, years=30, s=0.0, gamma=0.0, sigma_p=0.1, size=500.0, pushes=None):
    """ln N in each year. A regulated population starts from its stationary law around `size`."""
    logs = np.zeros(years)
    logs[0] = random.normal(0, sigma_p / np.sqrt(gamma * (2 - gamma))) if gamma else 0
    for year in range(1, years):
        logs[year] = (1 - gamma) * logs[year - 1] + s + random.normal(0, sigma_p)
        logs[year] += 0 if pushes is None else pushes[year]
    return logs + np.log(size)


def counted(random, logs, cv=0.1, every=1, poisson=False, unit="pairs"):
    counts = np.exp(logs + random.normal(0, np.sqrt(np.log1p(cv**2)), logs.size))
    counts = random.poisson(counts).astype(float) if poisson else counts
    return Series("Simulated", 1990 + np.arange(logs.size)[::every], counts[::every], unit)


def series(seed=1, cv=0.1, every=1, **truth):
    random = np.random.default_rng(seed)
    return counted(random, true_logs(random, **truth), cv, every)
