"""Several values for one year, and species that a visit does not list."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.mapped import Mapped

_COMBINING = {"max": "Take the largest", "mean": "Take the mean", "sum": "Add them up"}


def firsts(groups: Ints) -> Ints:
    """Where each group first occurs."""
    found = np.zeros(int(groups.max(initial=-1)) + 1, np.int64)
    found[groups[::-1]] = np.arange(len(groups))[::-1]
    return found


def how_to_combine(
    choices: Choices, groups: Ints, values: Floats, describe: Callable[[int], str], how: str = "max"
) -> str:
    """Asks where a group has different values. `describe` names the year, and the row, of one value."""
    if groups.max(initial=-1) + 1 == len(groups):
        return how
    held = np.flatnonzero(np.isfinite(values))
    by_group = pd.Series(values[held]).groupby(groups[held])
    if by_group.ngroups == len(held):
        return how
    differing = held[(by_group.transform("first") != values[held]).to_numpy()]
    if not len(differing) and (values[held] == 1).all():
        differing = held[(by_group.cumcount() > 0).to_numpy()]  # a row for each bird or nest
    if not len(differing):
        choices.note("Some rows repeat a year with the same value. Each counts once, unless you add them up.")
        return choices.decide("repeats", "Values that repeat a year", _COMBINING, how)
    examples = differing[np.sort(np.unique(groups[differing], return_index=True)[1])]
    named = [describe(at) for at in examples[:12].tolist()]
    years = listed(named, 12 if len(named[0]) < 25 else 3, total=len(examples))
    return choices.decide("repeats", f"There are several values for {years}.", _COMBINING, how, ask=True)


def combined(groups: Ints, values: Floats, how: str) -> Floats:
    """One value for each group, in the order of their numbers. NaN where a group has none."""
    if groups.max(initial=-1) + 1 == len(groups):
        return values[firsts(groups)]
    by_group = pd.Series(values).groupby(groups)
    return np.asarray(by_group.sum(min_count=1) if how == "sum" else by_group.agg(how), dtype=np.float64)


def absences(mapped: Mapped, rows: pd.DataFrame) -> pd.DataFrame:
    """The zeros to add to rows of series, site, visit, year and count: one for each visit that omits a series."""
    counted = rows["count"].notna().to_numpy()
    visits = rows[["site", "visit", "year"]].iloc[np.flatnonzero(counted)[~rows["visit"][counted].duplicated()]]
    series = rows.loc[~rows["series"].duplicated(), ["series", "site"]]
    possible = int(series["site"].map(visits["site"].value_counts()).sum())
    width = int(rows["visit"].max()) + 1
    listed_at = rows["series"].to_numpy() * width + rows["visit"].to_numpy()
    listed_at.sort()
    gaps = possible - np.count_nonzero(listed_at[1:] != listed_at[:-1]) - 1
    if gaps <= 0:
        return rows[:0]
    ask = bool((rows["count"] == 0).sum() < gaps / 10)
    options = {"zero": "It was absent: count 0", "missing": "It was not counted: leave a gap"}
    wording = f"A species known at a site is not listed on a visit there, {gaps:,} times. What does that mean?"
    if mapped.choices.decide("unlisted", wording, options, "zero" if ask else "missing", ask=ask) == "missing":
        return rows[:0]
    mapped.limits.check_rows(possible)
    every = series.merge(visits, on="site")
    unlisted = ~(every["series"] * width + every["visit"]).isin(listed_at)
    return every[unlisted].assign(count=0.0)
