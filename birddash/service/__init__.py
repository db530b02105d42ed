"""Storage, cache, jobs, access and settings.

The names are listed in `__init__.pyi`. Each loads on first use, so that a job's process or a command pays for neither
Flask nor SQLAlchemy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
