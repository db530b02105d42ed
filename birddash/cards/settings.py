"""Settings with bounds, each with the control that sets it.

A setting's name is its key in the address, so cards on one page that share a name share the control.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from birddash.cards.address import LIST_SEPARATOR, State
from birddash.data import DataError, Study

Options = Mapping[str, str]  # value → label


@dataclass(frozen=True)
class Control:
    kind: Literal["slider", "number", "select", "several", "switch", "text"]
    label: str
    low: float | None = None
    high: float | None = None
    step: float | None = None
    options: Callable[[Study], Options] | None = None
    help: str = ""
    placeholder: str = ""
    group: str = ""  # controls of a group stand together under its name; "More settings" is folded
    # For a setting that is None until the user touches it: the value to show, given the study and the settings.
    initial: Callable[[Study, Any], Any] | None = None
    # Settings that a change of this one clears. The controls are then drawn again, with new initial values.
    resets: tuple[str, ...] = ()
    shown: Callable[[Study, Any], bool] | None = None
    # For a slider whose track covers only the likely part of its bounds: the track's low, high and step.
    track: Callable[[Study, Any], tuple[float, float, float]] | None = None
    of_bird: bool = False  # it describes the chosen bird, and so never follows the user to another
    # What the value comes to, where several spell the same: equal settings then share one result.
    meaning: Callable[[Study, Any], Any] | None = None
    offered: Callable[[Study, State], Collection[str]] | None = None  # the options that the other settings leave
    any_bird: bool = False  # a search beneath it offers every bird of the species tables as the life history
    flag: str = ""  # on the command line, where that is not the setting's name
    flag_help: str = ""  # there, where the label and help would not do
    choices: tuple[str, ...] = ()  # the options, where they are the same for every study


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False, defer_build=True)

    @classmethod
    def read(cls, state: State) -> Self:
        try:
            return cls.model_validate({name: text for name, text in state.items() if text != ""})
        except ValidationError as invalid:
            first = invalid.errors()[0]
            control = cls.controls()[str(first["loc"][0])]
            raise DataError(f"{control.label}: {_objection(control, first)}") from None

    def canonical(self, study: Study) -> dict[str, Any]:
        """The settings as JSON, alike for all the ways to write them."""
        found = self.model_dump(mode="json")
        for name, control in self.controls().items():
            if control.meaning:
                with suppress(DataError):  # the analysis refuses it
                    found[name] = control.meaning(study, self)
        return found

    @classmethod
    def controls(cls) -> dict[str, Control]:
        return {
            name: item
            for name, field in cls.model_fields.items()
            for item in field.metadata
            if isinstance(item, Control)
        }


def _objection(control: Control, error: Mapping[str, Any]) -> str:
    typed, low, high = error["input"], control.low, control.high
    if low is None or high is None:
        return f"{error['msg'].removeprefix('Value error, ')}."
    if error["type"] not in ("less_than_equal", "greater_than_equal"):
        return f"“{typed}” is not a {'whole ' if error['type'].startswith('int') else ''}number."
    in_percent = high <= 1 < float(typed) <= 100 * high
    hint = f" For {typed}%, type {float(typed) / 100:g}." if in_percent else ""
    return f"{typed} is outside the range from {low:,.12g} to {high:,.12g}.{hint}"


def _setting(default: Any, control: Control, *validators: Any, **bounds: Any) -> Any:
    field = Field(default, **bounds)
    field.metadata += [*validators, control]
    return field


def slider(label: str, default: float | None, low: float, high: float, step: float, **control: Any) -> Any:
    return _setting(default, Control("slider", label, low, high, step, **control), ge=low, le=high)


def number(label: str, default: float | None, low: float, high: float, step: float = 1, **control: Any) -> Any:
    return _setting(default, Control("number", label, low, high, step, **control), ge=low, le=high)


def switch(label: str, default: bool | None, **control: Any) -> Any:
    return _setting(default, Control("switch", label, **control))


def text(label: str, default: str = "", **control: Any) -> Any:
    return _setting(default, Control("text", label, **control), max_length=200)


def select(label: str, default: str | None, options: Options | Callable[[Study], Options], **control: Any) -> Any:
    """One choice. Options that come from the study are checked by the analysis, with `pick`."""
    if callable(options):
        return _setting(default, Control("select", label, options=options, **control), max_length=500)

    def offered(value: str) -> str:
        if value not in options:
            raise ValueError(f"choose from {', '.join(options)}")
        return value

    fixed = Control("select", label, options=lambda _: options, choices=tuple(options), **control)
    return _setting(default, fixed, AfterValidator(offered))


def several(label: str, options: Callable[[Study], Options], most: int = 12, **control: Any) -> Any:
    """A `tuple[str, ...]` of choices, empty by default."""
    split = BeforeValidator(lambda value: value.split(LIST_SEPARATOR) if isinstance(value, str) else value)
    return _setting((), Control("several", label, high=most, options=options, **control), split, max_length=most)
