"""Daily weather as months, and values that a weather service gives in tenths."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.reading.choices import listed
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.shapes.visits import combined, firsts
from birddash.data.reading.table import Cells
from birddash.data.reading.words import words_of

_DAYS_LACKING = 3  # a month that lacks more has no value
_FEWEST_A_DAY = 4  # records, from which they are not the same day entered twice
_CLOCK = re.compile(r"\b(?:hour|hr|hh|time|uur|stunde|heure|hora)\b")
_AMOUNT = re.compile(
    r"\b(?:rain|prec|prcp|ppt|pcp|snow|sun|[tp]sun|evap|nedbor|nederbord|niederschlag|neerslag|pluie|lluvia|pioggia|"
    r"sademaara|neuschnee|zonneschijn|(?:rr|rsk|sdk|wesf|sq)\b)"
)
_STATE = re.compile(
    r"\b(?:\w*depth|cover|ground|grnd|lying|equivalent|pack|snowpack|percent\w*|max\w*|highest|rate|intensity|time|"
    r"temp\w*|sunrise|sunset|hourly)\b"
)
_TENTHS = re.compile(r"(?i)(?:\(|\bin )0[.,]1 ?[a-z°]|\btenths\b")
_TRACE = re.compile(r"-1\D{1,12}<")  # -1 for <0.05 mm


def described(mapped: Mapped, name: str) -> str:
    """A variable's name, which may be followed by its station's, with what the file says about it."""
    return mapped.table.described(name if name in mapped.table.legend else name.partition(", ")[0])


def in_whole_units(mapped: Mapped, names: Cells, values: Floats) -> Floats:
    tenths = [name for name in names.values if _TENTHS.search(mapped.table.legend.get(name.partition(", ")[0], ""))]
    if tenths:
        mapped.choices.note(f"Divided by 10, being given in tenths: {listed(tenths, 8)}.")
        values = np.where(names.map(set(tenths).__contains__), values / 10, values)
    traces = names.map(lambda name: bool(_TRACE.search(described(mapped, name))))
    return np.where(traces & (values < 0), 0, values)


def is_hourly(mapped: Mapped, days: Ints) -> bool:
    """Whether most days have several records, each at a time of its own. `days` numbers the days of each variable."""
    clocks = [each for each in mapped.table.columns if _CLOCK.search(" ".join(words_of(each)))]
    timed = any(len(mapped.table.columns[each].values) > 1 for each in clocks if mapped.roles[each] == "ignore")
    stamped = any(
        mapped.table.columns[each].share(lambda text: ":" in text) for each in mapped.headings("date", "year")
    )
    return (timed or stamped) and bool(np.median(np.bincount(days)) >= _FEWEST_A_DAY)


def by_day(mapped: Mapped, days: Ints, names: Cells, values: Floats) -> Floats:
    """The rain of a day's hours adds up, where their temperatures are averaged."""
    lowest = pd.Series(values).groupby(names.codes).min().tolist()
    summed = np.array(_summed(mapped, names.values, lowest))[names.codes[firsts(days)]]
    return np.where(summed, combined(days, values, "sum"), combined(days, values, "mean"))


def by_month(mapped: Mapped, days: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    summed = _summed(mapped, names, days.groupby("name")["value"].min().tolist())
    months = days.groupby(["name", "year", "month"])["value"].agg(["mean", "sum", "count"]).reset_index()
    length = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[months["month"]]
    # A record kept weekly is no daily record with gaps.
    daily = months.groupby("name")["count"].transform("max") >= 25
    short = (months["count"] == 0) | (daily & (months["count"] < length - _DAYS_LACKING))
    if lacking := int((short & (months["count"] > 0)).sum()):
        mapped.choices.note(f"Monthly values that are left blank, lacking more than {_DAYS_LACKING} days: {lacking:,}.")
    return months.assign(value=months["sum"].where(np.array(summed)[months["name"]], months["mean"]).mask(short))


def _summed(mapped: Mapped, names: list[str], lowest: list[float]) -> list[bool]:
    options = {"usual": "Sum rain, snowfall and sunshine; average the rest", "mean": "Average all", "sum": "Sum all"}
    how = mapped.choices.decide("daily", "Days make a month", options, "usual")
    if how != "usual":
        return [how == "sum"] * len(names)
    usual = [name for name, low in zip(names, lowest, strict=True) if _is_amount(described(mapped, name), low)]
    wording = "Variables to sum over each month, such as A; B. The rest are averaged"
    given = {each.strip().casefold() for each in mapped.choices.text("summed", wording, "; ".join(usual)).split(";")}
    return [name.casefold() in given or (";" in name and name in usual) for name in names]


def _is_amount(description: str, lowest: float) -> bool:
    """Whether each day adds to it, as with snowfall but not the depth of snow."""
    words = " ".join(words_of(description))
    if words == "rh":
        return lowest <= 0  # rain in Dutch files; as relative humidity it is never 0
    return bool(_AMOUNT.search(words)) and not _STATE.search(words) and "%" not in description
