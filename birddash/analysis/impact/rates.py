"""The two sources of vital rates, a table of ages and a life history, behind one interface."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, Self

import numpy as np
import scipy

from birddash.analysis.growth.curves import Parameters, curves
from birddash.analysis.growth.forward import correlation_root
from birddash.data.age_table import MOST_CHICKS, AgeTable, YearlyRate
from birddash.data.arrays import Floats
from birddash.data.logit_normal import inverse_logit, survival_moments

RateName = Literal["productivity", "immature", "adult"]
RATES: tuple[RateName, ...] = ("productivity", "immature", "adult")
RATE_LABELS = {"productivity": "productivity", "immature": "immature survival", "adult": "adult survival"}
MOST_COMPENSATION = 2.0  # however few birds are left, a table's productivity rises by no more than this factor
_QUANTILES = 2048

YearRates = tuple[Floats, Floats, Floats]  # chicks per pair, their survival to maturity, and adult survival


@dataclass(frozen=True)
class Means:
    """Mean rates at the reference density. Immature survival is yearly: the geometric mean over the ages."""

    age: int
    productivity: float
    immature: float
    adult: float

    @property
    def recruits(self) -> float:
        """New adults for each adult that breeds."""
        return self.productivity / 2 * self.immature**self.age

    @property
    def growth(self) -> float:
        """λ, the dominant root of λ^α − p·λ^(α−1) − recruits."""
        polynomial = np.zeros(self.age + 1)
        polynomial[:2] = 1, -self.adult
        polynomial[-1] -= self.recruits
        return float(np.abs(np.roots(polynomial)).max())


@dataclass(frozen=True, eq=False)
class Conditions:
    """The good and bad years that runs share, at the reference density. Paths are on the last axis."""

    young: Floats  # (age, path): immature birds per adult at the start
    productivity: Floats  # (year, path)
    immature: Floats  # (cohort, age, path), from the oldest cohort that is immature at the start
    adult: Floats  # (year, path)
    crowded: Callable[[YearRates, Floats], YearRates]  # a year's rates at a density, where 1 is the reference

    @cached_property
    def to_maturity(self) -> Floats:
        """(cohort, path)"""
        return self.immature.prod(axis=1)


@dataclass(frozen=True, eq=False)
class TableRates:
    """Productivity is gamma between years and each survival beta, all independent.

    `compensation` is the share by which productivity rises each time that numbers halve.
    """

    table: AgeTable
    compensation: float

    @property
    def age(self) -> int:
        return self.table.age_first_breeding

    @cached_property
    def means(self) -> Means:
        immature = math.prod(rate.mean for rate in self.table.immature) ** (1 / self.age)
        return Means(self.age, self.table.productivity.mean, immature, self.table.adult.mean)

    @property
    def log_growth(self) -> float:
        """The long-run mean of the yearly change in log numbers, by Tuljapurkar's approximation."""
        growth, adult = self.means.growth, self.table.adult
        if growth <= 0:
            return -math.inf
        excess = max(growth - adult.mean, 0)
        weight = self.age * excess + adult.mean
        young = sum((rate.sd / rate.mean) ** 2 for rate in (self.table.productivity, *self.table.immature) if rate.sd)
        return math.log(growth) - (excess**2 * young + adult.sd**2) / weight**2 / 2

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
        table, age = self.table, self.age

        def between_years(rate: YearlyRate, rows: int, survival: bool = True) -> Floats:
            return _quantiles(rate.mean, rate.sd, survival)[rng.integers(_QUANTILES, size=(rows, paths))]

        immature = np.empty((years + age - 1, age, paths))
        for at, rate in enumerate(table.immature):
            immature[:, at] = between_years(rate, years + age - 1)
        reaching = np.cumprod([1, *(rate.mean for rate in table.immature[:-1])])
        young = table.productivity.mean / 2 * reaching / (self.means.growth or 1) ** np.arange(age)
        productivity, adult = between_years(table.productivity, years, False), between_years(table.adult, years)
        return Conditions(young[:, None], productivity, immature, adult, self._crowded)

    def _crowded(self, rates: YearRates, density: Floats) -> YearRates:
        factor = np.exp(np.log(np.maximum(density, 1e-12)) * -math.log2(1 + self.compensation))
        return rates[0] * np.minimum(factor, MOST_COMPENSATION), rates[1], rates[2]


@dataclass(frozen=True, eq=False)
class LifeRates:
    """Life histories as (draws, 3), of which each path takes one. The reference density is K."""

    lives: Parameters

    @property
    def age(self) -> int:
        return self.lives.age_at_maturity

    @cached_property
    def means(self) -> Means:
        daughters, juvenile, adult = (
            float(self._at_k[f"rates.{each}"][0]) for each in ("fecundity", "juvenile", "adult")
        )
        return Means(self.age, 2 * daughters, juvenile ** (1 / self.age), adult)

    @property
    def log_growth(self) -> float:
        """The long-run mean of the yearly change in log numbers, by Tuljapurkar's approximation."""
        growth = float(self._at_k["lambda"][0])
        return math.log(growth) - float(self._at_k["var_lambda"][0]) / growth**2 / 2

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
        return Conditions(self._young[:, drawn], productivity, immature, adult, crowded)

    @cached_property
    def _at_k(self) -> dict[str, Floats]:
        return curves(self.mean_life, np.ones(1))

    @cached_property
    def _young(self) -> Floats:
        """Each draw's stable age structure, as (age, draw)."""
        found = {key: values[:, 0] for key, values in curves(self.lives, np.ones(1)).items()}
        ageing = found["rates.juvenile"] ** (1 / self.age) / found["lambda"]
        return found["rates.fecundity"] * ageing ** np.arange(self.age)[:, None]


Rates = TableRates | LifeRates


def shifted_to_grow(rates: Rates, rate: RateName, log_growth: float) -> Rates | None:
    """The rates with one of them moved until they give this mean log growth. None if no value of it does."""

    def shortfall(amount: float) -> float:
        return rates.shifted(rate, amount).log_growth - log_growth

    # No bird breeds twenty times as well as was thought, whereas a survival has its own limit.
    low, high = -10, 3 if rate == "productivity" else 10
    if not shortfall(low) < 0 < shortfall(high):
        return None
    return rates.shifted(rate, scipy.optimize.brentq(shortfall, low, high, xtol=1e-9))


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
