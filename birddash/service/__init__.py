"""Storage, cache, jobs, access and settings.

Names load on first use, so that a job's process or a command pays for neither Flask nor SQLAlchemy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from birddash.service.account import Account as Account
    from birddash.service.cache import code_version as code_version
    from birddash.service.config import Config as Config
    from birddash.service.config import load_config as load_config
    from birddash.service.errors import AccessError as AccessError
    from birddash.service.errors import Conflict as Conflict
    from birddash.service.errors import LoginNeeded as LoginNeeded
    from birddash.service.errors import OverLimit as OverLimit
    from birddash.service.errors import Unavailable as Unavailable
    from birddash.service.jobs.board import JobStatus as JobStatus
    from birddash.service.jobs.child import run_child as run_child
    from birddash.service.jobs.launch import start_worker as start_worker
    from birddash.service.jobs.launch import start_worker_until_exit as start_worker_until_exit
    from birddash.service.services import Services as Services
    from birddash.service.services import open_services as open_services
    from birddash.service.shares import Shared as Shared
    from birddash.service.store import Version as Version
    from birddash.service.visit import StudyEntry as StudyEntry
    from birddash.service.visit import Visit as Visit
    from birddash.service.web import current_account as current_account
    from birddash.service.web import current_visit as current_visit
    from birddash.service.web import install as install
    from birddash.service.web import open_share as open_share
    from birddash.service.web import serves_shares as serves_shares
else:
    _HOMES = {
        "account": ("Account",),
        "cache": ("code_version",),
        "config": ("Config", "load_config"),
        "errors": ("AccessError", "Conflict", "LoginNeeded", "OverLimit", "Unavailable"),
        "jobs.board": ("JobStatus",),
        "jobs.child": ("run_child",),
        "jobs.launch": ("start_worker", "start_worker_until_exit"),
        "services": ("Services", "open_services"),
        "shares": ("Shared",),
        "store": ("Version",),
        "visit": ("StudyEntry", "Visit"),
        "web": ("current_account", "current_visit", "install", "open_share", "serves_shares"),
    }

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(name)
