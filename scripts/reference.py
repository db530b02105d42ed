"""Builds the Python reference with pdoc, in build/reference: python run.py reference"""

import dataclasses
import inspect
import typing
from importlib import import_module
from pathlib import Path

MODULES = ("birddash.data", "birddash.examples", "birddash.analysis", "birddash.report")


def public_names() -> dict[str, dict[str, object]]:
    """By module."""
    modules = {name: import_module(name) for name in MODULES}
    return {
        name: {each: getattr(module, each) for each in getattr(module, "__all__", ["example"])}
        for name, module in modules.items()
    }


def _records_in(hint: object) -> list[type]:
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return [hint]
    return [record for argument in typing.get_args(hint) for record in _records_in(argument)]


def returned_by(function: object) -> list[type]:
    return _records_in(inspect.signature(function).return_annotation) if inspect.isfunction(function) else []


def parts_of(records: list[type]) -> list[type]:
    """The records of the statistics and the data that lie within these, at any depth."""
    found = list(records)
    for record in found:
        inner = (part for hint in typing.get_type_hints(record).values() for part in _records_in(hint))
        found += [part for part in dict.fromkeys(inner) if part not in found and _is_api(part)]
    return found[len(records) :]


def _is_api(record: type) -> bool:
    return record.__module__.startswith(("birddash.analysis", "birddash.data"))


def documented() -> tuple[list[object], list[type]]:
    """The public names, each function followed by its result; and the parts of all those."""
    named = [each for names in public_names().values() for each in names.values()]
    main = list(dict.fromkeys(each for public in named for each in (public, *returned_by(public))))
    return main, parts_of([each for each in main if dataclasses.is_dataclass(each)])


if __name__ == "__main__":
    import pdoc

    # pdoc describes a result's fields only on the page of the module that defines it.
    results = {each.__module__ for group in documented() for each in group if dataclasses.is_dataclass(each)}
    pdoc.render.configure(docformat="numpy", show_source=False)
    folder = Path(__file__).resolve().parents[1] / "build" / "reference"
    pdoc.pdoc(*MODULES, *sorted(results - set(MODULES)), output_directory=folder)
    print(f"Open {folder / 'index.html'}")
