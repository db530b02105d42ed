"""The two sources of vital rates, a table of ages and a life history, behind one interface."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, Self

import numpy as np
import scipy

from birddash.analysis.growth.curves import Parameters, curves
from birddash.analysis.growth.forward import correlation_root
from birddash.data.age_table import MOST_CHICKS, AgeTable, YearlyRate
from birddash.data.arrays import Floats
from birddash.data.logit_normal import inverse_logit, survival_moments

RateName = Literal["productivity", "immature", "adult", "immigration"]
RATES: tuple[RateName, ...] = ("productivity", "immature", "adult")  # those of the population's own birds
RATE_LABELS = {
    "productivity": "productivity",
    "immature": "immature survival",
    "adult": "adult survival",
    "immigration": "immigration",
}
CLOSED = YearlyRate(0.0)  # no net immigration
MOST_COMPENSATION = 2.0  # however few birds are left, a table's productivity rises by no more than this factor
_QUANTILES = 2048

YearRates = tuple[Floats, Floats, Floats]  # chicks per pair, their survival to maturity, and adult survival


@dataclass(frozen=True)
class Means:
    """Mean rates at the reference density.

    Immature survival is yearly: the geometric mean over the ages. Immigration is net, per adult and year.
    """

    age: int
    productivity: float
    immature: float
    adult: float
    immigration: float = 0.0

    @property
    def recruits(self) -> float:
        """New adults for each adult that breeds."""
        return self.productivity / 2 * self.immature**self.age

    @cached_property
    def growth(self) -> float:
        """λ, the dominant root of λ^α − (p + u)·λ^(α−1) − recruits."""
        polynomial = np.zeros(self.age + 1)
        polynomial[:2] = 1, -self.adult - self.immigration
        polynomial[-1] -= self.recruits
        return float(np.roots(polynomial).real.max())

    @property
    def maturing(self) -> float:
        """Young that join the adults in a year, per adult, at the stable age structure."""
        return max(self.growth - self.adult - self.immigration, 0)

    @property
    def weight(self) -> float:
        """A change of adult survival, divided by this, is the relative change of λ."""
        return self.age * self.maturing + self.adult + self.immigration

    @property
    def elasticities(self) -> dict[str, float]:
        """They sum to 1. That of first-year survival equals productivity's, so "immature" is of the later ages."""
        parts = self.maturing, (self.age - 1) * self.maturing, self.adult, self.immigration
        return {rate: part / (self.weight or 1) for rate, part in zip(RATE_LABELS, parts, strict=True)}


@dataclass(frozen=True, eq=False)
class Conditions:
    """The good and bad years that runs share, at the reference density. Paths are on the last axis."""

    young: Floats  # (age, path): immature birds per adult at the start
    productivity: Floats  # (year, path)
    immature: Floats  # (cohort, age, path), from the oldest cohort that is immature at the start
    adult: Floats  # (year, path)
    crowded: Callable[[YearRates, Floats], YearRates]  # a year's rates at a density, where 1 is the reference
    immigration: Floats  # (path,): the mean net immigration per adult

    @cached_property
    def to_maturity(self) -> Floats:
        """(cohort, path)"""
        return self.immature.prod(axis=1)


@dataclass(frozen=True, eq=False)
class TableRates:
    """Productivity is gamma between years and each survival beta, all independent.

    Attributes
    ----------
    table, immigration
        The rates by age, and the immigrants.
    compensation
        The share by which productivity rises each time that numbers halve.
    draws
        Those of a fit, as (3, draws): productivity, first-year survival and later survival, each over its mean. A
        path takes one, and immigration makes up what it lacks, as the counts fix the sum better than its parts.
    """

    table: AgeTable
    compensation: float
    immigration: YearlyRate = CLOSED
    draws: Floats = field(default_factory=lambda: np.empty((3, 0)))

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
        young = sum((rate.sd / rate.mean) ** 2 for rate in (self.table.productivity, *self.table.immature) if rate.sd)
        return _log_growth(self.means, self.means.maturing**2 * young + self.table.adult.sd**2 + self.immigration.sd**2)

    def shifted(self, rate: RateName, amount: float) -> Self:
        """With `amount` added to the log of productivity, or to the logit of a survival. The sd follows the mean."""
        table = self.table
        if rate == "productivity":
            old = table.productivity
            factor = min(math.exp(amount), MOST_CHICKS / 2 * old.mean / max(old.mean**2 + old.sd**2, 1e-12))
            table = replace(table, productivity=replace(old, mean=old.mean * factor, sd=old.sd * factor))
        elif rate == "immature":
            table = replace(table, immature=tuple(_shifted_survival(each, amount) for each in table.immature))
        else:
            table = replace(table, adult=_shifted_survival(table.adult, amount))
        return replace(self, table=table)

    def draw(self, rng: np.random.Generator, years: int, paths: int) -> Conditions:
        table, age, means = self.table, self.age, self.means

        def between_years(rate: YearlyRate, rows: int, survival: bool = True) -> Floats:
            return _quantiles(rate.mean, rate.sd, survival)[rng.integers(_QUANTILES, size=(rows, paths))]

        drawn = self.draws[:, rng.integers(self.draws.shape[1], size=paths)] if self.draws.size else np.ones((3, 1))
        chicks, first_year, later = drawn
        by_age = np.array([first_year, *[later] * (age - 1)])
        immature = np.empty((years + age - 1, age, paths))
        for at, rate in enumerate(table.immature):
            immature[:, at] = np.minimum(between_years(rate, years + age - 1) * by_age[at], 1)
        reaching = np.cumprod([1, *(rate.mean for rate in table.immature[:-1])]) / (means.growth or 1) ** np.arange(age)
        young = table.productivity.mean / 2 * reaching[:, None] * np.cumprod([chicks, *by_age[:-1]], axis=0)
        productivity = between_years(table.productivity, years, False) * chicks
        adult = np.minimum(between_years(table.adult, years) * later, 1)
        lacking = means.maturing * (1 - chicks * by_age.prod(axis=0)) + means.adult * (1 - later)
        return Conditions(young, productivity, immature, adult, self._crowded, means.immigration + lacking)

    def _crowded(self, rates: YearRates, density: Floats) -> YearRates:
        factor = np.exp(np.log(np.maximum(density, 1e-12)) * -math.log2(1 + self.compensation))
        return rates[0] * np.minimum(factor, MOST_COMPENSATION), rates[1], rates[2]


@dataclass(frozen=True, eq=False)
class LifeRates:
    """Rates that change with density. The reference density is K.

    Attributes
    ----------
    lives
        Life histories as (draws, 3), of which each path takes one.
    immigration
        The immigrants.
    """

    lives: Parameters
    immigration: YearlyRate = CLOSED

    @property
    def age(self) -> int:
        return self.lives.age_at_maturity

    @cached_property
    def means(self) -> Means:
        daughters, juvenile, adult = (
            float(self._at_k[f"rates.{each}"][0]) for each in ("fecundity", "juvenile", "adult")
        )
        return Means(self.age, 2 * daughters, juvenile ** (1 / self.age), adult, self.immigration.mean)

    @property
    def log_growth(self) -> float:
        """The long-run mean of the yearly change in log numbers, by Tuljapurkar's approximation."""
        closed = replace(self.means, immigration=0.0)
        return _log_growth(self.means, float(self._at_k["var_lambda"][0]) * (closed.weight / closed.growth) ** 2)

    @property
    def yearly(self) -> tuple[YearlyRate, YearlyRate, YearlyRate]:
        """Chicks per pair, their survival to maturity, and adult survival."""
        mean, chicks = self.mean_life, self.means.productivity
        juvenile, adult = (survival_moments(mean.intercepts[at] + mean.slopes[at], mean.sds[at]) for at in (1, 2))
        return (
            YearlyRate(chicks, chicks * math.sqrt(math.expm1(mean.sds[0] ** 2))),
            YearlyRate(*juvenile),
            YearlyRate(*adult),
        )

    @cached_property
    def mean_life(self) -> Parameters:
        lives = self.lives
        return Parameters(
            self.age, *(each.mean(axis=0) for each in (lives.intercepts, lives.slopes, lives.sds, lives.correlations))
        )

    def shifted(self, rate: RateName, amount: float) -> Self:
        """With `amount` added to the log of productivity, or to the logit of a survival."""
        intercepts = self.lives.intercepts + amount * np.equal(RATES, rate)
        return replace(self, lives=replace(self.lives, intercepts=intercepts))

    def draw(self, rng: np.random.Generator, years: int, paths: int) -> Conditions:
        lives, age = self.lives, self.age
        drawn = rng.integers(len(lives.sds), size=paths)
        roots = (correlation_root(lives.correlations) * lives.sds[:, :, None])[drawn].transpose(1, 2, 0).copy()
        links = np.einsum("ijp,jyp->iyp", roots, rng.standard_normal((3, years + age - 1, paths)))
        links += (lives.intercepts + lives.slopes)[drawn].T[:, None]
        slopes = lives.slopes[drawn].T.copy()

        def crowded(rates: YearRates, density: Floats) -> YearRates:
            factors = np.exp(np.clip(slopes * (density - 1), -30, 30))
            juvenile, adult = (
                rate * odds / (1 - rate + rate * odds) for rate, odds in zip(rates[1:], factors[1:], strict=True)
            )
            return rates[0] * factors[0], juvenile, adult

        yearly = inverse_logit(links[1]) ** (1 / age)
        immature = np.broadcast_to(yearly[:, None], (years + age - 1, age, paths))
        productivity, adult = np.exp(np.minimum(links[0, age - 1 :], 30)), inverse_logit(links[2, age - 1 :])
        return Conditions(
            self._young[:, drawn], productivity, immature, adult, crowded, np.full(1, self.immigration.mean)
        )

    @cached_property
    def _at_k(self) -> dict[str, Floats]:
        return curves(self.mean_life, np.ones(1))

    @cached_property
    def _young(self) -> Floats:
        """Each draw's stable age structure, as (age, draw)."""
        found = {key: values[:, 0] for key, values in curves(self.lives, np.ones(1)).items()}
        ageing = found["rates.juvenile"] ** (1 / self.age) / found["lambda"]
        ageing *= self._at_k["lambda"][0] / self.means.growth  # immigrants dilute the young
        return found["rates.fecundity"] * ageing ** np.arange(self.age)[:, None]


Rates = TableRates | LifeRates


def shifted_to_grow(rates: Rates, rate: RateName, log_growth: float) -> Rates | None:
    """The rates with one of them moved until they give this mean log growth. None if no value of it does."""

    def moved(amount: float) -> Rates:
        if rate == "immigration":
            return replace(rates, immigration=replace(rates.immigration, mean=amount))
        return rates.shifted(rate, amount)

    def shortfall(amount: float) -> float:
        return moved(amount).log_growth - log_growth

    # No bird breeds twenty times as well as was thought, and no more adults can leave than survive.
    low, high = {"productivity": (-10, 3), "immigration": (-rates.means.adult, 100)}.get(rate, (-10, 10))
    if not shortfall(low) < 0 < shortfall(high):
        return None
    return moved(scipy.optimize.brentq(shortfall, low, high, xtol=1e-9))


def _log_growth(means: Means, variance: float) -> float:
    """`variance` is that between years of the adults which each adult leaves for the next year."""
    return math.log(means.growth) - variance / means.weight**2 / 2 if means.growth > 0 else -math.inf


def _shifted_survival(rate: YearlyRate, amount: float) -> YearlyRate:
    spread = rate.mean * (1 - rate.mean)
    if not spread:
        return rate
    mean = 1 / (1 + (1 - rate.mean) / rate.mean * math.exp(-amount))
    return replace(rate, mean=mean, sd=rate.sd * math.sqrt(mean * (1 - mean) / spread))


@lru_cache(maxsize=256)
def _quantiles(mean: float, sd: float, survival: bool) -> Floats:
    """Equally likely values of a beta or gamma distribution. Picking from them is ten times as quick as sampling."""
    if sd < 1e-6:
        return np.full(_QUANTILES, mean)
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    if survival:
        size = mean * (1 - mean) / sd**2 - 1
        return scipy.special.betaincinv(mean * size, (1 - mean) * size, levels)
    return scipy.special.gammaincinv((mean / sd) ** 2, levels) * sd**2 / mean
