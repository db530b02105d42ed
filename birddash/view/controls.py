"""The controls of a set of cards, made from their settings models."""

import contextlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.common import MORE
from birddash.cards.settings import Control, Options, Settings
from birddash.data import DataError, Study
from birddash.view import ids

_TYPING_PAUSE_MS = 600
_MOST_LISTED = 200  # options drawn at once; typing finds the rest


@dataclass(frozen=True)
class Bound:
    """A control with the value that it shows."""

    name: str
    control: Control
    value: Any
    options: Options


def bound_controls(card: Card[Any, Any], study: Study, state: State) -> dict[str, Bound]:
    bound = {}
    for model in card.settings_models():
        settings = _valid_part(model, state)
        for name, control in model.controls().items():
            if name in bound:
                continue
            # Data that a control cannot describe are refused, with the reason, on the card itself.
            with contextlib.suppress(DataError):
                if control.shown is None or control.shown(study, settings):
                    value = getattr(settings, name)
                    if value is None and control.initial:
                        value = control.initial(study, settings)
                    bound[name] = Bound(name, control, value, control.options(study) if control.options else {})
    return bound


def _valid_part(model: type[Settings], state: State) -> Settings:
    """The settings, with defaults in place of bad values, so that a bad address still has controls to mend it."""
    with contextlib.suppress(DataError):
        return model.read(state)
    valid = {}
    for name in model.model_fields.keys() & state.keys():
        with contextlib.suppress(DataError):
            model.read({name: state[name]})
            valid[name] = state[name]
    return model.read(valid)


def control_groups(controls: Iterable[Bound], folded: Sequence[str], state: State) -> list[Component]:
    """Controls under their groups' names. A folded group starts open when the address sets something in it."""
    groups: dict[str, list[Bound]] = {}
    for bound in controls:
        groups.setdefault(bound.control.group, []).append(bound)
    order = sorted(groups, key=lambda name: (name != "", name == MORE, name in folded))
    made: list[Component] = []
    for name in order:
        fields = html.Div([field(bound) for bound in groups[name]], className="bd-fields")
        if name:
            is_open = name not in folded or any(bound.name in state for bound in groups[name])
            made.append(html.Details([html.Summary(name), fields], open=is_open, className="bd-group"))
        else:
            made.append(fields)
    return made


def field(bound: Bound) -> Component:
    control = bound.control
    value = list(bound.value) if control.kind == "several" else bound.value
    facts = {"name": bound.name, "value": value, "resets": control.resets}
    attributes: dict[str, Any] = {"data-setting": bound.name, "data-facts": json.dumps(facts, default=float)}
    return html.Div(_input(bound, value), className=f"bd-field bd-field-{control.kind}", **attributes)


def _input(bound: Bound, value: Any) -> Any:
    control, identity = bound.control, ids.setting(bound.name)
    shared: dict[str, Any] = {"label": control.label, "description": control.help or None, "size": "xs"}
    if control.kind == "slider":
        return _slider(bound)
    if control.kind == "switch":
        return dmc.Switch(id=ids.switch(bound.name), checked=bool(value), **shared)
    shared |= {
        "id": identity,
        "placeholder": control.placeholder,
        "inputWrapperOrder": ["label", "input", "description"],
    }
    if control.kind == "text":
        return dmc.TextInput(value=value, debounce=_TYPING_PAUSE_MS, **shared)
    if control.kind == "number":
        limits: dict[str, Any] = {"min": control.low, "max": control.high, "step": control.step}
        shown = "" if value is None else value
        return dmc.NumberInput(value=shown, debounce=_TYPING_PAUSE_MS, hideControls=True, **limits, **shared)
    shared |= {
        "data": [{"value": key, "label": label} for key, label in bound.options.items()],
        "searchable": len(bound.options) > 8,
        "limit": _MOST_LISTED,
        "nothingFoundMessage": "Nothing matches",
        "comboboxProps": {"keepMounted": False},
    }
    if control.kind == "several":
        return dmc.MultiSelect(value=value, maxValues=control.high, **shared)
    return dmc.Select(value=value, allowDeselect=False, **shared)


def _slider(bound: Bound) -> list[Component]:
    """assets/controls.js adds the browser's own slider: one of Dash's would spend 30 ms on each step of a drag."""
    control = bound.control
    assert control.step and control.low is not None
    decimals = max(-math.floor(math.log10(control.step)), len(f"{control.step:g}".partition(".")[2]), 0)
    value = control.low if bound.value is None else float(bound.value)
    readout: dict[str, Any] = {"data-decimals": decimals}
    label = f"{control.group}: {control.label}" if control.group else control.label
    attributes = {"min": control.low, "max": control.high, "step": control.step, "value": value, "aria-label": label}
    track: dict[str, Any] = {"data-range": json.dumps(attributes)}
    return [
        html.Div(
            [
                html.Span(control.label, title=control.help or None),
                html.Span(f"{value:.{decimals}f}", className="bd-readout", **readout),
            ],
            className="bd-slider-label",
        ),
        html.Div(**track),
    ]
