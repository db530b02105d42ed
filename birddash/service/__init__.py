"""Storage, cache, jobs, access and settings."""

from birddash.service.cache import code_version
from birddash.service.config import Config
from birddash.service.errors import AccessError, Conflict, OverLimit, Unavailable
from birddash.service.services import Services, open_services
from birddash.service.shares import Shared
from birddash.service.store import Version
from birddash.service.visit import StudyEntry, Visit
from birddash.service.web import current_visit, install

__all__ = [
    "AccessError",
    "Config",
    "Conflict",
    "OverLimit",
    "Services",
    "Shared",
    "StudyEntry",
    "Unavailable",
    "Version",
    "Visit",
    "code_version",
    "current_visit",
    "install",
    "open_services",
]
