"""Invented birds, and the slow obvious versions of what is computed for them."""

import numpy as np

from birddash.data import AgeTable, Series, YearlyRate


def table(productivity, immature, adult, noise=1.0, name="Tern"):
    """Each rate is a (mean, sd), and `noise` scales the sds."""
    first, *young, last = (YearlyRate(mean, sd * noise) for mean, sd in (productivity, *immature, adult))
    return AgeTable(name, first, tuple(young), last)


def tern(noise=1.0):
    return table((0.8, 0.25), [(0.55, 0.08), (0.75, 0.06), (0.82, 0.04)], (0.88, 0.03), noise)


def falling_counts(yearly=0.95, unit="pairs"):
    years = np.arange(1995, 2025, 2)
    counts = 3000 * yearly ** (years - 1995) * np.random.default_rng(5).lognormal(0, 0.04, years.size)
    return Series.of(years, counts.round(), "Tern", unit, se=counts * 0.04)


def matrix(rates, adult_drop=0.0, immature_drop=0.0, productivity_drop=0.0):
    """Of ages 0 to α − 1 and adults, counted just after breeding."""
    age = rates.age_first_breeding
    projection = np.zeros((age + 1, age + 1))
    for at, rate in enumerate(rates.immature):
        projection[at + 1, at] = rate.mean - immature_drop
    projection[age, age] = rates.adult.mean - adult_drop
    projection[0] = projection[age] * (rates.productivity.mean - productivity_drop) / 2
    return projection


def dominant(projection):
    """λ, and the stable ages for one adult."""
    values, vectors = np.linalg.eig(projection)
    at = values.real.argmax()
    return values[at].real, (vectors[:, at] / vectors[-1, at]).real


def bird_by_bird(rates, pairs, years, paths, rng, deaths=0, all_ages=False, immature_drop=0.0, compensation=0.0):
    """Pairs as (years, paths), with every age class drawn in every year by NumPy's own samplers."""
    birds = rng.poisson(np.outer(dominant(matrix(rates))[1] * 2 * pairs, np.ones(paths)))
    birds[-1] = 2 * pairs
    history = []
    for _ in range(years):
        survivors = []
        for at, rate in enumerate((*rates.immature, rates.adult)):
            size = rate.mean * (1 - rate.mean) / rate.sd**2 - 1
            survival = rng.beta(rate.mean * size, (1 - rate.mean) * size, paths)
            survivors.append(rng.binomial(birds[at], survival - immature_drop * (at < len(rates.immature))))
        birds[1:] = survivors[:-1]
        birds[-1] += survivors[-1]
        if all_ages:
            for path in range(paths):
                birds[1:, path] -= rng.multivariate_hypergeometric(birds[1:, path], min(deaths, birds[1:, path].sum()))
        else:
            birds[-1] = np.maximum(birds[-1] - deaths, 0)
        mean, sd = rates.productivity.mean, rates.productivity.sd
        relief = np.minimum((1 + compensation) ** np.log2(2 * pairs / np.maximum(birds[-1], 1)), 2)
        birds[0] = rng.poisson(birds[-1] / 2 * rng.gamma((mean / sd) ** 2, sd**2 / mean, paths) * relief)
        history.append(birds[-1] / 2)
    return np.array(history)
