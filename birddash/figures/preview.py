"""A small plot of any data set, by which a misreading shows at a glance."""

import numpy as np
import pandas as pd

from birddash.data import Dataset
from birddash.data.climate import monthly_variables, variables_of
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, axis, figure
from birddash.figures.marks import bars, line, points

HEIGHT = 250
_MOST_SERIES = 5
_MOST_POINTS = 5000
# For each kind that is drawn over years: the columns that name a series, the value, and its title.
_OVER_YEARS = {
    "counts": (["population"], "count", "Count"),
    "survey": (["species", "site"], "count", "Count"),
    "ensemble": (["scenario", "member"], "value", "Value"),
    "breeding": ([], "fledglings", "Fledglings"),
    "recruits": ([], "recruited", "Recruits"),
    "recruitment": (["age"], "recruits", "Recruits, by mother's age"),
    "annual_rates": (["age"], "survival", "Survival, by age"),
    "numbers": ([], "total", "Birds"),
}


def preview(dataset: Dataset) -> tuple[Figure | None, str]:
    """The plot, if the kind has one, and what it shows."""
    table = dataset.table
    if dataset.kind in _OVER_YEARS:
        return _over_years(table, *_OVER_YEARS[dataset.kind])
    if dataset.kind == "climate" and (names := variables_of(dataset)):
        last = table.dropna(subset=names[0]).tail(_MOST_POINTS)
        monthly = names[0] in monthly_variables(dataset)
        when = last["year"] + (last["month"] - 0.5) / 12 if monthly else last["year"]
        trace = line(when, last[names[0]], width=1 if monthly else 2)
        return _framed([trace], _years(last["year"]), axis(names[0][:30])), f"1 of {len(names)} variables" * (
            len(names) > 1
        )
    if dataset.kind == "captures":
        caught = table.groupby("year").size()
        return _framed([bars(caught.index, caught)], _years(table["year"]), axis("Birds caught")), ""
    if dataset.kind == "recoveries":
        found = table.groupby("year")["dead_by"].count()
        return _framed(
            [bars(found.index, found)], _years(table["year"]), axis("Later found dead")
        ), "By year of ringing"
    if dataset.kind == "m_array":
        again = table.groupby("release_year").sum(numeric_only=True).drop(columns="never_seen").sum(axis=1)
        return _framed([bars(again.index, again)], _years(table["release_year"]), axis("Recaptured later")), ""
    pairs = {"sites": [("longitude", "latitude"), ("x", "y")], "life_history": [("age_at_maturity", "adult_survival")]}
    for x, y in pairs.get(dataset.kind, ()):
        if x in table and y in table and len(known := table.dropna(subset=[x, y]).head(_MOST_POINTS)):
            titles = [f"{name} (km)" if len(name) == 1 else name.replace("_", " ").capitalize() for name in (x, y)]
            return _framed([points(known[x], known[y], labels=known.iloc[:, 0].tolist())], *map(axis, titles)), ""
    return None, ""


def _over_years(table: pd.DataFrame, by: list[str], value: str, title: str) -> tuple[Figure | None, str]:
    held = table.dropna(subset=value)
    if held.empty:
        return None, ""
    series = held.groupby(by, sort=False).ngroup().to_numpy() if by else np.zeros(len(held), int)
    longest = np.argsort(-np.bincount(series, held[value].to_numpy() != 0), kind="stable")[:_MOST_SERIES]
    traces = []
    for at, number in enumerate(longest):
        rows = held[series == number]
        years = np.arange(rows["year"].min(), rows["year"].max() + 1)
        name = ", ".join(str(rows[column].iloc[0]) for column in by) if len(longest) > 1 else ""
        trace = line(years, rows.set_index("year")[value].reindex(years), name[:34], theme.colour(at), width=1.4)
        traces.append(trace | {"mode": "lines+markers", "marker": {"size": 5, "symbol": theme.symbol(at)}})
    shown = f"The {_MOST_SERIES} fullest of {series.max() + 1:,} series" if series.max() >= _MOST_SERIES else ""
    return _framed(traces, _years(held["year"]), axis(title, rangemode="tozero")), shown


def _years(years: pd.Series) -> dict[str, object]:
    ticks: Axis = {"dtick": 1} if years.max() - years.min() < 8 else {}
    return axis("Year" if years.max() >= 1000 else "Time point", tickformat="d", **ticks)


def _framed(traces: list[dict[str, object]], x: dict[str, object], y: dict[str, object]) -> Figure:
    return figure(traces, x, y, height=HEIGHT + 12 * (len(traces) - 1), legend={"font": {"size": 11}})
