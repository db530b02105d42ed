"""Sites: where they lie, their weights, and the groups (region, habitat) that they belong to."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.dataset import Dataset
from birddash.data.degrees import decimal_degrees
from birddash.data.errors import DataError
from birddash.data.kinds import GROUP
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.names import commonest, one_case, site_names
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells, Codes, firsts, group_codes
from birddash.data.reading.words import says, words_of

_NEGATIVE = {"longitude": r"\b(w|west|degw|ouest|vest)\b", "latitude": r"\b(s|south|degs|sud|sur)\b"}
_READINGS = {
    "degrees": "Degrees of longitude and latitude; leave out any that are out of range",
    "swapped": "Degrees, with latitude and longitude swapped",
    "metres": "Metres east and north",
    "km": "Kilometres east and north",
}


def read_sites(mapped: Mapped) -> Found:
    if "site" not in mapped:
        raise DataError("No column names the sites. Mark the one that does as “Site”.")
    mapped = mapped.leave_out(mapped.label("site").blank, "having no site")
    sites = site_names(mapped)
    if not (datasets := _with_design(mapped, sites, positions(mapped, sites))):
        raise DataError("A table of sites needs latitude and longitude, x and y, weights or groups.")
    return datasets, Summary(series=len(datasets[0].table))


def places_of_populations(mapped: Mapped, names: Cells) -> list[Dataset]:
    """Their positions and groups. Counts need no position, so one that would raise a question is left out."""
    trial = replace(mapped.choices, decisions={})
    placed = positions(replace(mapped, choices=trial), names)
    if doubts := [each.wording for each in trial.decisions.values() if each.open]:
        mapped.choices.note(f"The coordinates are not kept. {doubts[0]}")
    return _with_design(mapped, names, [] if doubts else placed)


def _with_design(mapped: Mapped, sites: Cells, placed: list[Dataset]) -> list[Dataset]:
    if not mapped.headings("weight", GROUP):
        return placed
    columns = {"site": sites, **site_groups(mapped, sites.codes)}
    table = pd.DataFrame({name: cells.categorical() for name, cells in columns.items()})
    if (weights := site_weights(mapped)) is not None:
        table["weight"] = pd.Series(weights).groupby(sites.codes).transform("first")
        mapped.refuse("weight", abs(table["weight"].to_numpy() - weights) > 0, "A site has several weights")
    table = table.drop_duplicates("site")
    return [mapped.dataset("sites", placed[0].table.merge(table, on="site") if placed else table)]


def site_weights(mapped: Mapped) -> Floats | None:
    if "weight" not in mapped:
        return None
    mapped.refuse("weight", (weights := numbers(mapped, "weight")) < 0, "A site's weight cannot be negative")
    mapped.choices.note(f"Indices multiply each site's counts by its weight, from {quoted(mapped.heading('weight'))}.")
    return weights


def site_groups(mapped: Mapped, owners: Codes) -> dict[str, Cells]:
    """For each grouping, the group of each row's owner: a site, or a species at a site."""
    groupings = {}
    for heading in mapped.headings(GROUP):
        cells = mapped.table[heading].renamed(lambda text: "" if is_missing(text) else text)
        cells = one_case(cells, mapped.choices, np.arange(len(cells)))
        groupings["_".join(dict.fromkeys([GROUP, *words_of(heading)]))] = usual = commonest(cells, owners)
        if mapped.table.distinct(cells.otherwise(usual), usual) > mapped.table.distinct(usual):
            mapped.choices.note(f"{quoted(heading)} changes at some sites. Each keeps its commonest.")
    return groupings


def positions(mapped: Mapped, sites: Cells) -> list[Dataset]:
    pairs = [pair for pair in (("longitude", "latitude"), ("x", "y")) if all(mapped.label(r).sample for r in pair)]
    if not pairs:
        return []
    rows = firsts(group_codes(sites.codes, *(mapped.label(role).codes for role in pairs[0])))
    mapped, sites, planar = mapped.keep(rows), sites.take(rows), pairs[0] == ("x", "y")
    east, north = (numbers(mapped, role) if planar else _degrees(mapped, role) for role in pairs[0])
    if not (known := np.isfinite(east) & np.isfinite(north)).any():
        return []
    reading, doubt = _planar(mapped, east[known], north[known]) if planar else _geographic(mapped, east, north)
    reading = mapped.choices.decide("coordinates", doubt or "The coordinates are", _READINGS, reading, ask=bool(doubt))
    by_site = _read_as(reading, east, north).groupby(sites.codes)
    if moved := [quoted(sites.values[at]) for at in np.flatnonzero((by_site.nunique() > 1).any(axis=1))]:
        mapped.choices.ask("moved", f"There are several positions for {listed(moved, 3)}.", first="Take the first")
    return [mapped.dataset("sites", by_site.first().assign(site=sites.values))]


def _read_as(reading: str, east: Floats, north: Floats) -> pd.DataFrame:
    if reading in ("metres", "km"):
        return pd.DataFrame({"x": east, "y": north}) / (1000 if reading == "metres" else 1)
    east, north = (north, east) if reading == "swapped" else (east, north)
    table = pd.DataFrame({"latitude": north, "longitude": np.where((east > 180) & (east <= 360), east - 360, east)})
    return table.where((table.abs() <= [90, 180]).all(axis=1), axis=0)


def _degrees(mapped: Mapped, role: str) -> Floats:
    """Under a heading such as “Longitude (W)” they are negative, unless the file has signs of its own."""
    spelled = {text: decimal_degrees(text) for text in mapped.label(role).values if re.search("[°ºNSEW]", text)}
    cells = mapped.label(role).renamed(lambda text: text if spelled.get(text) is None else f"{spelled[text]:.7f}")
    degrees, heading = numbers(mapped.with_column(role, cells), role, 360), mapped.table.described(mapped.heading(role))
    if not says(_NEGATIVE[role], heading) or says(r"\b(n|e|north|east)\b", heading) or (degrees < 0).any():
        return degrees
    mapped.choices.note(f"{quoted(heading)} is in degrees {'west' if role == 'longitude' else 'south'}.")
    return -degrees


def _geographic(mapped: Mapped, east: Floats, north: Floats) -> tuple[str, str]:
    """The likeliest reading of latitude and longitude, and any doubt about it."""
    if np.nanmedian(abs(north)) > 360:
        return "metres", f"The coordinates look like metres, not degrees: {mapped.cite('latitude', abs(north) > 90)}."
    # Read the wrong way round, most of the Americas lie in Antarctica.
    if not -66 < np.nanmedian(north) < 82 and np.nanmax(abs(east)) <= 90:
        return "swapped", f"Latitude and longitude look swapped: {mapped.cite('latitude', np.isfinite(north))}."
    wrong = {"latitude": abs(north) > 90, "longitude": abs(east) > 180}
    cited = "; ".join(mapped.cite(role, out) for role, out in wrong.items() if out.any())
    return "degrees", cited and f"Coordinates are out of range: {cited}."


def _planar(mapped: Mapped, east: Floats, north: Floats) -> tuple[str, str]:
    """The same for x and y. A grid in kilometres starts near its own origin, or lies hundreds of kilometres from it."""
    if unit := re.search(r"km|[(\[_ ]m\b", mapped.heading("x").lower()):
        return "km" if unit[0] == "km" else "metres", ""
    both = np.array([east, north])
    reach, spread = abs(both).max(axis=1), np.ptp(both, axis=1)
    if reach.max() > 20_000 or spread.max() > 3000:
        return "metres", f"The coordinates reach {reach.max():,.0f}, so they look like metres, not kilometres."
    precise = not np.allclose(both, both.round(3), 0, 1e-9) and spread.min() < 30
    afar = any(abs(both).min(axis=1) > spread)
    if reach.max() > 180 or reach.min() > 90 or not (both % 1).any() or not (precise or afar):
        return "km", ""
    return "degrees" if reach[1] <= 90 else "swapped", f"Are {east[0]:g} and {north[0]:g} degrees, or km?"
