"""Observed climate by year, month or day, and ensembles of modelled climate."""

import calendar
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.climate import YEARLY, Season, is_temperature, seasonal_means
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import listed
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import ask_codes, numbers
from birddash.data.reading.shapes.daily import by_day, by_month, in_whole_units, is_hourly
from birddash.data.reading.shapes.labels import joined, one_case
from birddash.data.reading.shapes.long_form import LongForm, long_form
from birddash.data.reading.shapes.visits import combined, firsts, how_to_combine
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.times import month_span
from birddash.data.reading.words import is_climate, meaning

_USUAL_CODE = re.compile(r"-?(9{2,}(\.9+)?|9\.99+|8{3,}(\.8+)?|7{3,}|3276[78]|9{3,}0|1e\+[23]\d|9\.9\d*e\+3\d)")


def read_climate(mapped: Mapped) -> Found:
    form = long_form(mapped, "measure", "measure", ("variable", "site"), months_matter=True)
    mapped, times, choices = form.mapped, form.times, form.mapped.choices
    names = _variable_names(form)
    mapped.limits.check_columns(len(names.values))
    values = _measurements(form, names)
    if times.seasons.any() and times.months.any():
        years = times.years + (times.seasons & (times.months < 7))
    else:
        years = times.labelled(choices, "second")
    summary = Summary.of(years, values, len(np.unique(names.codes[np.isfinite(values)])))
    mapped.limits.check_span(int(years.min()), int(years.max()))
    values = in_whole_units(mapped, names, values)
    # Dates that give one value a year, or a month, are only its label.
    depth = [
        group_codes(names.codes, *keys).max()
        for keys in ((years,), (years, times.months), (years, times.months, times.days))
    ]
    monthly = times.months.any() and (depth[1] > depth[0] or "month" in mapped)
    months = times.months if monthly else np.zeros_like(years)
    yearly = (np.bincount(names.codes, (months > 0) & np.isfinite(values)) == 0)[names.codes]
    form.field.refuse((months == 0) & ~yearly & np.isfinite(values), "These values have no month")
    groups = group_codes(names.codes, years, months, times.days)
    first = firsts(groups)
    rows = pd.DataFrame({"name": names.codes[first], "year": years[first], "month": months[first]})
    if depth[2] > depth[1] and choices.given("repeats") is None and is_hourly(mapped, groups):
        rows["value"] = by_day(mapped, groups, names, values)
    else:
        how = how_to_combine(choices, groups, values, _describer(form, years), "mean")
        rows["value"] = combined(groups, values, how)
    if depth[2] > depth[1]:
        rows = by_month(mapped, rows, names.values)
    rows = rows[(rows["month"] > 0) | rows["value"].notna() | (not monthly)]
    mapped.limits.check_rows(len(rows.drop_duplicates(["year", "month"])) * len(names.values))
    table = rows.pivot(index=["year", "month"], columns="name", values="value")
    table = table.rename(columns=dict(enumerate(names.values))).reset_index()
    if not monthly:
        table = table.drop(columns="month")
    elif span := choices.text(
        "winter", "Months that make a winter, such as 12-2. Blank keeps every month, to choose later"
    ):
        table = as_winters(table, Season(*month_span(span)))
    return [Dataset.of("climate", table, mapped.source)], summary


def as_winters(monthly: pd.DataFrame, season: Season) -> pd.DataFrame:
    yearly = monthly[monthly["month"] == YEARLY].drop(columns="month").set_index("year").dropna(axis=1, how="all")
    names = [str(name) for name in monthly if name not in ("year", "month", *yearly)]
    winters = pd.DataFrame({name: seasonal_means(monthly.dropna(subset=name), name, season) for name in names})
    winters = winters.join(yearly, how="outer")
    if winters.empty:
        raise DataError(f"No year has all of the months {season}.")
    return winters.rename_axis("year").reset_index()


def read_ensemble(mapped: Mapped) -> Found:
    monthly = "variable" in mapped and "month" in mapped  # otherwise the months, if any, are the user's own season
    labels = ("scenario", "member", "variable") if monthly else ("scenario", "member")
    form = long_form(mapped, "measure", "measure", labels, months_matter=monthly)
    mapped, choices = form.mapped, form.mapped.choices
    scenarios, members = form.label("scenario"), form.label("member")
    if len(form.headings.values) > 1 and "scenario" not in mapped and "member" in mapped:
        scenarios = form.headings
    elif len(form.headings.values) > 1:
        members = joined(members, form.headings)
    scenarios = one_case(scenarios, choices, members.codes.astype(np.int64), form.times.years)
    if scenarios.values == [""]:
        name = choices.text("name", "Name of the scenario", mapped.title) or "Scenario"
        scenarios = scenarios.renamed(lambda _: name)
    members = members.renamed(lambda name: name or "1")
    variables = form.label("variable") if monthly else Cells.repeating("", len(form.rows))
    values = _measurements(form, variables)
    years = form.times.labelled(choices, "second")
    mapped.limits.check_span(int(years.min()), int(years.max()))
    series = group_codes(scenarios.codes, members.codes)
    groups = group_codes(series, years, *((variables.codes, form.times.months) if monthly else ()))
    first = firsts(groups)
    table = {
        "scenario": scenarios.take(first).categorical(),
        "member": members.take(first).categorical(),
        "year": years[first],
        "value": combined(groups, values, how_to_combine(choices, groups, values, _describer(form, years), "mean")),
    }
    if monthly:
        table |= {"variable": variables.take(first).categorical(), "month": form.times.months[first]}
    summary = Summary.of(years, values, len(np.unique(series[np.isfinite(values)])))
    return [Dataset.of("ensemble", table, mapped.source)], summary


def _describer(form: LongForm, years: np.ndarray) -> Callable[[int], str]:
    def describe(at: int) -> str:
        month = f"{calendar.month_abbr[form.times.months[at]]} ".lstrip()
        return f"{month}{years[at]} (row {form.field.rows[form.rows[at]]})"

    return describe


def _variable_names(form: LongForm) -> Cells:
    mapped, names = form.mapped, form.headings
    nameless = names.values == [""] or (
        len(names.values) == 1 and (not mapped.table.headed or meaning(names.values[0])[0] == "value")
    )
    if "variable" in mapped:
        named = len(names.values) > 1 or (not nameless and is_climate(names.values[0]))
        names = joined(form.label("variable"), names) if named else form.label("variable")
    elif nameless:
        word = next((word.lower() for word in re.findall(r"\w+", mapped.table.preamble[:2000]) if is_climate(word)), "")
        default = names.values[0] if mapped.table.headed and names.values[0] else word or mapped.title
        name = mapped.choices.text("name", "Name of the variable", default) or "value"
        names = names.renamed(lambda _: name)
    sites = form.label("site")
    names = joined(names, sites) if len(sites.values) > 1 else names
    return names.renamed(lambda name: f"{name} value" if name in ("year", "month") else name)


def _measurements(form: LongForm, names: Cells) -> Floats:
    """Without the usual codes that cannot be measurements. One that might be is asked about."""
    mapped, field = form.mapped, form.field
    if "measure" in mapped and len(field.headings) > 1:
        # One column's 1.234 may be a decimal while another's is not.
        values = np.concatenate([numbers(mapped, mapped.table.field(heading)) for heading in field.headings])
    else:
        values = numbers(mapped, field)
    if np.isnan(values).all():
        raise DataError("The table has years, but no measurements.")
    distinct = np.unique(values[abs(values) > 9.9])
    codes = np.isin(values, [value for value in distinct.tolist() if _USUAL_CODE.fullmatch(f"{value:g}")])
    if not codes.any():
        return values
    by_name = pd.Series(np.where(codes, np.nan, values)).groupby(names.codes)
    low, high = (by_name.transform(end).fillna(0).to_numpy() for end in ("min", "max"))
    bounded = names.map(is_temperature) | (high < 10)
    impossible = codes & np.where(values < 0, (values <= -99) & (values / 2 < low), (values / 3 > high) & (values > 98))
    impossible &= (values < 0) | (values > 998) | bounded
    if impossible.any():
        found = listed([f"{code:g}" for code in np.unique(values[impossible])])
        mapped.choices.note(f"{impossible.sum():,} values of {found} cannot be measurements, and are taken as missing.")
    odd = (
        codes
        & ~impossible
        & ((values / 2 - high / 2 > high / 4 - low / 4) | (low / 2 - values / 2 > high / 4 - low / 4))
    )
    values = np.where(impossible, np.nan, values)
    return ask_codes(mapped, field, values, odd, odd) if odd.any() else values
