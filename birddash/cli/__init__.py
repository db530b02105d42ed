"""The `birddash` command."""

import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from itertools import chain
from typing import Any

import typer

from birddash import __version__, topics
from birddash.data import DataError

# The commands that are no topic's. Each module has a function named as itself, or a Typer `commands`.
COMMANDS = (
    "serve",
    "inspect",
    "catalogue",
    "species",
    "weather",
    "try-services",
    "report",
    "worker",
    "admin",
    "backup",
    "restore",
    "workspace",
)


def _options(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    """Bird population dynamics, from counts and life histories."""
    if version:
        typer.echo(__version__)


def build(asked: str = "") -> typer.Typer:
    """All commands or, to start sooner, as few as hold the one that is asked for."""
    # Help in boxes cuts the long flags short in a terminal of 80 columns.
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_options)
    for name, command in _own_commands(asked) if asked in COMMANDS else chain(_analyses(), _own_commands()):
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(command)
        if name == asked:
            break
    return app


def _own_commands(only: str = "") -> Iterator[tuple[str, Any]]:
    for name in [only] if only else COMMANDS:
        function = name.replace("-", "_")
        module = import_module(f"birddash.cli.{function}")
        yield name, getattr(module, "commands", None) or getattr(module, function)


def _analyses() -> Iterator[tuple[str, Any]]:
    for module in filter(find_spec, (f"birddash.topics.{topic}.command" for topic in topics.NAMES)):
        yield from ((command.__name__.replace("_", "-"), command) for command in import_module(module).COMMANDS)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        # On Windows a pipe or file would get a code page that lacks λ and Δ.
        getattr(stream, "reconfigure", lambda **_: None)(encoding="utf-8", errors="replace")
    try:
        build(*arguments[:1])(arguments, prog_name="birddash")
    except (DataError, OSError) as problem:
        typer.echo(f"birddash: {problem}", err=True)
        sys.exit(2)
