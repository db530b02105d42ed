"""The controls of a set of cards, made from their settings models."""

import contextlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.common import MORE
from birddash.cards.settings import Control, Options, Settings
from birddash.data import DataError, Study
from birddash.topics.shared.birds import looked_up
from birddash.view import ids
from birddash.view.bird_search import Purpose, bird_search
from birddash.view.forms import labelled, marks, menu

_TYPING_PAUSE_SECONDS = 0.6
_SEARCHED_OPTIONS = 20  # a longer list gets a search box


@dataclass(frozen=True)
class Bound:
    """A control with the value that it shows."""

    name: str
    control: Control
    value: Any
    options: Options
    track: tuple[float, float, float] | None = None


def bound_controls(card: Card[Any], study: Study, state: State) -> dict[str, Bound]:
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
                    if (value is None or value == ()) and control.initial:
                        value = control.initial(study, settings)
                    options = _options(control, study, state)
                    if control.any_bird:
                        options = {**looked_up(study, str(value)), **options}
                    bound[name] = Bound(name, control, value, options, control.track and control.track(study, settings))
    return bound


def _options(control: Control, study: Study, state: State) -> Options:
    options = control.options(study) if control.options else {}
    offered = control.offered(study, state) if control.offered else options
    return {value: label for value, label in options.items() if value in offered}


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
    order = sorted(groups, key=lambda name: (name != "", name == MORE, folded.index(name) if name in folded else -1))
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
    if control.kind in ("text", "number"):
        value = "" if value is None else value if isinstance(value, str) else f"{value:.10g}"
    facts = json.dumps({"name": bound.name, "value": value}, default=float)
    made = html.Div(
        _input(bound, value), className=f"bd-field bd-field-{control.kind}", **marks(setting=bound.name, facts=facts)
    )
    return html.Div([made, bird_search("Or any bird, by name", Purpose(use="page"))]) if control.any_bird else made


def _input(bound: Bound, value: Any) -> Any:
    control, identity = bound.control, ids.setting(bound.name)
    hint = html.Small(control.help) if control.help else None
    if control.kind == "slider":
        return _slider(bound)
    if control.kind == "switch":
        # Not Dash's checklist, whose box inside an option is hidden from screen readers.
        state = marks(action="switch", checked=json.dumps(bool(value)))
        return [html.Button(control.label, role="switch", className="bd-switch", **state), hint]
    if control.kind in ("text", "number"):
        # Not the browser's number box, which drops what is out of bounds. The card says what is wrong instead.
        box = dcc.Input(
            id=identity,
            value=value,
            inputMode="decimal" if control.kind == "number" and (control.low or 0) >= 0 else None,  # type: ignore[arg-type]
            placeholder=control.placeholder,
            debounce=_TYPING_PAUSE_SECONDS,
        )
        return labelled(control.label, box, control.help)
    if control.kind == "select" and len(bound.options) <= _SEARCHED_OPTIONS:
        unset = {} if value in bound.options else {"": control.placeholder}
        return labelled(control.label, menu({**unset, **bound.options}, value), control.help)
    several = control.kind == "several"
    dropdown = dcc.Dropdown(
        [{"value": key, "label": label} for key, label in bound.options.items()],
        value,
        id=identity,
        multi=several,
        clearable=several,
        placeholder=control.placeholder or "None",
        maxHeight=360,
        labels={"no_options_found": "Nothing matches"},
    )
    return html.Fieldset([html.Legend(control.label), dropdown, hint], className="bd-labelled")


def _slider(bound: Bound) -> list[Component]:
    """assets/controls.js adds the browser's own slider: one of Dash's would spend 30 ms on each step of a drag."""
    control = bound.control
    low, high, step = bound.track or (control.low, control.high, control.step)
    assert step and low is not None
    decimals = max(-math.floor(math.log10(step)), len(f"{step:.10g}".partition(".")[2]), 0)
    value = low if bound.value is None else float(bound.value)
    label = f"{control.group}: {control.label}" if control.group else control.label
    attributes = {"min": low, "max": high, "step": step, "value": value, "aria-label": label}
    return [
        html.Div(html.Span(control.label, title=control.help or None), className="bd-slider-label"),
        html.Div(**marks(range=json.dumps(attributes), decimals=decimals, low=control.low, high=control.high)),
    ]
