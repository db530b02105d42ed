"""The `birddash` command."""

import sys
from importlib import import_module

import typer

from birddash import __version__
from birddash.data import DataError

# Each module has a function named as itself, or a Typer `commands`. Only the one that is asked for is imported.
COMMANDS = (
    "serve",
    "inspect",
    "catalogue",
    "variability",
    "growth",
    "synchrony",
    "climate",
    "regulation",
    "rarity",
    "compare",
    "vital-rates",
    "ipm",
    "rate-models",
    "forecast",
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


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_options)
    for name in names:
        function = name.replace("-", "_")
        module = import_module(f"birddash.cli.{function}")
        if hasattr(module, "commands"):
            app.add_typer(module.commands, name=name)
        else:
            app.command(name)(getattr(module, function))
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    asked = tuple(name for name in arguments[:1] if name in COMMANDS)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may lack λ.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        build(asked or COMMANDS)(arguments, prog_name="birddash")
    except (DataError, OSError) as problem:
        typer.echo(f"birddash: {problem}", err=True)
        sys.exit(2)
