"""The indices of the Pan-European Common Bird Monitoring Scheme."""

from birddash.data.reading.profile import Profile

_COLUMNS = {"pecbms.*|species": "species", "country|region": "population", "index": "count", "(index)?se": "se"}
PROFILES = (Profile("PECBMS indices", "counts", ("pecbms.*", "year", "index"), _COLUMNS),)
