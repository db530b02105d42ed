"""Rewrites docs/api.md from the docstrings: python -m scripts.api_reference"""

import dataclasses
import inspect
import re
import textwrap
import typing
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
MODULES = ("birddash.data", "birddash.examples", "birddash.analysis", "birddash.report")
OPENING = """# Python reference

This page is made from the docstrings, which `help()` shows too. [Scripting](scripting.md) is the introduction. The
examples run as tests, and assume that the name which they describe is imported, with these:

    import numpy as np
    from birddash.examples import example
"""


def public_names() -> dict[str, dict[str, object]]:
    """What stays compatible, by module."""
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


def sections(documented: object) -> dict[str, str]:
    """A NumPy-style docstring's sections by heading, with its opening under ""."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(documented.__doc__ or ""), flags=re.MULTILINE)
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section: str) -> dict[str, str]:
    found = re.findall(r"^(\S.*)\n((?: .*\n?)+)", section, flags=re.MULTILINE)
    return {names: " ".join(text.split()) for names, text in found}


def _call(name: str, function: object) -> str:
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    text = str(inspect.Signature(parameters))
    for each in parameters:  # a default that is no plain value would print its address or all its fields
        if each.default is not each.empty and not re.fullmatch(r"[^<]{1,40}", repr(each.default)):
            text = text.replace(f"{each.name}={each.default!r}", f"{each.name}=…")
    return name + text


def _body(documented: object) -> list[str]:
    blocks = []
    for heading, text in sections(documented).items():
        if heading == "Examples":
            blocks.append(f"```pycon\n{text.strip()}\n```")
        elif heading in ("Parameters", "Attributes"):
            rows = (
                f"| `{'`, `'.join(n.split(', '))}` | {t.replace('|', '&#124;')} |" for n, t in entries(text).items()
            )
            blocks.append("\n".join([f"| {heading[:-1]} | Meaning |", "|---|---|", *rows]))
        elif heading in ("Returns", "Raises"):
            blocks += [_wrapped(f"**{heading}** `{name}`. {words}") for name, words in entries(text).items()]
        else:
            blocks.append(f"**{heading}.** {text.strip()}" if heading else text.strip())
    return blocks


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 120, break_on_hyphens=False, break_long_words=False)


def _entry(documented: object, title: str) -> list[str]:
    blocks = [f"### {title}"]
    if inspect.isfunction(documented):
        blocks.append(f"```\n{textwrap.fill(_call(title, documented), 116, subsequent_indent='    ')}\n```")
    blocks += _body(documented)
    for name, member in vars(documented).items() if inspect.isclass(documented) else ():
        inner = next((getattr(member, key) for key in ("__func__", "fget", "func") if hasattr(member, key)), member)
        if not name.startswith("_") and inspect.isfunction(inner) and inner.__doc__:
            called = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            label = _call(name, getattr(documented, name)) if called else name
            first, *rest = _body(inner)
            blocks += [f"**`{documented.__name__}.{label}`** {first}", *rest]
    return blocks


def reference() -> str:
    blocks, done = [OPENING.strip()], set()
    named = {id(each) for names in public_names().values() for each in names.values()}
    for module, names in public_names().items():
        blocks += [f"## {module}", _wrapped(", ".join(f"[`{name}`](#{name.lower()})" for name in names))]
        for name, public in names.items():
            blocks += _entry(public, name)
            for result in returned_by(public):
                if id(result) not in named | done:
                    done.add(id(result))
                    blocks += _entry(result, result.__name__)
    parts = {f"{part.__name__} ({part.__module__.split('.')[2].replace('_', ' ')})": part for part in documented()[1]}
    blocks += ["## Parts of results", *(block for title in sorted(parts) for block in _entry(parts[title], title))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8", newline="\n")
    print(f"Wrote {PAGE}")
