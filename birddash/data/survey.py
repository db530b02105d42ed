"""Counts of one or many species at many sites, and where the sites lie."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import GROUP
from birddash.data.names import name_key
from birddash.data.series import Series
from birddash.data.years import describe_years

EARTH_RADIUS_KM = 6371.0088
MOST_CELLS = 20_000_000  # sites × years of one species


@dataclass(frozen=True, eq=False)
class SiteCounts:
    """One species: a row of `counts` for each site and a column for each of `years`. NaN was not counted."""

    species: str
    sites: tuple[str, ...]
    years: Ints
    counts: Floats
    weights: Floats | None = field(default=None, kw_only=True)  # like `counts`; NaN for a site that has none
    se: Floats | None = field(default=None, kw_only=True)  # like `counts`; NaN for a count that has none
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)  # by grouping, each site's or ""
    unit: str = field(default="", kw_only=True)  # "index" where the values are no numbers of birds

    def within(self, first: int | None = None, last: int | None = None, excluding: Collection[int] = ()) -> Self:
        kept = Series("", self.years, np.arange(self.years.size, dtype=float)).within(first, last, excluding)
        columns = kept.counts.astype(int)
        return replace(self._cells(np.s_[:, columns]), years=kept.years)

    def in_period(self, first: int | None, last: int | None, excluding: Collection[int] = ()) -> Self:
        """As `within`, but a choice that leaves no year is refused, with the years that there are."""
        chosen = self.within(first, last, excluding)
        if not chosen.years.size:
            known = describe_years(self.years.tolist())
            raise DataError(f"{self.species} was not counted in the chosen years. Its counts are from {known}.")
        return chosen

    def at_sites(self, wanted: Flags) -> Self:
        groups = {name: tuple(compress(groups, wanted)) for name, groups in self.groups.items()}
        return replace(self._cells(wanted), sites=tuple(compress(self.sites, wanted)), groups=groups)

    def _cells(self, which: Any) -> Self:
        weights, se = (None if each is None else each[which] for each in (self.weights, self.se))
        return replace(self, counts=self.counts[which], weights=weights, se=se)

    def series(self, site: str) -> Series:
        if site not in self.sites:
            raise DataError(f"{self.species} was not counted at a site called “{site}”.")
        counted = np.isfinite(self.counts[row := self.sites.index(site)])
        own = self._cells(np.s_[row, counted])
        se = own.se if own.se is not None and np.isfinite(own.se).any() else None
        return Series(f"{self.species} at site {site}", self.years[counted], own.counts, self.unit, self.species, se)


@dataclass(frozen=True, eq=False)
class Positions:
    """Where sites lie: east and north in degrees if `geographic`, else in km."""

    by_site: dict[str, tuple[float, float]]
    geographic: bool

    @classmethod
    def of(cls, sites: Dataset) -> Self:
        """Sites with a blank coordinate are left out. Of two sets of coordinates, the fuller is taken."""
        columns = [pair for pair in (["longitude", "latitude"], ["x", "y"]) if set(pair) <= set(sites.table)]
        known = max((sites.table[["site", *pair]].dropna() for pair in columns), key=len, default=None)
        if known is None or known.empty:
            raise DataError("The site table needs latitude and longitude, or x and y in km.")
        return cls({site: (east, north) for site, east, north in known.itertuples(index=False)}, "latitude" in known)

    def coordinates(self, sites: Sequence[str]) -> Floats:
        """A row of east and north for each site, NaN for one that has no position."""
        return np.array([self.by_site.get(site, (np.nan, np.nan)) for site in sites]).reshape(-1, 2)

    def distances(self, sites: Sequence[str], others: Sequence[str] | None = None) -> Floats:
        """The km from each site to each of `others`, or of the same sites. In degrees, along the great circle."""
        here, there = (self._cartesian(each) for each in (sites, sites if others is None else others))
        straight = np.sqrt(sum(np.subtract.outer(a, b) ** 2 for a, b in zip(here, there, strict=True)))
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight / 2, 1)) if self.geographic else straight

    def _cartesian(self, sites: Sequence[str]) -> Floats:
        if not self.geographic:
            return self.coordinates(sites).T
        east, north = np.radians(self.coordinates(sites).T)
        return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@dataclass(frozen=True, eq=False)
class Survey:
    """A view of a survey data set, species by species. Its own weights and groups come before the site table's."""

    dataset: Dataset
    site_table: Dataset | None = None

    @cached_property
    def species(self) -> list[str]:
        return self.dataset.distinct("species")

    @cached_property
    def sites(self) -> list[str]:
        return self.dataset.distinct("site")

    @cached_property
    def years(self) -> list[int]:
        return sorted(self.dataset.distinct("year"))

    @cached_property
    def best_recorded(self) -> str:
        """The species with the most counts above zero."""
        present = dict.fromkeys(self.species, 0)
        for block in self.dataset.blocks(["species", "count"]):
            names, so_far = np.asarray(block["species"]), np.r_[0, np.cumsum(block["count"].to_numpy() > 0)]
            start = 0
            while start < len(names):
                end = bisect_right(names, names[start], start)
                present[names[start]] += so_far[end] - so_far[start]
                start = end
        return max(present, key=present.__getitem__)

    @cached_property
    def groupings(self) -> dict[str, str]:
        """The ways in which sites are grouped, such as habitat, each with its column."""
        columns = [*self.dataset.columns, *(self.site_table.columns if self.site_table else ())]
        grouping = [name for name in columns if name.partition("_")[0] == GROUP]
        return {name.removeprefix(f"{GROUP}_").replace("_", " "): name for name in grouping}

    @property
    def has_weights(self) -> bool:
        return any("weight" in each.columns for each in (self.dataset, self.site_table) if each)

    def name_of(self, species: str) -> str:
        """The survey's own spelling of a species, whatever the case, spacing or underscores."""
        if species in self.species:
            return species
        for name in self.species:
            if name_key(name) == name_key(species):
                return name
        some = ", ".join(self.species[:8]) + (", …" if len(self.species) > 8 else "")
        raise DataError(f"The survey has no species called “{species}”. Choose from: {some}.")

    def counts(self, species: str) -> SiteCounts:
        species = self.name_of(species)
        rows = self.dataset.rows_of(species)
        site_index, sites = pd.factorize(rows["site"])
        years, year_index = np.unique(rows["year"].to_numpy(), return_inverse=True)
        if len(sites) * years.size > MOST_CELLS:
            raise DataError(f"{species} has {len(sites):,} sites over {years.size:,} years, which is too many.")

        def grid(column: str) -> Floats:
            cells = np.full((len(sites), years.size), np.nan)
            cells[site_index, year_index] = rows.get(column, np.nan)
            return cells

        counts, weights = grid("count"), grid("weight")
        listed = self.site_table.table.set_index("site").reindex(sites) if self.site_table else pd.DataFrame()
        if "weight" in rows:  # a year without a weight takes the site's last, or else its first
            weights = pd.DataFrame(weights).ffill(axis=1).bfill(axis=1).to_numpy()
        if "weight" in listed:
            weights = np.where(np.isnan(weights), listed[["weight"]].to_numpy(), weights)
        groups = {}
        for name, column in self.groupings.items():
            own = rows[column].mask(rows[column] == "").groupby(rows["site"]).last() if column in rows else None
            known = pd.Series(own, index=sites, dtype="str").fillna(listed.get(column, "")).fillna("")
            groups[name] = tuple(known.tolist())
        names = tuple(sites.tolist())
        unit = "index" if "unit" in rows and (rows["unit"] == "index").any() else ""
        weighted, errors = None if np.isnan(weights).all() else weights, grid("se") if "se" in rows else None
        return SiteCounts(species, names, years, counts, weights=weighted, se=errors, groups=groups, unit=unit)
