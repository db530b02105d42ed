"""The `birddash` command. It loads only the command that is asked for."""

import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import typer

from birddash import __version__, topics

# The commands that are no topic's. Each is a module here, with a function named as itself or a Typer `commands`.
OWN_COMMANDS = (
    "serve",
    "inspect",
    "catalogue",
    "species",
    "weather",
    "try_services",
    "report",
    "worker",
    "admin",
    "backup",
    "restore",
    "workspace",
)
_PACKAGE = Path(__file__).parents[1]


class _Listed(NamedTuple):
    """A command as its source describes it. Reading that takes milliseconds, and importing all of it seconds."""

    module: str
    function: str
    summary: str

    def load(self) -> Any:
        module = import_module(self.module)
        return getattr(module, "commands", None) or getattr(module, self.function)


def _listed() -> Iterator[_Listed]:
    for topic in topics.NAMES:
        if (path := _PACKAGE / "topics" / topic / "command.py").exists():
            for node in _parsed(path).body:
                if isinstance(node, ast.FunctionDef) and any(map(_is_command_decorator, node.decorator_list)):
                    yield _Listed(f"birddash.topics.{topic}.command", node.name, _summary(node))
    for name in OWN_COMMANDS:
        module = _parsed(_PACKAGE / "cli" / f"{name}.py")
        described = next((node for node in module.body if getattr(node, "name", "") == name), module)
        yield _Listed(f"birddash.cli.{name}", name, _summary(described))


def _parsed(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())


def _is_command_decorator(decorator: ast.expr) -> bool:
    return ast.unparse(decorator).startswith("command(")


def _summary(node: Any) -> str:
    return (ast.get_docstring(node) or "").partition("\n")[0]


def _options(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    """Bird population dynamics, from counts and life histories."""
    if version:
        typer.echo(__version__)


def build(asked: str | None = None) -> typer.Typer:
    """Every command whole or, to start sooner, only the one that is asked for and the others' summaries."""
    # Help in boxes cuts the long flags short in a terminal of 80 columns.
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_options)
    for each in _listed():
        name = each.function.replace("_", "-")
        command = each.load() if asked in (None, name) else lambda: None
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, short_help=each.summary)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        # On Windows a pipe or file would get a code page that lacks λ and Δ.
        getattr(stream, "reconfigure", lambda **_: None)(encoding="utf-8", errors="replace")
    try:
        build(next((word for word in arguments if not word.startswith("-")), ""))(arguments, prog_name="birddash")
    except (ValueError, OSError) as problem:
        from birddash.data import DataError  # with it comes pandas, which --help does without

        if not isinstance(problem, DataError | OSError):
            raise
        typer.echo(f"birddash: {problem}", err=True)
        sys.exit(2)
