"""Colony counts of the Seabird Monitoring Programme of Britain and Ireland."""

from birddash.data.reading.profile import Profile

_COLUMNS = {
    "species": "species",
    "site|plot(name)?": "site",
    "mastersite": "group",
    "year|sampleyear": "year",
    "startdate": "date",
    "unit": "unit",
    "count": "count",
}
PROFILES = (Profile("Seabird Monitoring Programme counts", "survey", ("mastersite", "site", "count"), _COLUMNS),)
