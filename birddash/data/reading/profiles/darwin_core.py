"""Darwin Core, as GBIF and its publishers give it: occurrences, alone or with the events that hold date and place."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from birddash.data.reading.choices import Choices
from birddash.data.reading.profile import Opened, Profile, matching
from birddash.data.reading.table import Cells, Table

_TAXON, _AMOUNT = "species|scientificname|vernacularname", "individualcount|organismquantity|occurrencestatus"
_OF_EVENTS = "eventdate|year|month|day|(verbatim)?locality|locationid|decimal(lat|long)itude"


def _with_events(events: Table, occurrences: Table) -> Opened | None:
    """Each occurrence takes what it lacks from its event, or else from that event's parents."""
    own, theirs = matching(occurrences, "eventid") or matching(occurrences, "(core)?id"), matching(events, "eventid")
    if not own or matching(events, _TAXON) or not OCCURRENCES.fits(occurrences):
        return None
    row_of = {events.columns[theirs[0]][row]: row for row in range(len(events))} | {"": -1}
    rows = occurrences.columns[own[0]].map(lambda id: row_of.get(id, -1), np.int64)
    parents = [
        events.columns[h].map(lambda id: row_of.get(id, -1), np.int64) for h in matching(events, "parenteventid")
    ]
    empty = np.setdiff1d(np.arange(len(events)), np.concatenate([rows, *parents]))  # each gets a row of no species
    columns = {h: Cells.stacked([c, Cells.repeating("", len(empty))]) for h, c in occurrences.columns.items()}
    columns = {heading: cells.take(slice(None)) for heading, cells in columns.items()}
    rows = np.append(rows, empty)
    for _generation in range(4 if parents else 1):
        for heading in matching(events, _OF_EVENTS):
            cells = events.columns[heading]
            lent = Cells.of(np.where(rows < 0, len(cells.values), cells.codes[rows]), [*cells.values, ""]).take(
                slice(None)
            )
            columns[heading] = columns[heading].joined(lent, _first) if heading in columns else lent
        rows = np.where(rows < 0, -1, parents[0][rows]) if parents else rows
    return replace(occurrences, columns=columns, rows=np.append(occurrences.rows, events.rows[empty])), None


def _with_species_in_every_row(table: Table, choices: Choices) -> Table:
    """GBIF's `species` has no author and no subspecies, but is blank above the species. An empty event has no name."""
    taxa = [heading for pattern in _TAXON.split("|") for heading in matching(table, pattern)]
    names = reduce(lambda one, other: one.joined(other, _first), (table.columns[each] for each in taxa))
    table = replace(table, columns=table.columns | {taxa[0]: names})
    sites, counts = matching(table, "locality|locationid")[:1], matching(table, "individualcount|organismquantity")
    empty = np.all([names.blank, *(table.columns[each].blank for each in counts)], axis=0)
    options = {"zero": "It was absent: count 0", "missing": "It was not counted: leave a gap"}
    wording = f"{empty.sum():,} events list no bird at all. What does that mean for a species that is known there?"
    if not (counts and empty.any()) or empty.all():
        return table
    if choices.ask("unlisted", wording, options) == "missing":
        return table.keep(~empty)
    # One of the site's species gets its 0 here. That makes the event a visit, on which the others are then not listed.
    place = table.columns[sites[0]].codes if sites else np.zeros(len(table))
    known = pd.Series(np.where(empty, np.nan, np.arange(len(table)))).groupby(place).transform("first")
    rows = np.where(empty, known.fillna(0), np.arange(len(table))).astype(np.int64)
    filled = {each: table.columns[each].take(rows) for each in (taxa[0], *matching(table, "organismquantitytype"))}
    for heading in [each for each in counts if table.columns[each].sample]:
        cells = table.columns[heading]
        filled[heading] = Cells.of(np.where(empty, len(cells.values), cells.codes), [*cells.values, "0"])
    return replace(table, columns=table.columns | filled).keep(known.notna().to_numpy())


def _first(one: str, other: str) -> str:
    return one or other


OCCURRENCES = Profile(
    "Darwin Core occurrences",
    "survey",
    (_TAXON, _AMOUNT, "gbifid|occurrenceid|basisofrecord|eventid|occurrencestatus|coreid"),
    {
        **dict.fromkeys(("species", "scientificname", "vernacularname"), "species"),
        **dict.fromkeys(("locality", "locationid", "verbatimlocality", "site|location"), "site"),
        **dict.fromkeys(("individualcount", "organismquantity", "count"), "count"),
        "eventdate|date": "date",
        "year": "year",
        "month": "month",
        "day": "day",
        "occurrencestatus": "presence",
        "decimallatitude": "latitude",
        "decimallongitude": "longitude",
        "organismquantitytype": "unit",
        "lifestage": "age",
        "sex": "sex",
    },
    prepare=_with_species_in_every_row,
)
PROFILES = (
    OCCURRENCES,
    Profile("Darwin Core measurements", "skip", ("measurementtype", "measurementvalue")),
    Profile("Darwin Core events", signature=("eventid", _OF_EVENTS), lends=_with_events),
)
