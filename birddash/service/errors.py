"""Refusals of the service. Each is a `DataError`, so a page shows it as it shows any other."""

from birddash.data import DataError


class AccessError(DataError):
    """Not there, or not this visitor's. The two are never told apart."""


class LoginNeeded(AccessError):
    """Refused to someone who is not logged in, and whom logging in may help."""


class Conflict(DataError):
    """Someone else saved first."""


class OverLimit(DataError):
    """A quota or a rate limit."""


class Unavailable(DataError):
    """The database is down or its disk is full. The same request may work later."""
