"""Counts and surveys, in any layout."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers, without_codes, without_negatives
from birddash.data.reading.shapes.climate import read_climate
from birddash.data.reading.shapes.errors import stated_errors
from birddash.data.reading.shapes.false_counts import (
    with_absences,
    without_effort_rows,
    without_summing_site,
    without_unvisited,
    without_wholes,
)
from birddash.data.reading.shapes.labels import (
    birds_named,
    common_and_scientific,
    joined,
    one_case,
    one_name_a_row,
    site_names,
    species_names,
)
from birddash.data.reading.shapes.long_form import LongForm, long_form
from birddash.data.reading.shapes.scale import are_small_fractions, errors_rescaled, rescaled
from birddash.data.reading.shapes.sites import (
    has_positions,
    places_of_populations,
    positions,
    site_groups,
    site_weights,
)
from birddash.data.reading.shapes.stages import Stages, stages_of
from birddash.data.reading.shapes.visits import absences, combined, firsts, how_to_combine
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.time_columns import is_season
from birddash.data.reading.times import month_span
from birddash.data.reading.units import in_usual_unit
from birddash.data.reading.words import is_visit

_STATES_SCALE = re.compile(
    r"(?i)^(ln|log\w*) ?[(_.]|^(ln|log10) |pairs|index|nests|occupied|individuals|adults|females"
)


@dataclass(frozen=True, eq=False)
class _Annual:
    """One count for each series and year."""

    origin: Ints  # a value of the long form that belongs to the same series
    years: Ints
    counts: Floats
    errors: Floats | None
    weights: Floats | None
    units: Cells
    summary: Summary

    def text(self, cells: Cells) -> pd.Categorical:
        return Cells(cells.codes[self.origin], cells.values).categorical()


def read_counts(mapped: Mapped) -> Found:
    form = _form(mapped, ("population", "site") if "population" in mapped else ("site", "species"))
    mapped = form.mapped
    everyday, species = map(form.spread, common_and_scientific(mapped))
    names = _population_names(form, everyday)
    if stages := stages_of(form, names):
        names = joined(names, stages.names)
    annual = _annual(form, names, form.spread(site_names(mapped)), stages, survey=False)
    table = {"population": annual.text(names), "year": annual.years, "count": annual.counts}
    optional = {"species": species if "species" in mapped else birds_named(form.headings), "unit": annual.units}
    table |= {name: annual.text(cells) for name, cells in optional.items() if cells.values != [""]}
    if annual.errors is not None:
        table["se"] = annual.errors
    kept = without_summing_site(pd.DataFrame(table), mapped.choices, "population")
    datasets = [Dataset.of("counts", kept, mapped.source)]
    if "site" in mapped and "population" not in mapped:
        table["site"] = annual.text(form.spread(site_names(mapped)))
        table["species"] = annual.text(joined(species, form.headings).renamed(lambda name: name or mapped.title))
        datasets = _summed(mapped, pd.DataFrame(table), "") or datasets
    if len(form.headings.values) == 1:
        datasets += places_of_populations(mapped, names.take(firsts(form.rows)))
    return datasets + (read_climate(mapped)[0] if "measure" in mapped else []), annual.summary


def read_survey(mapped: Mapped) -> Found:
    form = _form(mapped, ("site", "species"))
    mapped, sites = form.mapped, form.spread(site_names(form.mapped))
    species = form.spread(common_and_scientific(mapped)[1])
    if "site" in mapped:
        species = joined(species, form.headings)
    elif "series" in mapped and form.headings.values != [""]:
        sites = form.headings
    else:
        raise DataError("A survey needs sites. Mark the column that names them as “Site”.")
    if species.values == [""]:
        species = species.renamed(lambda _: mapped.choices.text("name", "Name of the species", mapped.title) or "Birds")
    species = species_names(species)
    sites = one_case(sites, mapped.choices, species.codes.astype(np.int64), form.times.years)
    series = joined(species, sites, " at ")
    if stages := stages_of(form, series):
        species, series = joined(species, stages.names), joined(series, stages.names)
    annual = _annual(form, series, sites, stages, survey=True)
    table = pd.DataFrame(
        {"species": annual.text(species), "site": annual.text(sites), "year": annual.years, "count": annual.counts}
    )
    if annual.weights is not None:
        table["weight"] = annual.weights
    if ("unit" in mapped or "scale" in mapped.choices.decisions) and not annual.units.blank.all():
        table["unit"] = annual.text(annual.units)
    elif are_small_fractions(annual.counts, np.zeros(len(table), np.int64))[0]:
        table["unit"] = "individuals"  # or else their download would be asked about again
    for name, groups in site_groups(mapped, form.rows, series.codes.astype(np.int64)).items():
        table[name] = annual.text(Cells(groups.codes[series.codes], groups.values))
    table = without_summing_site(table, mapped.choices, "site")
    places = positions(mapped, sites.take(firsts(form.rows))) if "site" in mapped and has_positions(mapped) else []
    summary, summed = annual.summary, _summed(mapped, table, "all" if len(sites.values) == 1 else "")
    del form, annual, series, species, sites  # sorting the table is where memory peaks
    return [Dataset.of("survey", table, mapped.source), *places, *summed], summary


def _form(mapped: Mapped, names: tuple[str, ...]) -> LongForm:
    months = bool(mapped.choices.given("months"))
    if len(added := mapped.headings("count")) > 1:
        mapped.choices.note(f"The count is the sum of {listed([quoted(each) for each in added])}.")
        total = numbers(mapped, mapped.table.field(*added)).reshape(len(added), -1).sum(axis=0)
        codes, values = pd.factorize(total, use_na_sentinel=False)
        mapped = mapped.with_column("sum of counts", "count", Cells.of(codes, [f"{value:.6f}" for value in values]))
    form = long_form(without_wholes(without_effort_rows(mapped)), "count", "series", names, months)
    if len(columns := form.headings.values) > 1 and all(map(is_visit, columns)):
        options = {"same": "Visits to the same birds", "apart": "Series of their own"}
        if mapped.choices.decide("visits", f"{listed([quoted(h) for h in columns])} are", options, "same") == "same":
            return replace(form, headings=Cells.repeating("", len(form.rows)))
    return form


def _population_names(form: LongForm, species: Cells) -> Cells:
    mapped = form.mapped
    own, by_row = mapped.label("population", ", "), "yearly" in mapped
    of_rows = species.take(firsts(form.rows))
    if "population" not in mapped:
        own = joined(of_rows, site_names(mapped))
    elif "species" in mapped and all(name.isdecimal() for name in own.values):
        own = joined(of_rows, site_names(mapped)).joined(own, lambda name, number: f"{name} ({number})")
    else:
        for other in (site_names(mapped), of_rows):
            if group_codes(own.codes, other.codes).max() >= len(own.values):
                own = joined(other, own)
    if own.values == [""] and ("series" not in mapped or form.headings.values == [""]):
        own = own.renamed(lambda _: mapped.choices.text("name", "Name of the population", mapped.title) or "Population")
    if by_row and len(own.values) < len(own) and "visit" not in mapped:
        options = {"own": "Each row is its own population", "same": "They are counts of one population"}
        if mapped.choices.decide("rows", "Rows that share a name", options, "own") == "own":
            own = one_name_a_row(own, mapped.table.rows)
    return one_case(joined(form.spread(own), form.headings), mapped.choices, form.times.years)


def _annual(form: LongForm, names: Cells, sites: Cells, stages: Stages | None, survey: bool) -> _Annual:
    mapped, field, times, choices = form.mapped, form.field, form.times, form.mapped.choices
    series = names.codes.astype(np.int64)
    as_read = with_absences(form, without_unvisited(form, without_codes(mapped, field, numbers(mapped, field), series)))
    counts = in_usual_unit(mapped, field, as_read)
    if stages:
        counts, sites = np.where(stages.wanted, counts, np.nan), joined(sites, stages.names)
    counts, units = rescaled(form, counts, stages.units if stages else _described(form), series, survey)
    if (errors := stated_errors(mapped, field, as_read)) is not None:
        errors = errors_rescaled(choices, in_usual_unit(mapped, field, errors), counts)
    as_read = np.where(counts < 0, np.nan, as_read)
    counts = without_negatives(mapped, field, counts)
    if np.isnan(counts).all():
        raise DataError(f"There are no counts in column {quoted(field.headings[0])}.")
    years = times.labelled(choices, "first")
    summary = Summary.of(years, as_read, int((np.bincount(series, np.isfinite(as_read)) > 0).sum()))
    del as_read
    rows = pd.DataFrame({"series": series, "site": sites.codes, "year": years, "count": counts}, copy=False)
    if errors is not None:
        rows["se"] = errors
    if "weight" in mapped:
        rows["weight"] = site_weights(mapped)[form.rows]
    visit = form.label("visit").codes
    rows["visit"] = group_codes(sites.codes, years, times.months, times.days, visit)
    if times.months.any():
        rows = _in_months(form, rows)
    # A blank in a grid of years says no more than that the grid is wider than the series.
    rows = rows[rows["count"].notna()] if "yearly" in mapped else rows
    visited = survey or ("population" not in mapped and ("site" in mapped or times.days.any()))
    listed_rows = len(rows)
    if visited and "species" in mapped and "count" in mapped:
        zeros = absences(mapped, rows)
        rows = pd.concat([rows, zeros]) if len(zeros) else rows
    del rows["visit"], visit
    spans = rows.groupby("series")["year"].agg(["min", "max"])
    mapped.limits.check_span(*spans.iloc[int((spans["max"] - spans["min"]).argmax())])
    series_of, years_of = rows["series"].to_numpy(), rows["year"].to_numpy()
    groups = group_codes(series_of, years_of)

    def describe(at: int) -> str:
        name = f"{quoted(names.values[series_of[at]])}, " if len(names.values) > 1 else ""
        row = f"row {field.rows[form.rows[rows.index[at]]]}" if at < listed_rows else "a visit without it"
        return f"{years_of[at]} ({name}{row})"

    how = how_to_combine(choices, groups, rows["count"].to_numpy(), describe)
    first = firsts(groups)
    if errors is not None:
        errors = np.where(np.bincount(groups) == 1, rows["se"].to_numpy()[first], np.nan)
    counts = combined(groups, rows["count"].to_numpy(), how)
    weights = combined(groups, rows["weight"].to_numpy(), "mean") if "weight" in rows else None
    del groups
    return _Annual(firsts(series)[series_of[first]], years_of[first], counts, errors, weights, units, summary)


def _described(form: LongForm) -> Cells:
    """What the file says about each value's unit."""
    mapped, field = form.mapped, form.field
    if "unit" in mapped:
        return form.label("unit")
    if "count" in mapped and not {"yearly", "monthly", "series"} & set(mapped.roles.values()):
        return Cells.repeating(mapped.table.described(field.headings[0]), len(form.rows))
    # A heading that is a name, such as Log Cabin Marsh, says nothing of the scale.
    return form.headings.renamed(lambda name: name if _STATES_SCALE.search(name) else mapped.table.legend.get(name, ""))


def _in_months(form: LongForm, rows: pd.DataFrame) -> pd.DataFrame:
    choices, months = form.mapped.choices, form.times.months
    span = choices.text("months", "Use only the visits of these months, such as 1 or 12-2")
    if not span:
        return rows
    first, last = month_span(span)
    wanted = (months > 0) & ((months - first) % 12 <= (last - first) % 12)
    if not (wanted & rows["count"].notna()).any():
        raise DataError(f"No count was made in the months {quoted(span)}.")
    if first > last and not form.times.seasons.any() and not any(map(is_season, form.mapped.headings("year"))):
        choices.note("A winter's visits are labelled by the year in which it starts.")
        rows = rows.assign(year=rows["year"] - (months <= last))
    return rows[wanted]


def _summed(mapped: Mapped, table: pd.DataFrame, default: str) -> list[Dataset]:
    """Each species' total over the chosen sites, in the years in which all of those where it occurs were counted."""
    given = mapped.choices.text("sum", "Sites that sum to a population, such as A; B or all", default)
    if not given:
        return []
    known = {site.casefold(): site for site in table["site"].cat.categories}
    wanted = [given] if given.casefold() in known else re.split(";" if ";" in given else ",", given)
    if given != "all":
        if unknown := [quoted(each.strip()) for each in wanted if each.strip().casefold() not in known]:
            raise DataError(f"There is no site called {listed(unknown)}.")
        table = table[table["site"].isin([known[each.strip().casefold()] for each in wanted])]
    table = table.dropna(subset="count")
    totals = table.groupby(["species", "year"], observed=True)["count"].agg(["sum", "size"]).reset_index()
    complete = totals["size"] == totals["species"].astype(str).map(
        table.groupby("species", observed=True)["site"].nunique()
    )
    if not complete.any():
        raise DataError("In no year were all of these sites counted, so they have no sum. Choose fewer sites.")
    if not complete.all():
        mapped.choices.note(f"{(~complete).sum():,} yearly sums are left blank, because a site was not counted.")
    summed = {"population": totals["species"], "species": totals["species"], "year": totals["year"]}
    if "unit" in table and (table["unit"] == "index").all():
        summed["unit"] = pd.Series("index", totals.index)
    return [Dataset.of("counts", summed | {"count": totals["sum"].where(complete)}, mapped.source)]
