"""What the manual lets a program rely on, a fact to a line.

At a release, `python -m tests.compatibility.surface > tests/compatibility/released/COMMIT.txt` pins it.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import tempfile
import typing
from pathlib import Path

import typer

import birddash.cli
from birddash.analysis import Demography
from birddash.data.export import file_name, to_text
from birddash.examples import EXAMPLES, example
from birddash.examples.ringing_fit import shipped_fit
from birddash.service import Config
from birddash.topics.registry import CARD_NAMED, SETTINGS, TABS

ROOT = Path(__file__).resolve().parents[2]
# Inside these, keys are names from the data or the models tried.
NAMED_KEYS = {
    "populations",
    "species",
    "scenarios",
    "refused",
    "reasons",
    "left_out",
    "coefficients",
    "standard_errors",
}
COMMAND_LINES = (
    "inspect dipper/counts.csv",
    "state-space dipper/counts.csv",
    "index dipper/survey.csv",
    "impact dipper/rates.csv --pairs 100 --adult-deaths 2 --paths 200",
    "variability dipper/counts.csv",
    "regulation dipper/counts.csv --life-history dipper/life_history.csv",
    "growth dipper/rates.csv",
    "synchrony dipper/survey.csv --sites dipper/sites.csv",
    "climate dipper/counts.csv --climate dipper/climate.csv --scenarios dipper/ensemble.csv --paths 200",
    "rarity woodland-survey/survey.csv --traits woodland-survey/life_history.csv --paths 100",
    "rarity dipper/survey.csv --site FIRST_SITE",
    "compare all-species/life_history.csv --x age_at_maturity --y adult_survival --tree all-species/tree.nwk",
    "vital-rates field-study --sampler laplace",
    "rate-models annual --climate ringing-study/climate.csv",
    "forecast annual --climate ringing-study/climate.csv --trend 0.2 --paths 200",
)


def python_api():
    seen = set()
    for package in ("birddash.data", "birddash.analysis", "birddash.report"):
        module = importlib.import_module(package)
        for name in module.__all__:
            yield from _described(f"{package}.{name}", getattr(module, name), seen)
    yield from _arguments("birddash.examples.example", example)
    yield from (f"example {slug}" for slug in EXAMPLES)


def _described(name, thing, seen):
    yield name
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        yield from _arguments(name, thing)
    if inspect.isfunction(thing):
        yield from _attributes(f"{name}()", typing.get_type_hints(thing).get("return"), seen)
    for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
        if not member.startswith("_") and not hasattr(Exception, member):
            yield f"{name}.{member}"
            if inspect.isfunction(value) or inspect.ismethod(value):
                yield from _arguments(f"{name}.{member}", value)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name} takes {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {each.name} at {place}"
        needed = each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        yield f"{name} {'needs' if needed else 'does without'} {each.name}"


def _attributes(path, hint, seen):
    """A result's fields, and those of the results inside it. They are its JSON keys too."""
    for inner in typing.get_args(hint):
        yield from _attributes(path, inner, seen)
    if dataclasses.is_dataclass(hint) and hint not in seen and not hint.__module__.startswith("birddash.cards"):
        hints = typing.get_type_hints(hint)
        for field in dataclasses.fields(hint):
            yield f"{path}.{field.name}"
            yield from _attributes(f"{path}.{field.name}", hints[field.name], {*seen, hint})


def command_line(command=None, name="birddash"):
    command = command or typer.main.get_command(birddash.cli.build())
    yield name
    for place, each in enumerate(each for each in command.params if each.param_type_name == "argument"):
        yield f"{name} argument {place}{' repeats' if each.nargs != 1 else ''}"
    for each in (each for each in command.params if each.param_type_name == "option"):
        form = "alone" if each.is_flag else "with values" if each.multiple else "with a value"
        for flag in (*each.opts, *each.secondary_opts):
            yield f"{name} {flag} {form}"
            yield f"{name} {'needs' if each.required else 'does without'} {flag}"
    for part, inner in getattr(command, "commands", {}).items():
        yield from command_line(inner, f"{name} {part}")


def json_keys(folder):
    datasets = {slug: example(slug).datasets.values() for slug in ("dipper", "all-species", "woodland-survey")}
    datasets |= {slug: example(slug).datasets.values() for slug in ("field-study", "ringing-study")}
    datasets["annual"] = Demography.of(shipped_fit(example("ringing-study"))).rates.datasets()
    for slug, each in datasets.items():
        (folder / slug).mkdir()
        for dataset in each:
            (folder / slug / file_name(dataset)).write_text(to_text(dataset), "utf-8")
    site = example("dipper")["sites"].table["site"].iloc[0]
    for line in COMMAND_LINES:
        printed = io.TextIOWrapper(io.BytesIO(), "utf-8")
        with contextlib.chdir(folder), contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            birddash.cli.main([word.replace("FIRST_SITE", site) for word in (*line.split(), "--json")])
        printed.seek(0)
        yield from _keys(f"json {line.split()[0]} ", json.load(printed))


def _keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            named = path.rpartition(".")[2] in NAMED_KEYS or key.isdigit() or " " in key
            yield (inner := f"{path}.{'*' if named else key}")
            yield from _keys(inner, item)


def addresses():
    yield from (f"variable BIRDDASH_{name.upper()}" for name in Config.model_fields)
    for page, tabs in TABS.items():
        yield f"page {page.path}"
        yield from (f"tab {name}" for tab in tabs for name in (tab.id, *tab.replaces))
    yield from (f"card {name}" for name in CARD_NAMED)
    yield from (f"setting {name}" for name in SETTINGS)


def surface(folder):
    return {*python_api(), *command_line(), *json_keys(folder), *addresses()}


def names_of(fact):
    """The names that a program would write, outermost first."""
    named = re.sub(r"^(json|variable|page|tab|example|birddash\.\w+\.)", "", fact)
    return re.findall(r"[\w-]+", re.sub(r" (takes|does without|needs|at \d+|alone|with .*|argument .*)", " ", named))


def is_shown(fact, shown):
    """Stored links and lessons may hold any card or setting, whether the manual names it or not."""
    names = names_of(fact)
    return fact.startswith(("card ", "setting ")) or set(names[:-1] if " needs " in fact else names) <= shown


def names_in(page):
    """The words that a page sets as code."""
    code = re.findall(r"(?s:```.*?```)|^ {4}.*|`[^`\n]+`", page.read_text("utf-8"), re.MULTILINE)
    return set(re.findall(r"[\w-]+", " ".join(code)))


if __name__ == "__main__":
    pages = {ROOT / "README.md", *ROOT.glob("docs/*.md")} - {ROOT / "docs/architecture.md"}
    shown = set().union(*map(names_in, pages))
    with tempfile.TemporaryDirectory() as scratch:
        facts = surface(Path(scratch))
    print("\n".join(sorted(fact for fact in facts if is_shown(fact, shown))))
