"""One population's counts."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from birddash.data.arrays import Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError


@dataclass(frozen=True, eq=False)
class Series:
    """The counted years of one population, in order. A year without a count is absent; a zero is present.

    Make one with `Series.of`, or take it from `Study.populations`.

    Attributes
    ----------
    name
        The population's name.
    years, counts
        The counted years, and the count in each.
    unit
        "pairs", "females", "individuals", "index", or "" where it is not known.
    species
        The species' name, or "".
    se
        Each count's standard error, with NaN where it has none. None where no count has one.

    Examples
    --------
    >>> series = Series.of([2003, 2001, 2002], [90, 120, None], se=[9, 12, None])
    >>> series.years.tolist(), series.counts.tolist(), series.se.tolist()
    ([2001, 2003], [120.0, 90.0], [12.0, 9.0])
    """

    name: str
    years: Ints
    counts: Floats
    unit: str = ""
    species: str = ""
    se: Floats | None = None

    @classmethod
    def of(
        cls, years: ArrayLike, counts: ArrayLike, name: str = "Population", unit: str = "", se: ArrayLike | None = None
    ) -> Self:
        """Make a series from years and counts in any order.

        Parameters
        ----------
        years, counts
            One count for each year. NaN or None is a year that was not counted.
        name, unit
            What the population is called, and what was counted, such as "pairs".
        se
            The standard error of each count, with NaN or None where it has none.

        Returns
        -------
        Series
            The counted years, in order.

        Raises
        ------
        DataError
            If a year is repeated, or a count or standard error is negative or no number.

        Examples
        --------
        >>> Series.of([2002, 2001], [12, 10], "Dipper", "pairs").counts.tolist()
        [10.0, 12.0]
        """
        if np.ndim(years) != 1 or np.shape(years) != np.shape(counts):
            raise DataError("Give one count for each year.")
        if se is not None and np.shape(se) != np.shape(years):
            raise DataError("Give one standard error for each year, or None for a year without one.")
        columns = {"population": name, "year": years, "count": counts} | ({} if se is None else {"se": se})
        rows = Dataset.of("counts", columns).table.dropna(subset="count")
        return cls(name, rows["year"].to_numpy(), rows["count"].to_numpy(), unit, se=_standard_errors(rows))

    def within(self, first: int | None = None, last: int | None = None, excluding: Collection[int] = ()) -> Self:
        """The same population in the years from `first` to `last`, both included, less those in `excluding`."""
        keep = ~np.isin(self.years, list(excluding))
        if first is not None:
            keep &= self.years >= first
        if last is not None:
            keep &= self.years <= last
        se = None if self.se is None else self.se[keep]
        return replace(self, years=self.years[keep], counts=self.counts[keep], se=se)

    def one_bird(self) -> float:
        """What one bird or pair adds to a count: 1, or the smallest value above zero of an index that goes lower."""
        return float(self.counts[self.counts > 0].min(initial=1))

    def transition_starts(self) -> Ints:
        """The positions i at which years i and i + 1 are consecutive. Gaps are never bridged."""
        return np.flatnonzero(np.diff(self.years) == 1)


def in_whole_birds(counts: Floats, unit: str) -> bool:
    return unit != "index" and bool((counts == counts.round()).all())


def populations_of(counts: Dataset) -> dict[str, Series]:
    found = {}
    for name, rows in counts.table.dropna(subset="count").groupby("population", sort=False):
        unit, species = (str(rows[column].iloc[0]) if column in rows else "" for column in ("unit", "species"))
        years, counted = rows["year"].to_numpy(), rows["count"].to_numpy()
        found[str(name)] = Series(str(name), years, counted, unit, species, _standard_errors(rows))
    return found


def with_census_cv(counts: Dataset, populations: Collection[str], census_cv: float | None) -> Dataset:
    """The counts, with this share of each as its standard error in these populations. None removes theirs."""
    table = counts.table
    errors = (table["count"] * (np.nan if census_cv is None else census_cv)).round(12)  # 4.1, not 4.1000000000000005
    others = table.get("se", np.nan)
    return Dataset.of(
        "counts", table.assign(se=errors.where(table["population"].isin(populations), others)), counts.source
    )


def _standard_errors(rows: pd.DataFrame) -> Floats | None:
    return rows["se"].to_numpy() if "se" in rows and rows["se"].notna().any() else None
