"""The North American Breeding Bird Survey: a state's counts, and the table of routes."""

from birddash.data.reading.choices import Choices
from birddash.data.reading.profile import Profile, matching
from birddash.data.reading.table import Cells, Table, joined

_WIDTHS = {"countrynum": 3, "statenum": 2, "route": 3}


def _with_routes_named(table: Table, _: Choices) -> Table:
    """Route numbers repeat between states, and are padded with zeros in some files only."""
    parts = [_padded(table[heading], width) for part, width in _WIDTHS.items() for heading in matching(table, part)[:1]]
    return table.with_columns({matching(table, "route")[0]: joined(*parts, between="-")})


def _padded(codes: Cells, width: int) -> Cells:
    return codes.renamed(lambda code: code.zfill(width))


_PLACE = {"route": "site", "latitude": "latitude", "longitude": "longitude"}
PROFILES = (
    Profile(
        "counts of the Breeding Bird Survey",
        "survey",
        ("statenum", "route", "year", "aou", r"speciestotal|stop\d+"),
        {**_PLACE, "year": "year", "aou": "species", "rpid": "visit", "speciestotal": "count", r"stop\d+": "count"},
        answers={"unlisted": "zero"},
        prepare=_with_routes_named,
    ),
    Profile(
        "the routes of the Breeding Bird Survey",
        "sites",
        ("statenum", "route", "latitude", "longitude"),
        {**_PLACE, "stratum": "group"},
        prepare=_with_routes_named,
    ),
    Profile("the Breeding Bird Survey's record of runs", "skip", ("statenum", "route", "year", "starttemp")),
)
