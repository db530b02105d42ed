"""A population run through one set of years, with an impact or without."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from birddash.analysis.growth.forward import run_forward
from birddash.analysis.impact.chance import NoLuck, SharedLuck
from birddash.analysis.impact.rates import CLOSED, Conditions, Rates
from birddash.analysis.impact.scenario import Impact, acting, spared, strength
from birddash.data.arrays import Floats, Ints

MOST_ADULTS = 1e100  # keeps a population that explodes finite


@dataclass(frozen=True, eq=False)
class Start:
    """Where the paths begin.

    Attributes
    ----------
    year, pairs
        The first year, and the breeding pairs in it.
    capacity
        The pairs at the rates' reference density.
    errors
        Joint draws, as (2, draws), of the errors in the log of those pairs and in the yearly log growth. Each path
        takes one.
    """

    year: int
    pairs: float
    capacity: float
    errors: Floats = field(default_factory=lambda: np.zeros((2, 1)))


class Futures:
    """All that is left to chance on some paths. Every run through them shares it."""

    def __init__(
        self,
        rates: Rates,
        start: Start,
        years: int,
        paths: int,
        rng: np.random.Generator,
        demographic_noise: bool = True,
    ) -> None:
        self.age, self.start, self.paths = rates.age, start, paths
        self.years: Ints = start.year + 1 + np.arange(years)
        self.luck = SharedLuck if demographic_noise else NoLuck
        self.impact_normals = rng.standard_normal(paths)
        size, growth = start.errors[:, rng.integers(start.errors.shape[1], size=paths)]
        adults = 2 * start.pairs * np.exp(size)
        self.adults: Floats = np.maximum(np.rint(adults), 1) if demographic_noise else adults
        self.conditions = _with_growth_error(rates.draw(rng, years, paths), growth)
        self.is_open = rates.immigration != CLOSED
        self.movement = rates.immigration.sd * rng.standard_normal((years * self.is_open, paths))  # per adult
        self.normals = rng.standard_normal(((2 + self.is_open) * years + self.age, paths))
        self._seed = int(rng.integers(2**63))

    @staticmethod
    def values_per_path(age: int, years: int) -> int:
        """About how many numbers are held at once."""
        return (years + age) * (age + 12)

    @cached_property
    def uniforms(self) -> Floats:
        """For catastrophes."""
        return np.random.default_rng([self._seed, 0]).random((self.years.size, self.paths))

    @cached_property
    def killing_normals(self) -> Floats:
        return np.random.default_rng([self._seed, 1]).standard_normal((self.years.size, self.paths))

    @cached_property
    def young_normals(self) -> Floats:
        return np.random.default_rng([self._seed, 2]).standard_normal((self.years.size * self.age, self.paths))

    def pairs(self, impact: Impact, density_dependent: bool) -> Floats:
        """As (years, paths), from the start.

        With `density_dependent`, immigrants arrive as a number a year. Without, they are a share of the adults.
        """
        return np.vstack([self.adults, _Run(self, impact, density_dependent).adults()]) / 2


def _with_growth_error(conditions: Conditions, error: Floats) -> Conditions:
    """Scaling immigration and the survival of every age scales λ by the same factor."""
    if not error.any():
        return conditions
    immature, adult = (np.minimum(each * np.exp(error), 1) for each in (conditions.immature, conditions.adult))
    return replace(conditions, immature=immature, adult=adult, immigration=conditions.immigration * np.exp(error))


class _Run:
    """Year `t` leads from the count at `t` to the next. The chicks of count `t` are cohort `t + age − 1`."""

    def __init__(self, futures: Futures, impact: Impact, density_dependent: bool) -> None:
        self.futures, self.impact, self.density_dependent = futures, impact, density_dependent
        self.age, self.conditions = futures.age, futures.conditions
        self.active = acting(impact, futures.years)
        self.strength = strength(impact, futures.impact_normals)
        self.spared = spared(impact, futures.years, futures.uniforms) if impact.catastrophe else None
        self.hits_young = impact.victims == "all" and bool(impact.deaths or impact.catastrophe)
        self.young = self.conditions.young * futures.adults  # expected numbers, by age
        self.exposed_at_start = self._exposed(futures.adults)
        self.survivals: dict[int, Floats] = {}  # of each immature cohort, by age
        self.maturing = np.zeros((self.age, futures.paths))
        self.intervenes = bool(impact.deaths or impact.releases or impact.catastrophe)
        self.killing = futures.luck(futures.killing_normals if self.intervenes else np.empty(0))
        self.thinning = futures.luck(futures.young_normals if self.hits_young else np.empty(0))

    def adults(self) -> Floats:
        futures, chance = self.futures, self.futures.luck(self.futures.normals)
        for cohort in range(self.age - 1):
            age = self.age - 1 - cohort
            self.maturing[cohort] = chance.poisson(self.young[age] * self._by_age(cohort, 1.0)[age:].prod(axis=0))
        return run_forward(
            futures.adults,
            self.maturing,
            futures.years.size,
            self._vital_rates,
            chance,
            ceiling=MOST_ADULTS,
            immigrants=(lambda *now: np.maximum(self._net_arrivals(*now), 0)) if futures.is_open else None,
            intervene=self._intervene if self.intervenes else None,
        )

    def _vital_rates(self, year: int, adults: Floats) -> tuple[Floats, Floats]:
        conditions, impact, cohort = self.conditions, self.impact, year + self.age - 1
        usual = conditions.to_maturity[cohort]
        rates = conditions.productivity[year], usual, conditions.adult[year]
        if self.density_dependent:
            rates = conditions.crowded(rates, adults / (2 * self.futures.start.capacity))
        productivity, to_maturity, survival = rates
        if year:  # the first chicks are those of the stable age structure
            self.young[0] = self._chicks(adults, productivity, self.active[year - 1])
        if self.hits_young or impact.immature_survival_drop:
            crowding = np.divide(to_maturity, usual, out=np.ones_like(usual), where=usual > 0) ** (1 / self.age)
            to_maturity = self._by_age(cohort, crowding).prod(axis=0)
        if impact.adult_survival_drop and self.active[year]:
            survival = np.clip(survival - impact.adult_survival_drop * self.strength, 0, 1)
        if self.futures.is_open:
            leaving = np.maximum(-self._net_arrivals(year, adults), 0) / np.maximum(adults, 1e-9)
            survival = np.maximum(survival - leaving, 0)
        return self.young[0] * to_maturity, survival

    def _net_arrivals(self, year: int, adults: Floats) -> Floats:
        mean = self.conditions.immigration
        attracting = np.where(mean > 0, 2 * self.futures.start.capacity, adults) if self.density_dependent else adults
        return np.minimum(mean * attracting + self.futures.movement[year] * adults, MOST_ADULTS)

    def _chicks(self, adults: Floats, productivity: Floats, active: float) -> Floats:
        impact = self.impact
        if impact.productivity_drop and active:
            productivity = np.maximum(productivity - impact.productivity_drop * self.strength, 0)
        return adults / 2 * productivity + impact.releases * active * (impact.released_as == "fledglings")

    def _by_age(self, cohort: int, crowding: Floats | float) -> Floats:
        """A cohort's survival at each age, under the impact of the year in which it is that old."""
        years = self.futures.years[0] + cohort - (self.age - 1) + np.arange(self.age)
        drops = self.impact.immature_survival_drop * acting(self.impact, years)[:, None] * self.strength
        self.survivals[cohort] = np.clip(self.conditions.immature[cohort] * crowding - drops, 0, 1)
        self.survivals.pop(cohort - self.age, None)
        return self.survivals[cohort]

    def _exposed(self, adults: Floats) -> Floats:
        """The birds among which deaths fall. They come before breeding, so the year's chicks are not among them."""
        return np.maximum(adults + self.young[1:].sum(axis=0) if self.hits_young else adults, 1e-9)

    def _intervene(self, year: int, adults: Floats, died: Floats) -> Floats:
        impact = self.impact
        if self.hits_young:
            for age in range(self.age - 1, 0, -1):
                self.young[age] = self.young[age - 1] * self.survivals[year + self.age - age][age - 1]
        exposed = self.exposed_at_start if impact.proportional else self._exposed(adults)
        deaths = impact.deaths * self.active[year] * self.strength
        kept = np.maximum(1 - deaths / exposed, 0)
        left = np.minimum(adults * kept, adults + died)
        if self.spared is not None:
            kept, left = kept * self.spared[year], left * self.spared[year]
        if self.hits_young:
            self.young[1:] *= kept
            for row in set(range(self.age)) - {year % self.age}:
                self.maturing[row] = self.thinning.binomial(self.maturing[row], kept)
        return self.killing.whole(left + impact.releases * self.active[year] * (impact.released_as == "adults"))
