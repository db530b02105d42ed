"""The parts of forms and dialogs. assets/forms.js sends a form's fields to its route, and shows the outcome."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlsplit

from dash import dcc, html
from dash.development.base_component import Component

from birddash.service.errors import LoginNeeded
from birddash.service.guards import LOOPBACK

QUIET, TEXT_BUTTON = "bd-button bd-quiet", "bd-text-button"
_ARIA = ("label", "current", "expanded", "checked")


def marks(**values: object) -> dict[str, Any]:
    """Attributes for scripts and screen readers: aria-NAME where there is one, and else data-NAME."""
    return {f"{'aria' if name in _ARIA else 'data'}-{name}": value for name, value in values.items()}


def labelled(label: str, control: Component, hint: str = "") -> Component:
    return html.Div([html.Label([html.Span(label), control]), hint and html.Small(hint)], className="bd-labelled")


def text_box(label: str, name: str, value: str = "", hint: str = "", **properties: Any) -> Component:
    return labelled(label, dcc.Input(value, name=name, **properties), hint)


def menu(options: Mapping[str, Any], chosen: object, **properties: Any) -> Component:
    """The browser's own list. An option whose label is a mapping is a group of options."""

    def items(labels: Mapping[str, Any]) -> list[Component]:
        return [
            html.Option(label, value=key, selected=key == chosen)
            if isinstance(label, str)
            else html.Optgroup(items(label), label=key)
            for key, label in labels.items()
        ]

    return html.Select(items(options), **properties)


def refusal(reason: object) -> Component:
    # In another tab, so that what was typed in this one stays.
    log_in = html.A("Log in, then try again here.", href="./login", target="_blank")
    words: Any = [f"{reason} ", log_in] if isinstance(reason, LoginNeeded) else str(reason)
    return html.P(words, className="bd-refusal", role="alert")


def aside(*content: Any) -> Component:
    return html.P(list(content), className="bd-muted")


def form(
    route: str,
    fields: Sequence[Component | None],
    label: str,
    style: str = "bd-button",
    about: str = "",
    **then: object,
) -> Component:
    """Fields and a button that posts them, as JSON, to a route below /api. With no fields, it is that button alone.

    A field named "a.b" is sent as {"a": {"b": ...}}. `about` completes the button's name for screen readers.
    If the route refuses, the form says why and keeps what was typed. It may also reply with a `question`, the label
    `agree` of a button, and what that button then adds to the body, `agreed`. Otherwise the page is drawn again.

    `then` may hold:
    body      further values to send
    method    in place of POST
    confirm   a question to ask first
    said      what to tell the user afterwards, unless the reply has `message`
    link      where to go afterwards, unless the reply has `link`; {ref} stands for the reply's `ref`
    load      an address to load afresh, so that nothing stays in memory
    login     true to check that the browser kept the login
    waiting   what to show meanwhile
    discards  the id of a study whose unsaved edits this ends, once the user agrees
    address   true to add the address's settings to the route
    remember  the fields that keep their values for the next entry
    """
    button = html.Button(label, className=style, **marks(label=f"{label}{about}") if about else {})
    facts = marks(form=json.dumps({"route": route, **then}))
    return html.Form([*fields, button], className="bd-form" if fields else "bd-lone", method="post", **facts)


def dialog(title: str, content: Any, **properties: Any) -> Component:
    head = html.Div(
        [html.H2(title), html.Button("Close", className=TEXT_BUTTON, **marks(action="close"))], className="bd-card-head"
    )
    return html.Dialog([head, content], className="bd-modal", **marks(label=title), **properties)


def dialog_button(label: str, title: str, content: Component, style: str = QUIET, about: str = "") -> Component:
    opener = html.Button(label, className=style, **marks(action="dialog", label=f"{label}{about}"))
    return html.Div([opener, dialog(title, content)], className="bd-lone")


def link_box(url: str, note: str) -> Component:
    """A link to copy."""
    local = urlsplit(url).hostname in LOOPBACK
    warning = "This address opens only on this computer. To reach others, host birddash, or start it with --classroom."
    box = html.Label([html.Span("Link", className="bd-unseen"), dcc.Input(url, readOnly=True)])
    copy = html.Button("Copy", type="button", className="bd-button", autoFocus=True, **marks(action="copy"))
    return html.Div(
        [box, copy, html.Small(note), html.Small(warning) if local else None], className="bd-link-box", role="status"
    )
