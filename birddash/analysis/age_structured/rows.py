"""Pairs each year's rates with the density and the winter that acted on them.

`winters` holds the E that acts on the change into each year, and into the one after the last.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from birddash.analysis.age_structured.demography import AnnualRates
from birddash.data.arrays import Flags, Floats, Ints

RATES = ("survival", "recruitment")


@dataclass(frozen=True, eq=False)
class Yearly:
    """A rate as (year, class), with what acted on it. Immigrants have one class, and feel the local females."""

    values: Floats
    links: Floats  # logit survival, log recruitment, or the number of immigrants; NaN where there is none
    density: Floats
    climate: Floats

    @classmethod
    def of(cls, rates: AnnualRates, rate: str, winters: Floats) -> Self:
        if rate == "immigrants":
            return cls(rates.immigrants[:, None], rates.immigrants[:, None], rates.local, winters[:-1])
        values = getattr(rates, rate)
        inside = (values > 0) & (values < (1 if rate == "survival" else np.inf))
        links = (scipy.special.logit if rate == "survival" else np.log)(np.where(inside, values, np.nan))
        return cls(values, links, rates.total, winters[1:])

    @cached_property
    def usable(self) -> Flags:
        return np.isfinite(self.links + (self.density + self.climate)[:, None])

    @cached_property
    def rows(self) -> "Rows":
        at, age = np.nonzero(self.usable)
        year = np.unique(at, return_inverse=True)[1]
        return Rows(self.links[self.usable], year, age, self.climate[at], self.density[at], self.links.shape[1])


@dataclass(frozen=True, eq=False)
class Rows:
    """One row for each year and class with a usable rate. `year` numbers the years from 0, without gaps."""

    response: Floats
    year: Ints
    age: Ints
    climate: Floats
    density: Floats
    classes: int
    copies: int = 1  # how many posterior draws of the same years follow each other

    @cached_property
    def in_year(self) -> Floats:
        return np.eye(self.year.max() + 1)[:, self.year]

    @cached_property
    def year_sizes(self) -> Floats:
        return self.in_year.sum(axis=1)
