"""A population run through one set of years, with an impact or without."""

import math
from dataclasses import dataclass, field

import numpy as np

from birddash.analysis.impact.chance import binomial, poisson
from birddash.analysis.impact.rates import CLOSED, MOST_COMPENSATION, Rates
from birddash.analysis.impact.scenario import Impact, acting, spared, strength
from birddash.analysis.state_space import State
from birddash.data.arrays import Floats, Ints

MOST_ADULTS = 1e100  # keeps a population that explodes finite


@dataclass(frozen=True, eq=False)
class Start:
    """Where the paths begin. Arrays end with an axis of joint draws, of which each path takes one.

    Attributes
    ----------
    year, pairs, size_errors
        The first year, the breeding pairs in it, and the errors in their logarithm.
    capacity
        The pairs at the rates' reference density.
    course
        The state of the counted population, whose forecast the baseline follows. None leaves it to the rates.
    """

    year: int
    pairs: float
    capacity: float
    size_errors: Floats = field(default_factory=lambda: np.zeros(1))
    course: State | None = None


class Futures:
    """All that is left to chance on some paths. Every run through them shares it.

    Where the start has a course, each year's numbers are scaled by what brings the baseline onto its forecast. The
    runs with an impact are scaled alike. The forecast is also the capacity, so that density dependence answers only the
    impact.
    """

    def __init__(
        self,
        rates: Rates,
        start: Start,
        years: int,
        paths: int,
        rng: np.random.Generator,
        demographic_noise: bool = True,
    ) -> None:
        self.rates, self.by_chance = rates, demographic_noise
        self.years: Ints = start.year + 1 + np.arange(years)
        self.impact_normals, state = rng.standard_normal(paths), rng.integers(start.size_errors.size, size=paths)
        adults = 2 * start.pairs * np.exp(start.size_errors[state])
        self.adults: Floats = np.maximum(np.rint(adults), 1) if demographic_noise else adults
        self._scaling: dict[tuple[bool, int], Floats] = {}
        if start.course is None:
            self.forecast, self.capacity = None, np.full((years, 1), 2.0 * start.capacity)
        else:
            sizes = start.course.take(state).ahead(years, rng)
            self.forecast, self.capacity = adults * sizes[1:] / sizes[0], adults * sizes[:-1] / sizes[0]

        drawn = rng.integers(rates.errors.shape[1], size=paths)
        chicks, youth, adult, arriving = rates.errors[:, drawn]
        self.slopes, yearly = rates.slopes[:, drawn % rates.slopes.shape[1]], rates.between_years(rng, years, paths)
        self.productivity, self.immigration = yearly[0] * chicks, rates.means.immigration + arriving
        self.immature, self.adult = yearly[1:-1] * youth ** (1 / rates.age), np.minimum(yearly[-1] * adult, 1)
        self.luck, self.uniforms = rng.standard_normal((2, years, paths)), rng.random((2, years, paths))
        self.movement = None if rates.immigration == CLOSED else rng.normal(0, rates.immigration.sd, (years, paths))

    def pairs(self, impact: Impact, density_dependent: bool) -> Floats:
        """As (years, paths), from the start.

        With `density_dependent`, the number of immigrants follows the capacity. Without, it follows the adults.
        Poisson chicks that each survive by chance are Poisson again, so the young are drawn only as they come of age.
        """
        if self.forecast is not None and not impact.is_nothing and (density_dependent, 0) not in self._scaling:
            self.pairs(Impact(), density_dependent)
        means, active, size = self.rates.means, acting(impact, self.years), strength(impact, self.impact_normals)
        reaching = np.cumprod([1, *(rate.mean / means.growth for rate in self.rates.table.immature[:-1])])
        history, all_ages = [self.adults], impact.victims == "all"
        released = {"fledglings": 0.0, "adults": 0.0, impact.released_as: impact.releases}
        young = means.productivity / 2 * reaching[:, None] * self.adults  # expected, by age
        at_start, struck = self.adults + all_ages * young[1:].sum(axis=0), spared(impact, self.years, self.uniforms[0])
        for year, acts in enumerate(active):
            adults, harm = history[-1], acts * size
            productivity, youth, survival = self._rates(year, adults, density_dependent)
            if year:  # the first chicks are those of the stable age structure
                productivity = np.maximum(productivity - impact.productivity_drop * active[year - 1] * size, 0)
                young[0] = adults / 2 * productivity + released["fledglings"] * active[year - 1]
            young[0] *= youth
            immature = self.immature[:, year]
            young *= (
                (immature - impact.immature_survival_drop * harm).clip(0, 1)
                if impact.immature_survival_drop
                else immature
            )
            survival, young = (survival - impact.adult_survival_drop * harm).clip(0, 1), np.roll(young, 1, axis=0)
            survivors, new = self._next_adults(year, adults, survival, young[0], density_dependent)
            following = survivors + new
            if impact.deaths or impact.releases or impact.catastrophe:
                exposed = at_start if impact.proportional else following + all_ages * young[1:].sum(axis=0)
                kept = np.maximum(1 - impact.deaths * harm / np.maximum(exposed, 1e-9), 0)
                young *= kept * struck[year] if all_ages else 1
                following = np.minimum(following * kept, adults + new) * struck[year] + released["adults"] * acts
            if self.forecast is not None:
                if impact.is_nothing:
                    scaling = self.forecast[year] / np.where(following > 0, following, self.forecast[year])
                    self._scaling[density_dependent, year] = scaling
                following, young = (each * self._scaling[density_dependent, year] for each in (following, young))
            following = np.floor(following + self.uniforms[1, year]) if self.by_chance else following
            history.append(np.minimum(following, MOST_ADULTS))
        return np.array(history) / 2

    def _rates(self, year: int, adults: Floats, dependent: bool) -> tuple[Floats, Floats | float, Floats]:
        """Productivity, the factor by which crowding changes the chicks' survival to maturity, and adult survival."""
        productivity, adult, density = self.productivity[year], self.adult[year], adults / self.capacity[year]
        if dependent and self.rates.compensation:
            relief = np.exp(np.log(np.maximum(density, 1e-12)) * -math.log2(1 + self.rates.compensation))
            return productivity * np.minimum(relief, MOST_COMPENSATION), 1, adult
        if not (dependent and self.rates.slopes.any()):
            return productivity, 1, adult
        chicks, young, old = np.exp((self.slopes * (density - 1)).clip(-30, 30))
        to_maturity = self.rates.means.immature**self.rates.age
        return productivity * chicks, young / (1 + to_maturity * (young - 1)), adult * old / (1 + adult * (old - 1))

    def _next_adults(
        self, year: int, adults: Floats, survival: Floats, new: Floats, dependent: bool
    ) -> tuple[Floats, Floats]:
        """The survivors that stay, and the new adults, raised here or not. Emigrants are always a share."""
        if self.movement is not None:
            attracting = np.where(dependent & (self.immigration > 0), self.capacity[year], adults)
            net = self.immigration * attracting + self.movement[year] * adults
            new, survival = new + net.clip(0), (survival + net.clip(max=0) / np.maximum(adults, 1e-9)).clip(0)
        if not self.by_chance:
            return adults * survival, new
        return binomial(adults, survival, self.luck[0, year]), poisson(new, self.luck[1, year])
