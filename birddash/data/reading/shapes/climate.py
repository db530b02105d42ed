"""Observed climate by year, month, day or hour, and ensembles of modelled climate."""

import re

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.climate import DAYS_LACKING, YEARLY, Season, is_temperature, seasonal_means
from birddash.data.errors import DataError
from birddash.data.reading import vocabulary
from birddash.data.reading.choices import listed
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import ask_codes, numbers
from birddash.data.reading.shapes.long_form import combined, long_form
from birddash.data.reading.shapes.names import one_case
from birddash.data.reading.table import Cells, Codes, group_codes, joined
from birddash.data.reading.times import month_span
from birddash.data.reading.words import is_climate, meaning, says

_USUAL_CODE = re.compile(r"-?(9{2,}(\.9+)?|9\.99+|8{3,}(\.8+)?|7{3,}|3276[78]|9{3,}0|1e\+[23]\d|9\.9\d*e\+3\d)")
_TENTHS = re.compile(r"(?i)(?:\(|\bin )0[.,]1 ?[a-z°]|\btenths\b")
_TRACE = re.compile(r"-1\D{1,12}<")  # -1 for <0.05 mm


def read_climate(mapped: Mapped) -> Found:
    long = long_form(mapped, "measure", ("variable", "site"))
    names, (years, months, days) = _variable_names(long), long.when
    long.limits.check_columns(len(names.values))
    values = _measurements(long, names)
    summary, values = Summary.of(years, values, names.codes), _in_whole_units(long, names, values)
    # Dates that give one value a year, or a month, are only its label.
    in_years, in_months, in_days = (group_codes(names.codes, *long.when[:depth]).max() for depth in (1, 2, 3))
    months = months * (monthly := bool(months.any() and (in_months > in_years or "month" in long)))
    yearly = (np.bincount(names.codes, (months > 0) & np.isfinite(values)) == 0)[names.codes]
    long.refuse("measure", (months == 0) & ~yearly & np.isfinite(values), "These values have no month")
    rows = pd.DataFrame({"name": names.codes, "year": years, "month": months, "value": values, "row": long.table.rows})
    groups = group_codes(names.codes, years, months, days)
    if in_days > in_months:
        rows = _by_month(long, rows, groups, names.values, _is_hourly(mapped, groups))
    else:
        rows = combined(long.choices, rows, groups, "value", "mean")
    rows = rows[(rows["month"] > 0) | rows["value"].notna() | (not monthly)]
    long.limits.check_rows(len(rows.drop_duplicates(["year", "month"])) * len(names.values))
    table = rows.pivot(index=["year", "month"], columns="name", values="value")
    table = table.rename(columns=dict(enumerate(names.values))).reset_index()
    return [long.dataset("climate", _as_winters(long, table) if monthly else table.drop(columns="month"))], summary


def _as_winters(long: Mapped, monthly: pd.DataFrame) -> pd.DataFrame:
    wording = "Months that make a winter, such as 12-2. Blank keeps every month, to choose later"
    if not (span := long.choices.text("winter", wording)):
        return monthly
    yearly = monthly[monthly["month"] == YEARLY].drop(columns="month").set_index("year").dropna(axis=1, how="all")
    names, season = monthly.columns.drop(["year", "month", *yearly]), Season(*month_span(span))
    winters = pd.DataFrame({name: seasonal_means(monthly.dropna(subset=name), name, season) for name in names})
    if (winters := winters.join(yearly, how="outer")).empty:
        raise DataError(f"No year has all of the months {season}.")
    return winters.rename_axis("year").reset_index()


def read_ensemble(mapped: Mapped) -> Found:
    monthly = "variable" in mapped and "month" in mapped  # otherwise the months, if any, are the user's own season
    long = long_form(mapped, "measure", ("scenario", "member", *["variable"] * monthly))
    scenarios, members, variables, headings = map(long.label, ("scenario", "member", "variable" * monthly, "series"))
    if len(headings.values) > 1:
        named = "scenario" not in long and "member" in long
        scenarios, members = (headings, members) if named else (scenarios, joined(members, headings))
    scenarios = one_case(scenarios, long.choices, members.codes, long.when[0])
    scenarios = scenarios.renamed(lambda name: name or long.name("scenario"))
    values, series = _measurements(long, variables), group_codes(scenarios.codes, members.codes)
    labels = {"scenario": scenarios.categorical(), "member": members.renamed(lambda name: name or "1").categorical()}
    rows = pd.DataFrame(labels).assign(year=long.when[0], value=values, row=long.table.rows)
    rows = rows.assign(variable=variables.categorical(), month=long.when[1]) if monthly else rows
    groups = group_codes(series, variables.codes, *long.when[: 1 + monthly])
    dataset = long.dataset("ensemble", combined(long.choices, rows, groups, "value", "mean"))
    return [dataset], Summary.of(long.when[0], values, series)


def _variable_names(long: Mapped) -> Cells:
    names, sites, table = long.label("series"), long.label("site"), long.table
    lone = len(names.values) == 1
    if "variable" in long:
        names = long.label("variable") if lone and not is_climate(names[0]) else joined(long.label("variable"), names)
    elif lone and (not names[0] or not table.headed or meaning(names[0]) == "value"):
        word = next(filter(is_climate, re.findall(r"\w+", table.preamble[:2000])), "").lower()
        names = names.renamed(lambda name: long.name("variable", name * table.headed or word))
    names = joined(names, sites) if len(sites.values) > 1 else names
    return names.renamed(lambda name: f"{name} value" if name in ("year", "month") else name)


def _measurements(long: Mapped, names: Cells) -> Floats:
    """Without the usual codes that cannot be measurements. One that might be is asked about."""
    long.limits.check_span(int(long.when[0].min()), int(long.when[0].max()))
    if np.isnan(values := numbers(long, "measure")).all():
        raise DataError("The table has years, but no measurements.")
    large = np.unique(values[abs(values) > 9.9])
    codes = np.isin(values, [each for each in large if _USUAL_CODE.fullmatch(f"{each:g}")])
    by_name = pd.Series(np.where(codes, np.nan, values)).groupby(names.codes)
    low, high = (by_name.transform(end).fillna(0).to_numpy() for end in ("min", "max"))
    too_high = (values / 3 > high) & (values > np.where(names.map(is_temperature) | (high < 10), 98, 998))
    if (impossible := codes & np.where(values < 0, (values <= -99) & (values / 2 < low), too_high)).any():
        found = listed([f"{code:g}" for code in np.unique(values[impossible])])
        long.choices.note(f"{impossible.sum():,} values of {found} cannot be measurements, and are taken as missing.")
    odd = abs(values / 2 - high / 4 - low / 4) > high / 2 - low / 2  # beyond the range by half its width
    return ask_codes(long, "measure", np.where(impossible, np.nan, values), codes & odd & ~impossible)


def _legend(long: Mapped, name: str) -> str:
    """What the file says about a variable, whose name may be followed by its station's."""
    return long.table.legend.get(name) or long.table.legend.get(name.partition(", ")[0], "")


def _in_whole_units(long: Mapped, names: Cells, values: Floats) -> Floats:
    if tenths := [name for name in names.values if _TENTHS.search(_legend(long, name))]:
        long.choices.note(f"Divided by 10, being given in tenths: {listed(tenths, 8)}.")
        values = np.where(names.map(set(tenths).__contains__), values / 10, values)
    return np.where(names.map(lambda name: _TRACE.search(_legend(long, name))) & (values < 0), 0, values)


def _is_hourly(mapped: Mapped, days: Codes) -> bool:
    """Whether most days have four records or more, each at a time of its own, and are not one day entered twice."""
    clocks = [each for each in mapped.headings("ignore") if says(vocabulary.CLOCK, each)]
    stamped = any(":" in mapped.table[each][0] for each in mapped.headings("date", "year"))
    timed = stamped or mapped.table.distinct(*clocks) > 1
    return timed and not mapped.choices.given("repeats") and bool(np.median(np.bincount(days)) >= 4)


def _by_month(long: Mapped, rows: pd.DataFrame, days: Codes, names: list[str], hourly: bool) -> pd.DataFrame:
    """The rain of hours and days adds up, where their temperatures are averaged."""
    summed = np.array(_are_summed(long, names, rows.groupby("name")["value"].min().tolist()))
    if hourly:
        by_day = rows.groupby(days)["value"]
        rows = rows.assign(value=by_day.transform("mean") * by_day.transform("count").where(summed[rows["name"]], 1))
    rows = rows[~pd.Series(days).duplicated()] if hourly else combined(long.choices, rows, days, "value", "mean")
    months = rows.groupby(["name", "year", "month"])["value"].agg(["mean", "sum", "count"]).reset_index()
    length = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[months["month"]]
    daily = months.groupby("name")["count"].transform("max") >= 25  # a record kept weekly is no daily one with gaps
    short = (months["count"] == 0) | (daily & (months["count"] < length - DAYS_LACKING))
    if lacking := int((short & (months["count"] > 0)).sum()):
        long.choices.note(f"Monthly values that are left blank, lacking more than {DAYS_LACKING} days: {lacking:,}.")
    return months.assign(value=months["sum"].where(summed[months["name"]], months["mean"]).mask(short))


def _are_summed(long: Mapped, names: list[str], lowest: list[float]) -> list[bool]:
    options = {"usual": "Sum rain, snowfall and sunshine; average the rest", "mean": "Average all", "sum": "Sum all"}
    if (how := long.choices.decide("daily", "Days make a month", options, "usual")) != "usual":
        return [how == "sum"] * len(names)
    described = [f"{name.partition(', ')[0]} {_legend(long, name)}" for name in names]
    usual = [name for name, said, low in zip(names, described, lowest, strict=True) if _adds_up(said, low)]
    wording = "Variables to sum over each month, such as A; B. The rest are averaged"
    given = {each.strip().casefold() for each in long.choices.text("summed", wording, "; ".join(usual)).split(";")}
    return [name.casefold() in given or (";" in name and name in usual) for name in names]


def _adds_up(description: str, lowest: float) -> bool:
    """As snowfall does, but not the depth of snow. RH is rain in Dutch files; as relative humidity it is never 0."""
    amount = says(vocabulary.AMOUNT, description) and not says(vocabulary.STATE, description) and "%" not in description
    return amount or (says("^rh$", description) and lowest <= 0)
