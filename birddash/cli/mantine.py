"""Mantine's package builds 190 component classes when imported, which is a fifth of the dashboard's start-up."""

import sys
from importlib import import_module
from types import ModuleType
from typing import ClassVar

USED = ("ColorSchemeToggle", "MantineProvider", "MultiSelect", "NumberInput", "Select", "Switch", "TextInput")


class _UsedComponents(ModuleType):
    __all__: ClassVar = list(USED)

    def __getattr__(self, name: str) -> type:
        if name not in USED:
            raise AttributeError(name)
        return getattr(import_module(f"dash_mantine_components.{name}"), name)


def build_used_components_only() -> None:
    """Stand in for the package's list of components. Only a process that runs nothing but birddash may do this."""
    name = "dash_mantine_components._imports_"
    sys.modules.setdefault(name, _UsedComponents(name))
