"""Counts and surveys, in any layout."""

import re
from calendar import month_name

import numpy as np
import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading import vocabulary
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import year_in
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import in_usual_unit, numbers, without_codes, without_negatives
from birddash.data.reading.shapes import false_counts, names, scale, sites
from birddash.data.reading.shapes.climate import read_climate
from birddash.data.reading.shapes.false_counts import UNLISTED
from birddash.data.reading.shapes.long_form import combined, long_form
from birddash.data.reading.table import Cells, Codes, firsts, group_codes, joined
from birddash.data.reading.times import month_span
from birddash.data.reading.words import says

_NEW_YEAR = {
    "first": "They make one season, under the year in which it starts",
    "second": "They make one season, under the year in which it ends",
    "calendar": "Keep the years as written: they are seasons already, or calendar years are wanted",
}


def read_counts(mapped: Mapped) -> Found:
    long = _long_form(mapped, ("population", "site") if "population" in mapped else ("site", "species"))
    everyday, species = names.common_and_scientific(long)
    populations, places = names.population_names(long, everyday, mapped), names.site_names(long)
    labels = {"species": species if "species" in mapped else names.birds_named(long.label("series"))}
    labels |= {"site": places, "summed": joined(species, long.label("series")).renamed(lambda n: n or mapped.title)}
    visited = "population" not in mapped and ("site" in mapped or bool(long.when[2].any()))
    table, summary = _yearly(long, labels | {"population": populations}, ["population"], visited and "count" in mapped)
    table = false_counts.without_summing_site(table, mapped.choices, "population")
    sited = "site" in mapped and "population" not in mapped
    datasets = _summed(mapped, table.assign(species=table["summed"]), "") if sited else []
    datasets = datasets or [mapped.dataset("counts", table)]
    datasets += sites.places_of_populations(long, populations) if len(long.label("series").values) == 1 else []
    return datasets + (read_climate(mapped)[0] if "measure" in mapped else []), summary


def read_survey(mapped: Mapped) -> Found:
    long = _long_form(mapped, ("site", "species"))
    species, places, headings = names.common_and_scientific(long)[1], names.site_names(long), long.label("series")
    if "site" not in long and headings.blank.all():
        raise DataError("A survey needs sites. Mark the column that names them as “Site”.")
    species, places = (joined(species, headings), places) if "site" in long else (species, headings)
    species = Cells.repeating(long.name("species"), len(species)) if species.blank.all() else species
    species = names.species_names(species)
    places = names.one_case(places, long.choices, species.codes, long.when[0])
    labels = {"species": joined(species, long.label("stage")), "site": places}
    labels |= sites.site_groups(long, group_codes(species.codes, places.codes)) if "group" in long else {}
    positions = sites.positions(long, places) if "site" in long else []
    table, summary = _yearly(long, labels, ["species", "site"], "count" in mapped)
    del long, labels, species, places, headings  # sorting the table is where memory peaks
    table = false_counts.without_summing_site(table, mapped.choices, "site")
    summed = _summed(mapped, table, "all" if table["site"].nunique() == 1 else "")
    return [mapped.dataset("survey", table), *positions, *summed], summary


def _long_form(mapped: Mapped, labels: tuple[str, ...]) -> Mapped:
    if len(added := mapped.headings("count")) > 1:
        mapped.choices.note(f"The count is the sum of {listed([quoted(each) for each in added])}.")
        total = numbers(mapped.melted(count=added), "count").reshape(len(added), -1).sum(axis=0)
        codes, values = pd.factorize(total, use_na_sentinel=False)
        mapped = mapped.with_column("count", Cells.of(codes, [f"{value:.6f}" for value in values]))
    long = long_form(false_counts.without_wholes(false_counts.without_effort_rows(mapped)), "count", labels)
    if len(columns := long.label("series").values) > 1 and all(says(vocabulary.VISIT, each) for each in columns):
        options = {"same": "Visits to the same birds", "apart": "Series of their own"}
        if mapped.choices.decide("visits", f"{listed([quoted(h) for h in columns])} are", options, "same") == "same":
            long.withdraw("series")
    long = false_counts.with_absences(false_counts.without_unvisited(long, mapped))
    long = false_counts.with_blanks_on_visits(false_counts.with_deserted(long, mapped), mapped)
    return false_counts.of_one_stage(long)


def _yearly(long: Mapped, labels: dict[str, Cells], key: list[str], lists_birds: bool) -> tuple[pd.DataFrame, Summary]:
    """One count for each year of each series, which the `key` of the labels names."""
    series = group_codes(*(labels[each].codes for each in key)).astype(np.int32)
    rows, summary = _counted(long, series, survey="site" in key)
    for name, cells in labels.items():
        if cells.values != [""]:
            rows[name] = cells.categorical()
    if lists_birds and "species" in long:  # then each visit is a list, which may omit some
        place = group_codes(labels["site"].codes, long.label("stage").codes).astype(np.int32)
        rows = rows.assign(place=place, visit=group_codes(place, *long.when, long.label("visit").codes))
    rows = _in_months(long, rows) if long.when[1].any() else rows
    # A blank in a grid of years says no more than that the grid is wider than the series.
    rows = rows.dropna(subset="count") if long.having("yearly") else rows
    rows = _with_unlisted(long, rows).drop(columns=["place", "visit"]) if "visit" in rows else rows
    spans = rows.groupby("series")["year"].agg(["min", "max"]).astype(int)
    long.limits.check_span(*spans.iloc[int((spans["max"] - spans["min"]).argmax())])
    groups = group_codes(rows["series"].to_numpy(), rows["year"].to_numpy())
    return combined(long.choices, rows, groups, "count", "max").drop(columns=["series", "row"]), summary


def _counted(long: Mapped, series: Codes, survey: bool) -> tuple[pd.DataFrame, Summary]:
    """Each value as a number of birds or an index, with its error, unit and weight."""
    as_read = without_codes(long, "count", numbers(long, "count"), series)
    counts, units = scale.rescaled(long, in_usual_unit(long, "count", as_read), series, survey)
    summary = Summary.of(long.when[0], np.where(counts < 0, np.nan, as_read), series)
    if np.isnan(counts := without_negatives(long, "count", counts)).all():
        raise DataError(f"There are no counts in column {quoted(long.heading('count'))}.")
    columns = {"series": series, "row": long.table.rows, "year": long.when[0], "count": counts}
    optional = {"se": scale.standard_errors(long, as_read, counts), "weight": sites.site_weights(long)}
    rows = pd.DataFrame(columns | {name: each for name, each in optional.items() if each is not None}, copy=False)
    return rows if units.blank.all() else rows.assign(unit=names.commonest(units, series).categorical()), summary


def _in_months(long: Mapped, rows: pd.DataFrame) -> pd.DataFrame:
    """The visits of the chosen months, each under the year of its season."""
    months, counted = long.when[1], rows["count"].notna().to_numpy()
    span = long.choices.text("months", "Use only the visits of these months, such as 1 or 12-2")
    first, last = month_span(span) if span else _visited_months(months[counted])
    wanted = (months > 0) & ((months - first) % 12 <= (last - first) % 12)
    if span and not (wanted & counted).any():
        raise DataError(f"No count was made in the months {quoted(span)}.")
    if first > last and not _goes_by_season(long):
        wording = f"The visits run from {month_name[first]} over the New Year to {month_name[last]}."
        answer = long.choices.decide("new-year", wording, _NEW_YEAR, "first", ask=not span)
        shift = {"first": -1 * (months <= last), "second": months >= first}.get(answer, 0)
        rows = rows.assign(year=rows["year"] + shift * wanted)
    return rows[wanted] if span else rows


def _visited_months(months: Codes) -> tuple[int, int]:
    """The first and last of a season that runs over the New Year, with a pause of four months or more after it."""
    visited = np.unique(months[months > 0])
    if visited.size < 2 or visited[0] + 12 - visited[-1] > 2 or np.diff(visited).max() <= 4:
        return 1, 12
    pause = np.diff(visited).argmax()
    return int(visited[pause + 1]), int(visited[pause])


def _goes_by_season(long: Mapped) -> bool:
    """Whether a column says so, or gives other years than the dates do."""
    if "season" in long.choices.decisions or says(vocabulary.SEASON, " ".join(long.headings("year"))):
        return True
    dated = long.label("date").map(year_in, float)
    return bool((abs(dated - long.when[0]) == 1).any())


def _with_unlisted(long: Mapped, rows: pd.DataFrame) -> pd.DataFrame:
    """With a 0 for each visit to a place that omits one of its series, if the user says that it was absent."""
    own, visit, of_visit = rows["series"].to_numpy(), rows["visit"].to_numpy(), ["visit", "year", "row"]
    made = np.bincount(visit, rows["count"].notna()) > 0
    visits = rows.iloc[firsts(visit)[made]][["place", *of_visit]]
    series = rows.iloc[np.unique(firsts(own))].drop(columns=[*of_visit, "count", "se", "weight"], errors="ignore")
    possible = int(series["place"].map(visits["place"].value_counts()).sum())
    listings = np.sort((own.astype(np.int64) * len(made) + visit)[made[visit]])
    if (gaps := possible - np.count_nonzero(listings[1:] != listings[:-1]) - 1) <= 0:
        return rows
    ask = bool((rows["count"] == 0).sum() < gaps / 10)
    wording = f"A species known at a site is not listed on a visit there, {gaps:,} times. What does that mean?"
    if long.choices.decide("unlisted", wording, UNLISTED, "zero" if ask else "missing", ask=ask) == "missing":
        return rows
    long.limits.check_rows(possible)
    every = series.merge(visits, on="place").assign(count=0.0)
    return pd.concat([rows, every[~(every["series"].astype(np.int64) * len(made) + every["visit"]).isin(listings)]])


def _summed(mapped: Mapped, table: pd.DataFrame, default: str) -> list[Dataset]:
    """Each species' total over the chosen sites, in the years in which all of those where it occurs were counted."""
    if not (given := mapped.choices.text("sum", "Sites that sum to a population, such as A; B or all", default)):
        return []
    table = (table if given == "all" else table[table["site"].isin(_sites_in(given, table))]).dropna(subset="count")
    years = table.assign(variance=table.get("se", np.nan) ** 2).groupby(["species", "year"], observed=True)
    totals = years["count"].agg(count="sum", sites="size")
    totals = totals.assign(se=years["variance"].sum(skipna=False) ** 0.5).reset_index()
    needed = table.groupby("species", observed=True)["site"].nunique()
    complete = totals["sites"] == totals["species"].astype(str).map(needed)
    if not complete.any():
        raise DataError("In no year were all of these sites counted, so they have no sum. Choose fewer sites.")
    if not complete.all():
        mapped.choices.note(f"{(~complete).sum():,} yearly sums are left blank, because a site was not counted.")
    totals.loc[~complete, ["count", "se"]] = np.nan
    unit = {"unit": table["unit"].iloc[0]} if "unit" in table and table["unit"].nunique() == 1 else {}
    return [mapped.dataset("counts", totals.assign(population=totals["species"], **unit).dropna(axis=1, how="all"))]


def _sites_in(given: str, table: pd.DataFrame) -> list[str]:
    known = {site.casefold(): site for site in table["site"].cat.categories}
    wanted = [given] if given.casefold() in known else re.split(" *; *" if ";" in given else " *, *", given)
    if unknown := [quoted(each) for each in wanted if each.casefold() not in known]:
        raise DataError(f"There is no site called {listed(unknown)}.")
    return [known[each.casefold()] for each in wanted]
