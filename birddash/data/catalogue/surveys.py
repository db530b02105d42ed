"""The two many-site surveys, as tidy tables by kind."""

from pathlib import Path

import numpy as np
import pandas as pd

from birddash.data.catalogue.r_files import r_object

_STANDARD_RUN = 101
_FEWEST_ROUTE_YEARS = 20
_HUBBARD_BROOK_SPECIES = {
    "AMRE": ("Setophaga ruticilla", "American Redstart"),
    "BAWW": ("Mniotilta varia", "Black-and-white Warbler"),
    "BHVI": ("Vireo solitarius", "Blue-headed Vireo"),
    "BLBW": ("Setophaga fusca", "Blackburnian Warbler"),
    "BLPW": ("Setophaga striata", "Blackpoll Warbler"),
    "BTBW": ("Setophaga caerulescens", "Black-throated Blue Warbler"),
    "BTNW": ("Setophaga virens", "Black-throated Green Warbler"),
    "CAWA": ("Cardellina canadensis", "Canada Warbler"),
    "MAWA": ("Setophaga magnolia", "Magnolia Warbler"),
    "MYWA": ("Setophaga coronata", "Yellow-rumped Warbler"),
    "NAWA": ("Leiothlypis ruficapilla", "Nashville Warbler"),
    "OVEN": ("Seiurus aurocapilla", "Ovenbird"),
    "REVI": ("Vireo olivaceus", "Red-eyed Vireo"),
}


def pennsylvania(records: Path, routes: Path, species_list: Path) -> dict[str, pd.DataFrame]:
    """A route was run in the years in which it has any record, so a species not listed then was not found."""
    rows = r_object(records).rename(columns=str).astype("int64")
    rows = rows[rows["RPID"] == _STANDARD_RUN].rename(
        columns={"Route": "site", "Year": "year", "SpeciesTotal": "count"}
    )
    names = pd.read_csv(species_list, encoding="utf-8-sig", index_col="AOU")
    names = names[~names["English_Common_Name"].str.contains("unid|hybrid", case=False)]
    names = names[rows["Aou"].value_counts().reindex(names.index) >= _FEWEST_ROUTE_YEARS]
    species = names["Genus"] + " " + names["Species"].str.split().str[0]  # without any subspecies
    common_names = names["English_Common_Name"].str.replace(r"^\(.*\) ", "", regex=True)
    found = rows.assign(species=rows["Aou"].map(species)).dropna(subset="species")
    survey = _with_zeros(found, rows[["site", "year"]].drop_duplicates())
    sites = pd.read_csv(routes, encoding="latin-1").query("CountryNum == 840 and StateNum == 72")
    sites = sites.rename(columns={"Route": "site", "Latitude": "latitude", "Longitude": "longitude"})
    return {
        "survey": survey,
        "sites": sites[sites["site"].isin(survey["site"])],
        "life_history": pd.DataFrame({"species": species, "common_name": common_names}),
    }


def hubbard_brook(path: Path) -> dict[str, pd.DataFrame]:
    """A year's count is the highest over its visits. Points without a position are left out."""
    source = r_object(path)
    visits = source["counts"]  # point × visit × year × species
    years, codes = (visits[dimension].to_numpy() for dimension in visits.dims[2:])
    sites = source["sitecov"].rename(columns=str.lower).rename(columns={"plotid": "site"})
    species = [_HUBBARD_BROOK_SPECIES[code][0] for code in codes]
    index = pd.MultiIndex.from_product([sites["site"], years.astype(int), species], names=["site", "year", "species"])
    rows = pd.DataFrame({"count": np.fmax.reduce(visits.to_numpy(), axis=1).ravel()}, index).dropna().reset_index()
    sites = sites.dropna(subset=["latitude", "longitude"])
    rows = rows[rows["site"].isin(sites["site"])]
    return {
        "survey": rows[rows.groupby(["species", "site"])["count"].transform("max") > 0],
        "sites": sites,
        "life_history": pd.DataFrame(list(_HUBBARD_BROOK_SPECIES.values()), columns=["species", "common_name"]),
    }


def _with_zeros(found: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Zeros in all the run years of each site where a species was ever found."""
    every = found[["species", "site"]].drop_duplicates().merge(runs, on="site")
    return every.merge(found[["species", "site", "year", "count"]], how="left").fillna({"count": 0})
