"""The known exports. Each module of this folder declares its `PROFILES`, and nothing outside it names one."""

from importlib import import_module
from pkgutil import iter_modules

from birddash.data.reading.profile import Profile

PROFILES: tuple[Profile, ...] = tuple(
    profile for module in iter_modules(__path__) for profile in import_module(f"{__name__}.{module.name}").PROFILES
)
