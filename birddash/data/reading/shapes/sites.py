"""Sites: where they lie, their weights, and the groups (region, habitat) that they belong to."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import GROUP
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.labels import one_case, site_names
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells, Field
from birddash.data.reading.units import with_hemisphere
from birddash.data.reading.words import words_of

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(rf"([-NSEW]?) ?{_PART} ?[°º]? ?(?:{_PART} ?['′’] ?)?(?:{_PART} ?(?:\"|″|”|'') ?)?([NSEW]?)")
_READINGS = {
    "degrees": "Degrees of longitude and latitude; leave out any that are out of range",
    "swapped": "Degrees, with latitude and longitude swapped",
    "metres": "Metres east and north",
    "km": "Kilometres east and north",
}


def read_sites(mapped: Mapped) -> Found:
    has_design = "weight" in mapped or "group" in mapped
    if not has_positions(mapped) and not has_design:
        raise DataError("A table of sites needs latitude and longitude, x and y, weights or groups.")
    if "site" not in mapped:
        raise DataError("No column names the sites. Mark the one that does as “Site”.")
    mapped = mapped.leave_out(mapped.label("site").blank, "having no site")
    sites = site_names(mapped)
    datasets = _with_design(mapped, sites, positions(mapped, sites) if has_positions(mapped) else [])
    if not datasets:
        raise DataError("No site has a position.")
    return datasets, Summary(series=len(datasets[0].table))


def _with_design(mapped: Mapped, sites: Cells, placed: list[Dataset]) -> list[Dataset]:
    if "weight" not in mapped and "group" not in mapped:
        return placed
    table, owners = pd.DataFrame({"site": sites.values}), sites.codes.astype(np.int64)
    if "weight" in mapped:
        weights = pd.Series(site_weights(mapped)).groupby(owners)
        if len(differing := np.flatnonzero(weights.nunique() > 1)):
            raise DataError(f"The site {quoted(sites.values[differing[0]])} has several weights. Give it one row.")
        table["weight"] = weights.first()
    for name, groups in site_groups(mapped, np.arange(len(sites)), owners).items():
        table[name] = groups.categorical()
    return [Dataset.of("sites", placed[0].table.merge(table, on="site") if placed else table, mapped.source)]


def has_positions(mapped: Mapped) -> bool:
    return ("latitude" in mapped and "longitude" in mapped) or ("x" in mapped and "y" in mapped)


def positions(mapped: Mapped, sites: Cells) -> list[Dataset]:
    geographic = "latitude" in mapped and "longitude" in mapped and bool(mapped.field("latitude").cells.sample)
    geographic = geographic or not ("x" in mapped and "y" in mapped)
    fields = [mapped.field(role) for role in (("longitude", "latitude") if geographic else ("x", "y"))]
    east, north = (_coordinate(mapped, field, geographic) for field in fields)
    if not (known := np.isfinite(east) & np.isfinite(north)).any():
        return []
    reading, doubt = _doubt(fields, east, north) if geographic else _planar_doubt(fields, east[known], north[known])
    reading = mapped.choices.decide("coordinates", doubt or "The coordinates are", _READINGS, reading, ask=bool(doubt))
    if reading in ("metres", "km"):
        scale = 1000 if reading == "metres" else 1
        table = pd.DataFrame({"x": east / scale, "y": north / scale})
    else:
        east, north = (north, east) if reading == "swapped" else (east, north)
        east = np.where((east > 180) & (east <= 360), east - 360, east)
        inside = (abs(north) <= 90) & (abs(east) <= 180)
        table = pd.DataFrame({"latitude": np.where(inside, north, np.nan), "longitude": np.where(inside, east, np.nan)})
    by_site = table.groupby(sites.codes)
    if len(moved := np.flatnonzero((by_site.nunique() > 1).any(axis=1))):
        names = listed([quoted(sites.values[at]) for at in moved[:3]], total=len(moved))
        mapped.choices.ask("moved", f"There are several positions for {names}.", {"first": "Take the first of each"})
    table = by_site.first()
    return [Dataset.of("sites", table.assign(site=[sites.values[at] for at in table.index]), mapped.source)]


def places_of_populations(mapped: Mapped, names: Cells) -> list[Dataset]:
    """Their positions and groups. Counts need no position, so one that would raise a question is left out."""
    trial = replace(mapped.choices, decisions={}, notes=[])
    datasets = positions(replace(mapped, choices=trial), names) if has_positions(mapped) else []
    if doubt := next((each for each in trial.decisions.values() if each.open), None):
        mapped.choices.note(f"The coordinates are not kept. {doubt.wording}")
        return _with_design(mapped, names, [])
    mapped.choices.notes += [note for note in trial.notes if note not in mapped.choices.notes]
    return _with_design(mapped, names, datasets)


def _coordinate(mapped: Mapped, field: Field, geographic: bool) -> Floats:
    if not geographic:
        return numbers(mapped, field)
    degrees = numbers(mapped, Field(field.cells.renamed(_decimal_degrees), field.rows, field.headings), below=360)
    return with_hemisphere(mapped, field, degrees)


def _decimal_degrees(text: str) -> str:
    """From 59°54'30"N or 10.75 W."""
    if not re.search("[°ºNSEW]", text) or not (match := _DEGREES.fullmatch(text)):
        return text
    degrees = sum(float((part or "0").replace(",", ".")) / 60**at for at, part in enumerate(match.groups()[1:4]))
    return f"{-degrees if {match[1], match[5]} & set('-SW') else degrees:.7f}"


def _doubt(fields: list[Field], east: Floats, north: Floats) -> tuple[str, str]:
    wrong = abs(north) > 90, abs(east) > 180
    if np.nanmedian(abs(north)) > 360:
        return "metres", f"The coordinates look like metres, not degrees: {fields[1].name_cells(wrong[0])}."
    # Read the wrong way round, most of the Americas lie in Antarctica.
    polar = not -66 < np.nanmedian(north) < 82
    if polar and np.nanmax(abs(east)) <= 90:
        first = np.arange(len(north)) == np.isfinite(north).argmax()
        return "swapped", f"Latitude and longitude look swapped: {fields[1].name_cells(first)}."
    for field, out in zip(fields[::-1], wrong, strict=True):
        if out.any():
            return "degrees", f"Coordinates are out of range: {field.name_cells(out)}."
    return "degrees", ""


def _planar_doubt(fields: list[Field], east: Floats, north: Floats) -> tuple[str, str]:
    heading = fields[0].headings[0].lower()
    if "km" in heading or re.search(r"[(\[_ ]m\b", heading):
        return "km" if "km" in heading else "metres", ""
    largest = max(abs(east).max(), abs(north).max())
    if largest > 20_000 or max(np.ptp(east), np.ptp(north)) > 3000:
        return "metres", f"The coordinates reach {largest:,.0f}, so they look like metres, not kilometres."
    if _could_be_degrees(east, north) or _could_be_degrees(north, east):
        such = f"{east[0]:g} and {north[0]:g}"
        return "degrees" if abs(
            north
        ).max() <= 90 else "swapped", f"Are {such} degrees of longitude and latitude, or km?"
    return "km", ""


def _could_be_degrees(east: Floats, north: Floats) -> bool:
    """A grid in kilometres starts near its own origin, or lies hundreds of kilometres from it."""
    afar = any(abs(each).min() > np.ptp(each) for each in (east, north))
    precise = not np.allclose([east, north], np.round([east, north], 3), 0, 1e-9) and np.ptp(north) < 30
    return bool(abs(east).max() <= 180 and abs(north).max() <= 90 and (north % 1).any() and (afar or precise))


def site_weights(mapped: Mapped) -> Floats:
    """Each row's weight, NaN where it is blank."""
    field = mapped.field("weight")
    weights = numbers(mapped, field)
    field.refuse(weights < 0, "A site's weight cannot be negative")
    mapped.choices.note(f"Indices multiply each site's counts by its weight, from {quoted(field.headings[0])}.")
    return weights


def site_groups(mapped: Mapped, rows: Ints, owners: Ints) -> dict[str, Cells]:
    """For each grouping, the group of each owner (a site, or a species at a site) of these rows of the table."""
    groupings = {}
    for heading in mapped.headings(GROUP):
        cells = mapped.table.columns[heading].renamed(lambda text: "" if is_missing(text) else text)
        cells = one_case(cells, mapped.choices, np.arange(len(cells)))
        stated = pd.DataFrame({"owner": owners, "group": cells.codes[rows]})[~cells.blank[rows]]
        pairs = stated.value_counts().reset_index()
        if changing := pairs.loc[pairs["owner"].duplicated(), "owner"].nunique():
            mapped.choices.note(f"{quoted(heading)} changes at {changing:,} of the sites. Each keeps its commonest.")
        commonest = pairs.drop_duplicates("owner")
        codes = np.full(owners.max() + 1, len(cells.values))
        codes[commonest["owner"]] = commonest["group"]
        name = "_".join([GROUP, *(word for word in words_of(heading) if word != GROUP)])
        groupings[name] = Cells.of(codes, [*cells.values, ""])
    return groupings
