"""British seabirds' survival by age, and their productivity by region and colony."""

import math
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from birddash.data.age_table import AgeTable, YearlyRate
from birddash.data.catalogue.download import Downloads
from birddash.data.errors import DataError
from birddash.data.species import files

EVERYWHERE = "All colonies"
SEABIRDS = {  # the tables give only their own English names
    "Stercorarius parasiticus": "Arctic Skua",
    "Fratercula arctica": "Atlantic Puffin",
    "Uria aalge": "Common Guillemot",
    "Sterna hirundo": "Common Tern",
    "Fulmarus glacialis": "Northern Fulmar",
    "Larus marinus": "Great Black-Backed Gull",
    "Phalacrocorax carbo": "Great Cormorant",
    "Larus argentatus": "Herring Gull",
    "Rissa tridactyla": "Black-Legged Kittiwake",
    "Larus fuscus": "Lesser Black-Backed Gull",
    "Sternula albifrons": "Little Tern",
    "Morus bassanus": "Northern Gannet",
    "Alca torda": "Razorbill",
    "Thalasseus sandvicensis": "Sandwich Tern",
    "Gulosus aristotelis": "European Shag",
}
_WIDEST_FIRST = ("Global", "Country", "MSFD", "Reg.Seas", "CRB", "CRA", "ICES", "Site")
_SURVIVAL_CREDIT = "British average, Horswill & Robinson 2015"
_PRODUCTIVITY_CREDIT = "Natural England's Seabird PVA Tool"


@dataclass(frozen=True, eq=False)
class Seabirds:
    """Each method takes a scientific name in `SEABIRDS`."""

    survival: pd.DataFrame
    productivity: pd.DataFrame
    ages: pd.DataFrame

    def regions(self, species: str) -> list[str]:
        """The places whose productivity is known, from the widest to single colonies."""
        return list(self._by_region(species).index)

    def age_table(self, species: str, name: str, region: str = EVERYWHERE) -> AgeTable:
        """National survival and one region's productivity, under the name of a population or species."""
        by_region = self._by_region(species)
        chosen = [each for each in by_region.index if each.casefold() == region.casefold()]
        if not chosen:
            near = [each for each in by_region.index if region.casefold() in each.casefold()] or by_region.index
            raise DataError(f"{SEABIRDS[species]} has no productivity for “{region[:80]}”. Try: {'; '.join(near[:8])}.")
        row = by_region.loc[chosen].iloc[0]
        source = f"{chosen[0]}, {row['nyears']} colony-years, {_PRODUCTIVITY_CREDIT}"
        productivity = YearlyRate(round(float(row["BS.mean"]), 3), round(float(row["BS.sd"]), 3), source)
        first_breeding = int(self.ages.set_index("Species")["AFB"][SEABIRDS[species]])
        immature = tuple(self._survival(species, age) for age in range(first_breeding))
        return AgeTable(name, productivity, immature, self._survival(species, None))

    def _by_region(self, species: str) -> pd.DataFrame:
        rows = self.productivity[self.productivity["Species"] == SEABIRDS[species]]
        names = rows["Region"].replace("Global", EVERYWHERE).str.replace(";", ", ")
        names = names.mask(rows["Regclass"].isin(("CRA", "CRB")), names.str.replace(".", " "))
        names = names.mask(rows["Regclass"] == "ICES", "ICES area " + names)
        rows = rows.assign(name=names, width=rows["Regclass"].map(_WIDEST_FIRST.index))
        return rows.sort_values(["width", "name"]).drop_duplicates("name").set_index("name")

    def _survival(self, species: str, age: int | None) -> YearlyRate:
        """The yearly rate from this age to the next, or of adults."""
        rows = self.survival[(self.survival["Species"] == SEABIRDS[species]) & (self.survival["Source"] == "National")]
        young = rows[rows["Age class"] == "Immature"]
        young = young[:0] if age is None else young[(young["Age.lo"] <= age) & (age < young["Age.hi"])]
        row = (young if len(young) else rows[rows["Age class"] != "Immature"]).iloc[0]
        mean, sd, source = float(row["SV.mean"]), float(row["SV.SD"]), _SURVIVAL_CREDIT
        if row["Age class"] == "All" and age is not None:
            source = f"Assumed to be that of adults ({source})"
        if math.isnan(sd):
            return YearlyRate(mean, 0.0, f"{source}; no variation between years is given")
        if sd**2 >= mean * (1 - mean):
            return YearlyRate(mean, 0.0, f"{source}; its sd of {sd:g} is impossible for a survival, and is left out")
        return YearlyRate(mean, sd, source)


def region_of(productivity: YearlyRate) -> str:
    """Where a looked-up productivity is from. Empty for any other."""
    return productivity.source.rsplit(", ", 2)[0] if productivity.source.endswith(_PRODUCTIVITY_CREDIT) else ""


@lru_cache(maxsize=2)
def seabirds(downloads: Downloads) -> Seabirds:
    tables = (files.SEABIRD_SURVIVAL, files.SEABIRD_PRODUCTIVITY, files.SEABIRD_AGES)
    return Seabirds(*(pd.read_csv(downloads.fetch(file), encoding="cp1252") for file in tables))
