"""A command's flags, made from the settings models of its analyses."""

from collections.abc import Callable, Collection
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from birddash.cards.address import state_of
from birddash.cards.command.inputs import ReadingOption
from birddash.cards.command.output import AsJson
from birddash.cards.command.run import Run
from birddash.cards.settings import Settings

Command = Callable[..., None]

_OutFolder = Annotated[Path | None, typer.Option("--out", file_okay=False, help="Write figures and tables here.")]
_OF_EVERY_COMMAND = [
    Parameter("reading", Parameter.KEYWORD_ONLY, default=None, annotation=ReadingOption),
    Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=AsJson),
    Parameter("out", Parameter.KEYWORD_ONLY, default=None, annotation=_OutFolder),
]


def command(*models: type[Settings], without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Make a command of a function that takes a `Run`, and then its files as Typer parameters.

    It gets a flag for each setting of the models, and --read, --json and --out.
    """
    settings = {name: model for model in models for name in model.model_fields if name not in without}

    def decorate(function: Command) -> Command:
        def invoke(**given: Any) -> None:
            state = state_of(**{name: _as_set(model, name, given.pop(name)) for name, model in settings.items()})
            for model in models:
                model.read(state)  # a bad value is refused before any file is read
            run = Run(state, *(given.pop(each.name) for each in _OF_EVERY_COMMAND))
            function(run, **given)

        _, *files = signature(function).parameters.values()
        flags = [_flag(model, name) for name, model in settings.items()]
        invoke.__signature__ = Signature([*files, *flags, *_OF_EVERY_COMMAND])  # type: ignore[attr-defined]
        invoke.__name__, invoke.__doc__ = function.__name__, function.__doc__
        return invoke

    return decorate


def _flag(model: type[Settings], name: str) -> Parameter:
    """It is None unless it is given, so that defaults stand in the model alone."""
    field, control = model.model_fields[name], model.controls()[name]
    flag = control.flag or name.replace("_", "-")
    kind: Any = list[str] if control.kind == "several" else (*get_args(field.annotation), field.annotation)[0]
    label = f"{control.label}: {', '.join(control.choices)}" if control.choices else control.label
    label += f" ({control.placeholder})" if control.placeholder else ""
    option = typer.Option(
        f"--{flag}/--no-{flag}" if kind is bool else f"--{flag}",
        help=control.flag_help or f"{label}. {control.help}",
        show_default=field.default not in (None, "", ()) and str(field.default),
    )
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option])


def _as_set(model: type[Settings], name: str, value: Any) -> Any:
    """A fixed choice may be typed with hyphens, as flags are."""
    choices = {choice.replace("_", "-"): choice for choice in model.controls()[name].choices}
    return choices.get(value, value) if choices else value
