"""Breeding, recruits and rates by age: as yearly sums, or with a row for each nest or mother."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.dataset import Dataset
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import amounts, numbers, proportions
from birddash.data.reading.roles import LARGEST_BROOD
from birddash.data.reading.table import Field
from birddash.data.reading.times import timed_rows
from birddash.data.reading.units import in_usual_unit

_PER_NEST = re.compile(r"(?i)(?<![a-z])(?:mean|average|avg|per|pro|par)(?![a-z])|/")


def read_breeding(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "fledglings")
    rows["fledglings"] = _amounts(mapped, "fledglings")
    rows["females"] = _females(mapped, rows)
    if _are_means(mapped, rows):
        rows["fledglings"] = (rows["fledglings"] * rows["females"]).round()
    datasets = [_by_year(mapped, "breeding", rows, "females" in mapped)]
    if "ringed" in mapped and "recruited" in mapped:
        datasets += read_recruits(mapped)[0]
    if "count" in mapped:
        counts = {"population": mapped.title, "year": rows["year"], "count": _amounts(mapped, "count")}
        _refuse_repeats(mapped, rows[["year"]])
        datasets.append(Dataset.of("counts", counts, mapped.source))
    return datasets, _summary(rows, "fledglings")


def read_recruits(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "ringed")
    rows["ringed"], rows["recruited"] = _amounts(mapped, "ringed"), _amounts(mapped, "recruited")
    too_many = (rows["recruited"] > rows["ringed"]).to_numpy()
    mapped.field("recruited").refuse(too_many, "More recruited than were ringed", rows["year"].to_numpy())
    return [_by_year(mapped, "recruits", rows, yearly=rows["year"].nunique() > len(rows) / 2)], _summary(
        rows, "recruited"
    )


def read_recruitment(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "recruited")
    rows["age"], rows["recruits"] = _ages(mapped), _amounts(mapped, "recruited")
    rows["mothers"] = _amounts(mapped, "mothers") if "mothers" in mapped else _one_each(mapped, rows, "recruits")
    if (unaged := rows["age"].isna().to_numpy()).any():
        mapped.choices.note(f"Left out, having no age: {mapped.table.name_rows(unaged)}.")
    datasets = [_by_year(mapped, "recruitment", rows, "mothers" in mapped)]
    if "fledglings" in mapped and "mothers" not in mapped:
        datasets += read_breeding(mapped)[0]
    return datasets, _summary(rows, "recruits")


def read_annual_rates(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "survival", "recruitment")
    rows["age"] = _ages(mapped)
    _refuse_repeats(mapped, rows)
    rows["survival"] = proportions(mapped, mapped.field("survival"))
    rows["recruitment"] = numbers(mapped, mapped.field("recruitment"), below=100)
    return [Dataset.of("annual_rates", rows, mapped.source)], _summary(rows, "survival")


def read_numbers(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "local")
    _refuse_repeats(mapped, rows)
    rows["local"], rows["immigrants"] = _amounts(mapped, "local"), _amounts(mapped, "immigrants")
    rows["total"] = _amounts(mapped, "total") if "total" in mapped else rows["local"] + rows["immigrants"]
    return [Dataset.of("numbers", rows, mapped.source)], _summary(rows, "total")


def _rows(mapped: Mapped, *values: str) -> tuple[Mapped, pd.DataFrame]:
    mapped, times = timed_rows(mapped, *values)
    years = times.labelled(mapped.choices, "first")
    mapped.limits.check_span(int(years.min()), int(years.max()))
    return mapped, pd.DataFrame({"year": years})


def _amounts(mapped: Mapped, role: str) -> Floats:
    return amounts(mapped, mapped.field(role))


def _ages(mapped: Mapped) -> Floats:
    field = mapped.field("age")
    # The oldest class is often written 4+.
    ages = numbers(mapped, Field(field.cells.renamed(lambda text: text.rstrip("+")), field.rows, field.headings))
    if (years := in_usual_unit(mapped, field, ages)) is not ages:
        ages = years.round()
    field.refuse((ages < 1) | (ages > 100) | (ages % 1 > 0), "An age is a whole number of years, from 1")
    return ages


def _females(mapped: Mapped, rows: pd.DataFrame) -> Floats:
    if "females" in mapped:
        return _amounts(mapped, "females")
    if "adults" in mapped and np.nanmax(adults := _amounts(mapped, "adults"), initial=0) > 4:
        wording = (
            f"No column gives the nests or females. How many does {quoted(mapped.headings('adults')[0])} stand for?"
        )
        options = {
            "half": "Half as many: both sexes were counted",
            "all": "As many: one adult was counted at each nest",
        }
        return adults / 2 if mapped.choices.ask("adults", wording, options) == "half" else adults
    if (large := (rows["fledglings"] > LARGEST_BROOD).to_numpy()).any():
        cells = mapped.field("fledglings").name_cells(large)
        wording = f"These are too many young for one nest: {cells}. If a row is a colony, add a column of its nests."
        mapped.choices.ask("nests", wording, {"single": "Each row is a single nest"})
    return _one_each(mapped, rows, "fledglings")


def _are_means(mapped: Mapped, rows: pd.DataFrame) -> bool:
    """Whether the young are given for each nest, beside the number of nests."""
    heading, young = mapped.headings("fledglings")[0], rows["fledglings"].dropna()
    said = _PER_NEST.search(heading) is not None
    if not (rows["females"] > 1).any() or young.max() > LARGEST_BROOD or not (said or (young % 1 > 0).any()):
        return False
    wording = f"Is {quoted(heading)} the mean over all the nests, failed ones too, or their total?"
    options = {"mean": "The mean: multiply it by the nests", "total": "The total"}
    sure = said and "success" not in heading.lower()
    if (answer := mapped.choices.decide("young", wording, options, "mean", ask=not sure)) == "mean":
        mapped.choices.note(f"{quoted(heading)} is a mean, and is multiplied by the nests.")
    return answer == "mean"


def _one_each(mapped: Mapped, rows: pd.DataFrame, outcome: str) -> Floats:
    """1 for each nest whose outcome is known. A mother with two nests in a year counts once."""
    known, mothers = rows[outcome].notna(), mapped.label("mother")
    if rows["year"].is_unique and len(rows) > 1:
        wording = "There is one row a year, but no column says how many females it stands for."
        mapped.choices.ask("nests", wording, {"single": "Each row is a single nest"})
    again = pd.DataFrame({"year": rows["year"], "mother": mothers.codes, "known": known}).duplicated() & ~mothers.blank
    mapped.choices.note("Each row is one nest or mother. They are summed by year, without those of unknown outcome.")
    return np.where(known, ~again, np.nan)


def _by_year(mapped: Mapped, kind: str, rows: pd.DataFrame, yearly: bool) -> Dataset:
    key = [name for name in ("year", "age") if name in rows]
    repeated = rows.duplicated(key, keep=False).to_numpy() & rows[key].notna().all(axis=1).to_numpy()
    if repeated.any():
        if yearly:
            wording = (
                f"There are several rows for {rows['year'][repeated].iloc[0]}: {mapped.table.name_rows(repeated)}."
            )
            mapped.choices.ask("repeated-rows", wording, {"sum": "Add them up"})
        # Young are summed only with the parents that they came from.
        values = rows.columns.difference(key)
        rows = rows.copy()
        rows.loc[repeated & rows.isna().any(axis=1), values] = np.nan
    return Dataset.of(kind, rows.groupby(key).sum(min_count=1).reset_index(), mapped.source)


def _refuse_repeats(mapped: Mapped, keys: pd.DataFrame) -> None:
    mapped.field("year" if "year" in mapped else "date").refuse(keys.duplicated().to_numpy(), "A year is repeated")


def _summary(rows: pd.DataFrame, column: str) -> Summary:
    return Summary.of(rows["year"].to_numpy(), rows[column].to_numpy(), 1)
