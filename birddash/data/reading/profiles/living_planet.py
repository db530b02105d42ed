"""Extracts of the Living Planet Database, with a row for each population and a column for each year."""

from birddash.data.reading.profile import Profile

_COLUMNS = {
    "id": "population",
    "binomial": "species",
    "commonname": "common_name",
    "location": "site",
    "units": "unit",
    "latitude": "latitude",
    "longitude": "longitude",
}
PROFILES = (Profile("Living Planet data", "counts", ("id", "binomial", r"x?(19|20)\d\d"), _COLUMNS),)
