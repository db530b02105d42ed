"""The vital rates of a what-if, whatever their source: a table of ages, with immigrants, crowding and uncertainty."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, Self

import numpy as np
import scipy

from birddash.analysis.core.normals import square_root
from birddash.analysis.growth.matrix import Means
from birddash.data.age_table import MOST_CHICKS, AgeTable, YearlyRate
from birddash.data.arrays import Floats

RateName = Literal["productivity", "immature", "adult", "immigration"]
RATES: tuple[RateName, ...] = ("productivity", "immature", "adult")  # those of the population's own birds
RATE_LABELS = {
    "productivity": "productivity",
    "immature": "immature survival",
    "adult": "adult survival",
    "immigration": "immigration",
}
CLOSED = YearlyRate(0.0)  # no net immigration
MOST_COMPENSATION = 2.0  # however few birds are left, productivity rises by no more than this factor
_REACH, _STEPS = 4, 128  # the sds of a normal over which a rate's quantiles are tabulated, and the steps in each


@dataclass(frozen=True, eq=False)
class Rates:
    """Productivity is gamma between years and each survival beta, at the reference density.

    Attributes
    ----------
    table, immigration
        The rates by age, and the net immigrants per adult.
    correlations
        Between years, in the order of a life history's. That of the young is for all their ages together.
    compensation
        The share by which productivity rises each time that numbers halve.
    slopes
        On N/K, of log productivity, of the logit of survival to first breeding, and of that of adults: (3, draws).
    errors
        The factors on those three rates, and what is added to immigration: (4, draws). Each path takes one draw.
    """

    table: AgeTable
    immigration: YearlyRate = CLOSED
    correlations: tuple[float, ...] = (0.0, 0.0, 0.0)
    compensation: float = 0.0
    slopes: Floats = field(default_factory=lambda: np.zeros((3, 1)))
    errors: Floats = field(default_factory=lambda: np.array([[1.0], [1], [1], [0]]))

    @property
    def age(self) -> int:
        return self.table.age_first_breeding

    @cached_property
    def means(self) -> Means:
        immature = math.prod(rate.mean for rate in self.table.immature) ** (1 / self.age)
        return Means(self.age, self.table.productivity.mean, immature, self.table.adult.mean, self.immigration.mean)

    @property
    def log_growth(self) -> float:
        """The long-run mean of the yearly change in log numbers, by Tuljapurkar's approximation."""
        *young, adult = self.table.rates.values()
        pushes = np.array([*(self.means.maturing * each.sd / (each.mean or 1) for each in young), adult.sd])
        variance = pushes @ self._correlations @ pushes + self.immigration.sd**2
        return float(np.log(self.means.growth) - variance / self.means.weight**2 / 2)

    @property
    def _correlations(self) -> Floats:
        """Of productivity, each immature survival, and adult survival."""
        (chicks_young, chicks_adult, young_adult), upper = self.correlations, np.zeros((self.age + 2, self.age + 2))
        upper[0, 1:-1], upper[1:-1, -1] = chicks_young / self.age**0.5, young_adult / self.age**0.5
        upper[0, -1] = chicks_adult
        return np.eye(self.age + 2) + upper + upper.T

    def between_years(self, rng: np.random.Generator, years: int, paths: int) -> Floats:
        """Those same rates as (rate, year, path)."""
        normals = rng.standard_normal((self.age + 2, years * paths), np.float32)
        if any(self.correlations):
            normals = square_root(self._correlations).astype(np.float32) @ normals
        steps = ((normals + _REACH) * _STEPS).astype(np.int32)
        rates = enumerate(self.table.rates.values())
        found = [_quantiles(rate.mean, rate.sd, at > 0).take(steps[at], mode="clip") for at, rate in rates]
        return np.reshape(found, (-1, years, paths))

    def shifted(self, rate: RateName, amount: float) -> Self:
        """With `amount` added to the log of productivity or the logit of a survival, or as the immigration."""
        table = self.table
        if rate == "immigration":
            return replace(self, immigration=replace(self.immigration, mean=amount))
        if rate == "productivity":
            old = table.productivity
            factor = min(math.exp(amount), MOST_CHICKS / 2 * old.mean / max(old.mean**2 + old.sd**2, 1e-12))
            table = replace(table, productivity=replace(old, mean=old.mean * factor, sd=old.sd * factor))
        elif rate == "immature":
            table = replace(table, immature=tuple(_shifted_survival(each, amount) for each in table.immature))
        else:
            table = replace(table, adult=_shifted_survival(table.adult, amount))
        return replace(self, table=table)

    def growing_by(self, rate: RateName, log_growth: float) -> Self | None:
        """With one rate shifted until they give this mean log growth. None if no value of it does."""

        def shortfall(amount: float) -> float:
            return self.shifted(rate, amount).log_growth - log_growth

        # No bird breeds twenty times as well as was thought, and no more adults can leave than survive.
        low, high = {"productivity": (-10, 3), "immigration": (-self.means.adult, 100)}.get(rate, (-10, 10))
        if not shortfall(low) < 0 < shortfall(high):
            return None
        return self.shifted(rate, scipy.optimize.brentq(shortfall, low, high, xtol=1e-9))


def _shifted_survival(rate: YearlyRate, amount: float) -> YearlyRate:
    """The sd follows the mean."""
    spread = rate.mean * (1 - rate.mean)
    if not spread:
        return rate
    mean = 1 / (1 + (1 - rate.mean) / rate.mean * math.exp(-amount))
    return replace(rate, mean=mean, sd=rate.sd * math.sqrt(mean * (1 - mean) / spread))


@lru_cache(maxsize=256)
def _quantiles(mean: float, sd: float, survival: bool) -> Floats:
    """Of a beta or gamma distribution. Picking from them is several times quicker than sampling."""
    levels = scipy.special.ndtr((np.arange(2 * _REACH * _STEPS) + 0.5) / _STEPS - _REACH)
    if sd < 1e-6:
        return np.full(levels.size, mean)
    if survival:
        size = mean * (1 - mean) / sd**2 - 1
        return scipy.special.betaincinv(mean * size, (1 - mean) * size, levels)
    return scipy.special.gammaincinv((mean / sd) ** 2, levels) * sd**2 / mean
