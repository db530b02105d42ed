"""One population's counts."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from birddash.data.arrays import Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError


@dataclass(frozen=True, eq=False)
class Series:
    """The counted years of one population, in order. A year without a count is absent; a zero is present."""

    name: str
    years: Ints
    counts: Floats
    unit: str = ""
    species: str = ""

    @classmethod
    def of(cls, years: ArrayLike, counts: ArrayLike, name: str = "Population", unit: str = "") -> Self:
        """Make a series from years and counts in any order. NaN or None is a year that was not counted."""
        if np.ndim(years) != 1 or np.shape(years) != np.shape(counts):
            raise DataError("Give one count for each year.")
        table = Dataset.of("counts", {"population": name, "year": years, "count": counts}).table.dropna()
        return cls(name, table["year"].to_numpy(), table["count"].to_numpy(), unit)

    def within(self, first: int | None = None, last: int | None = None, excluding: Collection[int] = ()) -> Self:
        keep = ~np.isin(self.years, list(excluding))
        if first is not None:
            keep &= self.years >= first
        if last is not None:
            keep &= self.years <= last
        return replace(self, years=self.years[keep], counts=self.counts[keep])

    def transition_starts(self) -> Ints:
        """The positions i at which years i and i + 1 are consecutive. Gaps are never bridged."""
        return np.flatnonzero(np.diff(self.years) == 1)


def populations_of(counts: Dataset) -> dict[str, Series]:
    found = {}
    for name, rows in counts.table.dropna(subset="count").groupby("population", sort=False):
        unit, species = (str(rows[column].iloc[0]) if column in rows else "" for column in ("unit", "species"))
        found[str(name)] = Series(str(name), rows["year"].to_numpy(), rows["count"].to_numpy(), unit, species)
    return found
