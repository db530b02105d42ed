"""Darwin Core, as GBIF and its publishers give it: occurrences, alone or with the events that hold date and place."""

from dataclasses import replace

import numpy as np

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
    columns = dict(occurrences.columns)
    for _generation in range(4 if parents else 1):
        for heading in matching(events, _OF_EVENTS):
            cells = events.columns[heading]
            lent = Cells.of(np.where(rows < 0, len(cells.values), cells.codes[rows]), [*cells.values, ""]).take(
                slice(None)
            )
            columns[heading] = (
                columns[heading].joined(lent, lambda one, other: one or other) if heading in columns else lent
            )
        rows = np.where(rows < 0, -1, parents[0][rows]) if parents else rows
    return replace(occurrences, columns=columns), None


def _with_binomials(table: Table, _: Choices) -> Table:
    """GBIF's `species` has no author and no subspecies, but is blank above the species."""
    short, full = matching(table, "species"), matching(table, "scientificname")
    if not (short and full):
        return table
    names = table.columns[short[0]].joined(table.columns[full[0]], lambda one, other: one or other)
    return replace(table, columns=table.columns | {short[0]: names})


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
    prepare=_with_binomials,
)
PROFILES = (
    OCCURRENCES,
    Profile("Darwin Core measurements", "skip", ("measurementtype", "measurementvalue")),
    Profile("Darwin Core events", signature=("eventid", _OF_EVENTS), lends=_with_events),
)
