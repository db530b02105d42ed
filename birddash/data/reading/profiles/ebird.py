"""eBird's basic data set, and a user's own download."""

from birddash.data.reading.profile import Profile

_COLUMNS = {
    "scientificname": "species",
    "commonname": "common_name",
    "locality|location": "site",
    "observationdate|date": "date",
    "samplingeventidentifier|submissionid": "visit",
    "observationcount|count": "count",
    "latitude": "latitude",
    "longitude": "longitude",
}
_SIGNATURE = ("globaluniqueidentifier|submissionid", "scientificname", "observationcount|count")
PROFILES = (Profile("an eBird download", "survey", _SIGNATURE, _COLUMNS, missing="X"),)  # X: seen, but not counted
