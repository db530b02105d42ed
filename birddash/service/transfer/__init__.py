"""Data on their way out of a store and back in: backups of the whole, and zips of one workspace."""
