"""The bird populations compiled by Radchuk et al., and their species' traits."""

import re
from pathlib import Path

import pandas as pd

# The first pattern that a series' own unit matches gives ours. Others, such as "Abundance", do not say.
_UNITS = (
    ("index", "percent|/100|per(64)?hec"),
    ("pairs", "pairs"),
    ("females", "females"),
    ("individuals", "individuals|adult"),
)


def bird_series(path: Path) -> pd.DataFrame:
    """The source's rows of one series for each species, place and unit. It repeats a series for each trait studied."""
    rows = pd.read_csv(path, encoding="utf-8-sig", dtype={"Year_pub": "str"}, low_memory=False)
    rows = rows[(rows["Taxon"] == "Bird") & (rows["Pop_mean"] > 0)]
    rows = rows.assign(Species=rows["Species"].str.strip(), Location=rows["Location"].str.strip())
    series = rows.groupby("ID").agg(
        years=("Year", "size"), **{column: (column, "first") for column in ("Species", "Location", "Pop", "Count")}
    )
    series = series.sort_values("years", ascending=False, kind="stable").drop_duplicates(["Species", "Location", "Pop"])
    names = series["Species"] + ", " + series["Location"]
    names = names.mask(names.duplicated(keep=False), names + " [" + series["Pop"] + "]")
    names = names.mask(series["Count"] == "N", names + " (not a direct count)")
    rows = rows[rows["ID"].isin(series.index)]
    return rows.assign(population=rows["ID"].map(names))


def counts(series: pd.DataFrame) -> pd.DataFrame:
    columns = {"population": "population", "Species": "species", "Year": "year", "Pop_mean": "count"}
    return series[list(columns)].rename(columns=columns).assign(unit=series["Pop"].map(_unit))


def original_studies(series: pd.DataFrame) -> str:
    """Who counted the birds, as the compilation names them."""
    series = series.drop_duplicates("ID")
    authors = series["Study_Authors"].str.replace(r"_\d$|(?<=al)\d$", "", regex=True).str.replace("_", " ")
    return "; ".join(sorted(set((authors + " " + series["Year_pub"].replace("unpub", "").fillna("")).str.strip())))


def traits(path: Path, species: pd.Series) -> pd.DataFrame:
    rows = pd.read_csv(path)
    rows = rows.assign(Species=rows["Species"].str.strip()).drop_duplicates("Species")
    rows = rows[rows["Species"].isin(species)]
    age = (rows["female_maturity_d"] / 365.25).round(2)
    return pd.DataFrame(
        {
            "species": rows["Species"],
            "age_at_maturity": age.mask(age > rows["GenLength_y_IUCN"]),  # parents are no younger than first breeders
            "clutch_size": rows["litter_or_clutch_size_n"],
            "body_mass_g": rows["adult_body_mass_g"],
            "migration": rows["Migratory.mode_Sibly"].replace("nonmigrant", "resident"),
            "generation_length": rows["GenLength_y_IUCN"].round(2),
        }
    )


def _unit(theirs: str) -> str:
    return next((unit for unit, pattern in _UNITS if re.search(pattern, theirs, re.IGNORECASE)), "")
