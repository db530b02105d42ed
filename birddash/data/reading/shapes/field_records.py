"""Breeding, recruits and rates by age: as yearly sums, or with a row for each nest or mother."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.naming import nest_names
from birddash.data.reading.numbers import amounts, in_usual_unit, numbers, proportions
from birddash.data.reading.roles import FEW_BLANKS, LABELS, LARGEST_BROOD
from birddash.data.reading.spelling import is_missing, is_zero
from birddash.data.reading.table import group_codes
from birddash.data.reading.times import timed

_PER_NEST = re.compile(r"(?i)(?<![a-z])(?:mean|average|avg|per|pro|par)(?![a-z])|/")
_SINGLE = "Each row is a single nest"


def read_breeding(mapped: Mapped) -> Found:
    mapped, rows = _rows(_with_nests_settled(_one_row_a_nest(mapped)), "fledglings")
    rows["females"] = _females(mapped, rows)
    if _are_means(mapped, rows):
        rows["fledglings"] = (rows["fledglings"] * rows["females"]).round()
    datasets = [_by_year(mapped, "breeding", rows, "females" in mapped)]
    datasets += read_recruits(mapped)[0] if "ringed" in mapped and "recruited" in mapped else []
    if "count" in mapped:
        counts = rows.assign(population=mapped.title, count=amounts(mapped, "count"))
        datasets.append(_one_row_a_year(mapped, "counts", counts))
    return datasets, Summary.of(mapped.when[0], rows["fledglings"].to_numpy())


def read_recruits(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "ringed", "recruited")
    mapped.refuse("recruited", (rows["recruited"] > rows["ringed"]).to_numpy(), "More recruited than were ringed")
    dataset = _by_year(mapped, "recruits", rows, yearly=rows["year"].nunique() > len(rows) / 2)
    return [dataset], Summary.of(mapped.when[0], rows["recruited"].to_numpy())


def read_recruitment(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "recruited")
    rows = rows.rename(columns={"recruited": "recruits"}).assign(age=_ages(mapped))
    rows["mothers"] = amounts(mapped, "mothers") if "mothers" in mapped else _one_each(mapped, rows, "recruits")
    aged = rows["age"].notna().to_numpy()
    datasets = [_by_year(mapped.leave_out(~aged, "having no age"), "recruitment", rows[aged], "mothers" in mapped)]
    datasets += read_breeding(mapped)[0] if "fledglings" in mapped and "mothers" not in mapped else []
    return datasets, Summary.of(mapped.when[0], rows["recruits"].to_numpy())


def read_annual_rates(mapped: Mapped) -> Found:
    mapped = timed(mapped, "survival", "recruitment")
    rows = pd.DataFrame({"year": mapped.when[0], "age": _ages(mapped), "survival": proportions(mapped, "survival")})
    dataset = _one_row_a_year(mapped, "annual_rates", rows.assign(recruitment=numbers(mapped, "recruitment", 100)))
    return [dataset], Summary.of(mapped.when[0], rows["survival"].to_numpy())


def read_numbers(mapped: Mapped) -> Found:
    mapped, rows = _rows(mapped, "local", "immigrants")
    rows["total"] = amounts(mapped, "total") if "total" in mapped else rows["local"] + rows["immigrants"]
    return [_one_row_a_year(mapped, "numbers", rows)], Summary.of(mapped.when[0], rows["total"].to_numpy())


def _rows(mapped: Mapped, *values: str) -> tuple[Mapped, pd.DataFrame]:
    mapped = timed(mapped, *values)
    mapped.limits.check_span(int(mapped.when[0].min()), int(mapped.when[0].max()))
    rows = pd.DataFrame({"year": mapped.when[0]} | {role: amounts(mapped, role) for role in values})
    if rows[list(values)].isna().all(axis=None):
        raise DataError(f"There are no numbers in column {quoted(mapped.heading(values[0]))}.")
    return mapped, rows


def _ages(mapped: Mapped) -> Floats:
    cells = mapped.table[mapped.heading("age")].renamed(lambda text: text.rstrip("+"))  # the oldest class may be 4+
    ages = numbers(mapped.with_column("age", cells), "age")
    ages = ages if (years := in_usual_unit(mapped, "age", ages)) is ages else years.round()
    mapped.refuse("age", (ages < 1) | (ages > 100) | (ages % 1 > 0), "An age is a whole number of years, from 1")
    return ages


def _with_nests_settled(mapped: Mapped) -> Mapped:
    """Failed nests must count, and boxes that nobody used must not."""
    if mapped.headings("females", "adults") or "fledglings" not in mapped:
        return mapped
    for heading in mapped.numeric("clutch_size")[:1]:
        if (unused := mapped.table[heading].map(is_zero)).any():
            wording = f"No egg was laid here: {mapped.table.cite(heading, unused)}."
            options = {"omit": "They were not used: leave them out", "keep": "Each had a female, who raised no young"}
            mapped = mapped.keep(~unused) if mapped.choices.ask("no-eggs", wording, **options) == "omit" else mapped
    blank = (young := mapped.label("fledglings")).map(is_missing)
    if blank.mean() > FEW_BLANKS and blank.sum() > young.map(is_zero).sum():
        wording = f"The young are blank more often than they are 0: {mapped.table.cite_rows(blank)}."
        if mapped.choices.ask("blank-young", wording, zero="They failed", missing="Their outcome is unknown") == "zero":
            return mapped.with_column("fledglings", young.replaced(blank, "0"))
    return mapped


def _females(mapped: Mapped, rows: pd.DataFrame) -> Floats:
    if "females" in mapped:
        return amounts(mapped, "females")
    if "adults" in mapped and np.nanmax(adults := amounts(mapped, "adults"), initial=0) > 4:
        wording = f"No column gives the nests or females. How many does {quoted(mapped.heading('adults'))} stand for?"
        options = {"half": "Half as many: both sexes were counted", "all": "As many: one adult was counted at a nest"}
        return adults / 2 if mapped.choices.ask("adults", wording, **options) == "half" else adults
    if (large := (rows["fledglings"] > LARGEST_BROOD).to_numpy()).any():
        wording = f"These are too many young for one nest: {mapped.cite('fledglings', large)}."
        mapped.choices.ask("nests", f"{wording} If a row is a colony, add a column of its nests.", single=_SINGLE)
    return _one_each(mapped, rows, "fledglings")


def _are_means(mapped: Mapped, rows: pd.DataFrame) -> bool:
    """Whether the young are given for each nest, beside the number of nests."""
    heading, young = mapped.heading("fledglings"), rows["fledglings"].dropna()
    said = _PER_NEST.search(heading) is not None
    if not (rows["females"] > 1).any() or young.max() > LARGEST_BROOD or not (said or (young % 1 > 0).any()):
        return False
    wording = f"Is {quoted(heading)} the mean over all the nests, failed ones too, or their total?"
    options = {"mean": "The mean: multiply it by the nests", "total": "The total"}
    return mapped.choices.decide("young", wording, options, "mean", not said or "success" in heading.lower()) == "mean"


def _one_each(mapped: Mapped, rows: pd.DataFrame, outcome: str) -> Floats:
    """1 for each nest whose outcome is known. A mother with two nests in a year counts once."""
    known, mothers = rows[outcome].notna(), mapped.label("mother")
    if rows["year"].is_unique and len(rows) > 1:
        mapped.choices.ask("nests", "There is one row a year, but no column says for how many females.", single=_SINGLE)
    again = pd.DataFrame({"year": rows["year"], "mother": mothers.codes, "known": known}).duplicated() & ~mothers.blank
    mapped.choices.note("Each row is one nest or mother. They are summed by year, without those of unknown outcome.")
    return np.where(known, ~again, np.nan)


def _one_row_a_nest(mapped: Mapped) -> Mapped:
    """Nests may recur within a year and place, more often than second broods would, for each visit or parent."""
    names = nest_names(mapped)[:1]
    if not names or mapped.headings("females", "adults") or len(mapped.table[names[0]].values) < 3:
        return mapped
    mapped = timed(mapped, "fledglings")
    keys = [mapped.when[0], *(mapped.table[each].codes for each in mapped.having(*LABELS) + names)]
    nests, named = group_codes(*keys), ~mapped.table[names[0]].blank
    earlier = pd.Series(nests).duplicated(keep="last").to_numpy() & named
    alike = pd.Series(group_codes(nests, mapped.label("fledglings").codes)).duplicated().to_numpy() & named
    if earlier.mean() < 0.4 and alike.mean() < 0.2:
        return mapped
    wording = f"Many of the nests under {quoted(names[0])} have several rows in a year."
    options = {"single": "Each row is a brood of its own", "last": "They are one brood: its last row has the outcome"}
    return mapped.keep(~earlier) if mapped.choices.ask("revisited", wording, **options) == "last" else mapped


def _by_year(mapped: Mapped, kind: str, rows: pd.DataFrame, yearly: bool) -> Dataset:
    key = [name for name in ("year", "age") if name in rows]
    if (repeated := rows.duplicated(key, keep=False).to_numpy()).any() and yearly:
        wording = f"There are several rows for {rows['year'][repeated].iloc[0]}: {mapped.table.cite_rows(repeated)}."
        mapped.choices.ask("repeated-rows", wording, sum="Add them up")
    values = rows.set_index(key)
    values[repeated & rows.isna().any(axis=1).to_numpy()] = np.nan  # young are summed only with their parents
    return mapped.dataset(kind, values.groupby(key).sum(min_count=1).reset_index())


def _one_row_a_year(mapped: Mapped, kind: str, rows: pd.DataFrame) -> Dataset:
    repeated = rows.filter(["year", "age"]).duplicated().to_numpy()
    mapped.refuse("year" if "year" in mapped else "date", repeated, "There is a second row")
    return mapped.dataset(kind, rows)
