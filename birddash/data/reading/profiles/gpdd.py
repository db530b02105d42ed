"""The Global Population Dynamics Database, whose column “Population” may hold logarithms."""

from birddash.data.reading.profile import Profile

_COLUMNS = {"mainid": "population", "populationuntransformed": "count", "sampleyear": "year", "taxonname": "species"}
PROFILES = (Profile("GPDD data", "counts", ("populationuntransformed", "sampleyear"), _COLUMNS),)
