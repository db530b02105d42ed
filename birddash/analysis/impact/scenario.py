"""What is done to a population, or for it."""

import math
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError

_MOST_BIRDS = 1e9
_BOUNDS = {
    "adult_survival_drop": (-1, 1),
    "immature_survival_drop": (-1, 1),
    "productivity_drop": (-50, 50),
    "deaths": (-_MOST_BIRDS, _MOST_BIRDS),
    "uncertainty": (0, 5),
    "releases": (0, _MOST_BIRDS),
    "catastrophe": (0, 1),
    "catastrophe_chance": (0, 1),
}
_CHOICES = {"victims": ("adults", "all"), "released_as": ("fledglings", "adults")}


@dataclass(frozen=True, kw_only=True)
class Impact:
    """One scenario: what harms a population, or helps it. A negative drop, or negative deaths, are help.

    A rate that an impact would take below 0, or a survival that it would take above 1, stops there. No more birds are
    killed than there are, and no more are saved than would have died.

    Attributes
    ----------
    name
        What to call the scenario.
    deaths
        Birds killed each year, of both sexes, on top of those that die anyway.
    victims
        Whom `deaths` and a catastrophe strike: "adults", or "all" ages in proportion to their numbers.
    proportional
        If true, `deaths` holds at today's size, and rises and falls with the population.
    adult_survival_drop, immature_survival_drop
        Taken off the yearly survival: 0.01 turns 0.90 into 0.89.
    productivity_drop
        Taken off the chicks fledged per pair.
    uncertainty
        The standard error of the deaths and the drops, as a share of each: 0.25 makes 20 deaths 20 ± 5. Each path
        draws one size of impact for all its years, and a harm never turns into help.
    releases
        Birds released each year. They survive and breed as wild birds do.
    released_as
        "fledglings" or "adults".
    first_year, last_year
        The first and the last year whose count the deaths, drops and releases come before. By default, all years.
    catastrophe
        The share of birds that a catastrophe kills.
    catastrophe_year
        When it strikes. With neither this nor a chance, it strikes in `first_year`.
    catastrophe_chance
        The chance that it strikes in each year from `first_year` to `last_year`.

    Raises
    ------
    DataError
        If a value is out of its range.

    Examples
    --------
    >>> Impact(name="Wind farm", deaths=20, uncertainty=0.25, first_year=2030, last_year=2054).changes
    {'deaths': 20, 'uncertainty': 0.25, 'first_year': 2030, 'last_year': 2054}
    """

    name: str = "With the impact"
    deaths: float = 0.0
    victims: Literal["adults", "all"] = "adults"
    proportional: bool = False
    adult_survival_drop: float = 0.0
    immature_survival_drop: float = 0.0
    productivity_drop: float = 0.0
    uncertainty: float = 0.0
    releases: float = 0.0
    released_as: Literal["fledglings", "adults"] = "fledglings"
    first_year: int | None = None
    last_year: int | None = None
    catastrophe: float = 0.0
    catastrophe_year: int | None = None
    catastrophe_chance: float = 0.0

    def __post_init__(self) -> None:
        for name, (low, high) in _BOUNDS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise DataError(f"{self.name}: {name} is {value:g}, but must lie between {low:g} and {high:g}.")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise DataError(f"{self.name}: {name} must be {' or '.join(choices)}.")
        if self.deaths < 0 and self.victims == "all":
            raise DataError("Only adults can be saved by number. For younger birds, raise the immature survival.")
        if self.first_year is not None and self.last_year is not None and self.last_year < self.first_year:
            raise DataError(f"The impact would end in {self.last_year}, before it begins in {self.first_year}.")

    @property
    def changes(self) -> dict[str, float | str | bool]:
        """The attributes that are not at their defaults, other than the name."""
        return {
            each.name: getattr(self, each.name) for each in fields(self)[1:] if getattr(self, each.name) != each.default
        }

    @property
    def is_nothing(self) -> bool:
        """Whether the scenario leaves the population alone."""
        drops = self.adult_survival_drop, self.immature_survival_drop, self.productivity_drop
        return not any((self.deaths, *drops, self.releases, self.catastrophe))


def check_timing(impact: Impact, years: Ints) -> None:
    """Refuse an impact that would miss `years`, those after the start."""
    first, last = int(years[0]), int(years[-1])
    for verb, year, missed in (
        ("begins", impact.first_year, lambda year: year > last or (year < 1000 <= first)),
        ("ends", impact.last_year, lambda year: year < first or (last < 1000 <= year)),
        ("has its catastrophe", impact.catastrophe_year, lambda year: not first <= year <= last),
    ):
        if year is not None and missed(year):
            raise DataError(f"The impact {verb} in {year}, but the years ahead are {first} to {last}.")


def acting(impact: Impact, years: Ints) -> Floats:
    """1 in the years in which the impact acts, and 0 in the others."""
    first = -math.inf if impact.first_year is None else impact.first_year
    last = math.inf if impact.last_year is None else impact.last_year
    return ((years >= first) & (years <= last)).astype(float)


def strength(impact: Impact, normals: Floats) -> Floats:
    """For each path, the factor by which the deaths and drops differ from those that were given."""
    return np.maximum(1 + impact.uncertainty * normals, 0)


def spared(impact: Impact, years: Ints, uniforms: Floats) -> Floats:
    """The share of birds that catastrophes leave alive, from `uniforms` as (years, paths)."""
    active = acting(impact, years)
    planned = impact.catastrophe_year
    if planned is None and not impact.catastrophe_chance:
        planned = years[active.argmax()]
    struck = (years == planned)[:, None] | (uniforms < impact.catastrophe_chance * active[:, None])
    return 1 - impact.catastrophe * struck


def years_acted(impact: Impact, years: Ints) -> Floats:
    """For each of `years`, which run from the start, how many have passed since the impact began."""
    first = max(impact.first_year or 0, years[1])
    if impact.catastrophe and impact.catastrophe_year is not None:
        first = min(first, impact.catastrophe_year)
    return np.maximum(years - first + 1.0, 0)
