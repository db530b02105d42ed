"""Populations with known parameters, counted with error."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from birddash.analysis.results import bulk
from birddash.analysis.variability.estimates import cv_over_k
from birddash.analysis.variability.fit import Variability, fit_variability
from birddash.analysis.variability.models import WORST_YEAR
from birddash.data import DataError, Series
from birddash.data.arrays import Floats

_SMALLEST = 1e-9  # of K, so that a collapsed population keeps a logarithm
_SHOWN = 12


@dataclass(frozen=True)
class Truth:
    """Equal logistic populations at several sites, whose counts are added up. With r = 0 each is a random walk."""

    r: float
    K: float  # of all the sites together
    noise_sd: float  # σe at each site
    years: int
    census_cv: float = 0.0  # of each site's count
    sites: int = 1
    synchrony: float = 0.5  # the correlation of the noise between sites
    start: float = 1.0  # the first year's size, over K

    def __post_init__(self) -> None:
        if not (0 <= self.r < 2 and min(self.K, self.noise_sd, self.start) > 0 and self.census_cv >= 0):
            raise DataError("A simulation needs r from 0 to below 2, and a K, noise and first size above zero.")
        if self.years < 6 or self.sites < 1 or not 0 <= self.synchrony <= 1:
            raise DataError("A simulation needs at least 6 years, at least one site, and a synchrony from 0 to 1.")

    @property
    def sigma2_e(self) -> float:
        """Of the total, to first order, as is `total_census_cv`."""
        return self.noise_sd**2 * (self.synchrony + (1 - self.synchrony) / self.sites)

    @property
    def total_census_cv(self) -> float:
        return self.census_cv / self.sites**0.5

    @property
    def cv_k(self) -> float | None:
        return cv_over_k(self.sigma2_e / (2 * self.r)) if self.sigma2_e < 2 * self.r else None


@dataclass(frozen=True)
class SimulatedPopulation:
    truth: Truth
    seed: int
    fit: Variability
    sizes: Floats = bulk()  # years × populations; the first is the one that was counted


def unfold(truth: Truth, studies: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
    """Each year's true and counted totals over K, without end. Census error leaves the true paths as they are."""
    weather, observer = np.random.default_rng(seed).spawn(2)
    size = np.full((truth.sites, studies), truth.start)
    error_sd = np.sqrt(np.log1p(truth.census_cv**2))
    while True:
        counted = size
        if error_sd:
            counted = size * np.exp(error_sd * observer.standard_normal(size.shape) - error_sd**2 / 2)
        yield size.mean(axis=0), counted.mean(axis=0)
        noise = weather.standard_normal(studies)
        if truth.sites > 1:
            noise = truth.synchrony**0.5 * noise + (1 - truth.synchrony) ** 0.5 * weather.standard_normal(size.shape)
        growth = 1 + truth.r * (1 - size) + truth.noise_sd * noise
        size = np.maximum(size * np.maximum(growth, WORST_YEAR), _SMALLEST)


def simulate_counts(truth: Truth, studies: int, seed: int) -> tuple[Floats, Floats]:
    """True sizes and counts, each years × studies."""
    sizes, counts = truth.K * np.array(list(islice(unfold(truth, studies, seed), truth.years))).swapaxes(0, 1)
    return sizes, counts


def simulate_population(truth: Truth, seed: int = 1) -> SimulatedPopulation:
    """One study, analysed as a real one would be, beside other courses that it might have taken."""
    sizes, counts = simulate_counts(truth, _SHOWN, seed)
    series = Series("The simulated population", np.arange(1, truth.years + 1), counts[:, 0])
    fit = fit_variability(series, census_cv=truth.total_census_cv, replicates=999, seed=seed)
    return SimulatedPopulation(truth, seed, fit, sizes)
