"""Ringed birds caught again or found dead: as each bird's records, and summed into m-arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import RELEASE_AGES

LONGEST_STUDY = 200  # years; an m-array grows with the square of this
_RELEASE_TOTALS = ("released", "releases")


@dataclass(frozen=True, eq=False)
class MArray:
    """`recaptures[i, j]` birds were released in `years[i]` and next caught, or found dead by, `years[j]`.

    Years are consecutive.
    """

    years: Ints
    recaptures: Floats
    never_seen: Floats  # of those released in each year

    @classmethod
    def of_table(cls, table: pd.DataFrame, what: str) -> Self:
        """From the rows of one age. `what` names them in messages."""
        table = table.set_index("release_year")
        headings = [name for name in table.columns if name not in ("never_seen", *_RELEASE_TOTALS)]
        for name in headings:
            if not name.isdecimal():
                raise DataError(f"{what}: the column “{name[:40]}” should be headed by a year of recapture.")
        if not headings:
            raise DataError(f"{what}: there is no column for any year of recapture.")
        rows, columns = table.index.to_numpy(), np.array([int(name) for name in headings])
        years = _consecutive(np.concatenate([rows, columns]), what)
        recaptures, never_seen = np.zeros((years.size, years.size)), np.zeros(years.size)
        recaptures[np.ix_(rows - years[0], columns - years[0])] = table[headings].fillna(0).to_numpy()
        never_seen[rows - years[0]] = table["never_seen"].fillna(0).to_numpy()
        found = cls(years, recaptures, never_seen)
        found._check_cells(what)
        found._check_totals(table, what)
        return found

    @property
    def released(self) -> Floats:
        return self.recaptures.sum(axis=1) + self.never_seen

    @property
    def searched(self) -> Flags:
        """The years in which any bird was caught. The others are taken to have had no fieldwork."""
        return self.released + self.recaptures.sum(axis=0) > 0

    def _check_cells(self, what: str) -> None:
        cells = np.column_stack([self.recaptures, self.never_seen])
        for wrong, why in (
            ((cells < 0) | (cells != cells.round()), "holds a number that is not a whole number of birds"),
            (np.tril(self.recaptures) > 0, "has birds recaptured in or before the year of their release"),
        ):
            if wrong.any():
                raise DataError(f"{what}: the row for {self.years[wrong.any(axis=1).argmax()]} {why}.")

    def _check_totals(self, table: pd.DataFrame, what: str) -> None:
        rows = table.index.to_numpy()
        summed = self.released[rows - self.years[0]]
        for year, total, never_seen in zip(rows, summed, table["never_seen"], strict=True):
            if total > 0 and np.isnan(never_seen):
                raise DataError(f"{what}: the row for {year} does not say how many birds were never seen again.")
        for name in set(_RELEASE_TOTALS) & set(table.columns):
            for year, total, stated in zip(rows, summed, table[name], strict=True):
                if np.isfinite(stated) and stated != total:
                    raise DataError(
                        f"{what}: the row for {year} does not add up. {stated:g} birds were released, "
                        f"but those recaptured and those never seen again come to {total:g}."
                    )


@dataclass(frozen=True, eq=False)
class Captures:
    """One entry for each capture, sorted by bird and then by year."""

    birds: Ints  # numbered from 0, as positions in `names`
    years: Ints
    ages: Floats  # in years; NaN where it was not recorded
    names: tuple[str, ...]

    @classmethod
    def of(cls, captures: Dataset) -> Self:
        table = captures.table
        birds, names = pd.factorize(table["individual"])
        ages = table["age"].to_numpy() if "age" in table else np.full(len(table), np.nan)
        return cls(birds.astype(np.int64), table["year"].to_numpy(), ages, tuple(names))

    def m_array(self, releases: Flags | None = None) -> MArray:
        """Each capture, or each of `releases`, is a release whose fate is the bird's next capture."""
        years = _consecutive(self.years, "Captures")
        occasions, chosen = self.years - years[0], np.ones(self.years.size, bool) if releases is None else releases
        seen_again = np.flatnonzero((self.birds[1:] == self.birds[:-1]) & chosen[:-1])
        recaptures = np.zeros((years.size, years.size))
        np.add.at(recaptures, (occasions[seen_again], occasions[seen_again + 1]), 1)
        return MArray(years, recaptures, np.bincount(occasions[chosen], minlength=years.size) - recaptures.sum(axis=1))


def m_arrays_of(m_array: Dataset) -> dict[str, MArray]:
    """The m-arrays of birds released as "nestling" and as "adult", for those of the two that the table has."""
    table = m_array.table
    if "age" not in table:
        return {"adult": MArray.of_table(table, "M-array")}
    ages = table["age"].str.lower().replace("", "adult")
    if unknown := set(ages) - set(RELEASE_AGES):
        raise DataError(f"M-array: the age at release is “nestling” or “adult”, and not “{min(unknown)[:40]}”.")
    if (twice := table["release_year"][pd.concat([ages, table["release_year"]], axis=1).duplicated()]).size:
        raise DataError(f"M-array: there are two rows for birds of one age released in {twice.iloc[0]}.")
    return {
        str(age): MArray.of_table(rows.drop(columns="age"), f"M-array of {age}s") for age, rows in table.groupby(ages)
    }


def recoveries_of(recoveries: Dataset) -> dict[str, MArray]:
    """The m-arrays of dead recoveries of birds ringed as "nestling" and as "adult", on the same years."""
    table = recoveries.table
    ringed, dead_by = table["year"].to_numpy(), table["dead_by"].to_numpy()
    found = np.isfinite(dead_by)
    if (wrong := found & ((dead_by <= ringed) | (dead_by % 1 > 0))).any():
        bird = table[wrong].iloc[0]
        raise DataError(
            f"Dead recoveries: {bird['individual'][:40]} was ringed in {bird['year']}, and its dead_by is "
            f"{bird['dead_by']:g}. That must be the first breeding season after it was found, a later year."
            + (f" The same holds for {wrong.sum() - 1:,} more rows." if wrong.sum() > 1 else "")
        )
    years = _consecutive(np.concatenate([ringed, dead_by[found].astype(np.int64)]), "Dead recoveries")
    nestling, arrays = table["age"].to_numpy() < 1, {}
    for age, chosen in zip(RELEASE_AGES, (nestling, ~nestling), strict=True):
        if chosen.any():
            cells, dead = np.zeros((years.size, years.size)), chosen & found
            np.add.at(cells, (ringed[dead] - years[0], dead_by[dead].astype(np.int64) - years[0]), 1)
            never_found = np.bincount(ringed[chosen & ~found] - years[0], minlength=years.size)
            arrays[age] = MArray(years, cells, never_found.astype(float))
    return arrays


def _consecutive(years: Ints, what: str) -> Ints:
    first, last = int(years.min()), int(years.max())
    if last - first >= LONGEST_STUDY:
        raise DataError(f"{what}: the years run from {first} to {last}, and at most {LONGEST_STUDY} can be used.")
    return np.arange(first, last + 1)
