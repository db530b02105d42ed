"""Populations with known parameters, counted with error."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.counts import miscounted, simulate_log_sizes
from birddash.analysis.variability.models import WORST_YEAR
from birddash.data import DataError
from birddash.data.arrays import Floats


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
        return (z * (1 - z)) ** 0.5 if self.r and (z := self.sigma2_e / (2 * self.r)) < 1 else None


def simulate_counts(truth: Truth, studies: int, seed: int) -> tuple[Floats, Floats]:
    """True sizes and counts, each years × studies. More years or census error leave the true paths as they are."""
    weather, observer = np.random.default_rng(seed).spawn(2)

    def growth(_: int, logs: Floats) -> Floats:
        noise = weather.standard_normal(studies)
        if truth.sites > 1:
            noise = truth.synchrony**0.5 * noise + (1 - truth.synchrony) ** 0.5 * weather.standard_normal(logs.shape)
        return np.log(np.maximum(1 + truth.r * (1 - np.exp(logs)) + truth.noise_sd * noise, WORST_YEAR))

    start = np.full((truth.sites, studies), np.log(truth.start))
    sizes = truth.K * np.exp(simulate_log_sizes(start, truth.years - 1, growth))
    counts = miscounted(sizes, truth.census_cv, observer) / np.hypot(1, truth.census_cv) if truth.census_cv else sizes
    return sizes.mean(axis=1), counts.mean(axis=1)
