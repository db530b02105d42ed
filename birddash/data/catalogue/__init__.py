"""Real public data sets, fetched when a user asks. birddash holds their addresses, never the data."""

from birddash.data.catalogue.download import Downloads
from birddash.data.catalogue.entries import ENTRIES, Entry, entry

__all__ = ["ENTRIES", "Downloads", "Entry", "entry"]
