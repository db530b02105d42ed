"""The frame of a card. assets/cards.js fills it with the answer, the figure and the table."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.cards.card import MONTHLY_CLIMATE, Card, Method
from birddash.data import Study
from birddash.data.kinds import KINDS
from birddash.data.weather.series import CREDIT
from birddash.view.forms import QUIET, form, labelled, marks, menu, text_box
from birddash.view.weather_credit import linked_credit

_LOOKUPS = (
    ("Look up the species", "name-species", {"life_history"}),
    ("Get the weather for its place", "give-place", {"climate", MONTHLY_CLIMATE}),
)


def card_frame(
    card: Card[Any], study: Study, controls: Sequence[Component], alone: bool, fold: str, with_actions: bool
) -> Component:
    """`fold` is the title of the fold that hides it, if any."""
    lacking = card.lacking(study)
    classes = "bd-card" + (" bd-wide" if card.wide and not lacking else " bd-alone" if alone else "")
    place: dict[str, Any] = {
        "hidden": bool(fold),
        "data-under": fold,
        "data-names": " ".join([card.id, *card.replaces]),
    }
    if lacking:
        content = [html.H2(card.question), _what_is_needed(card, study, lacking)]
        return html.Section(content, className=classes, **place, **marks(lacking=card.id))
    attributes: dict[str, Any] = {
        **place,
        "data-card": card.id,
        "data-analysis": card.analysis.name,
        "data-settings": " ".join(sorted(card.setting_names())),
        "data-status": "loading",
        "data-credit": " ".join(card.credits(study)),
        "data-downloads": "\n".join(card.downloads),
    }
    badge = html.Span("Simulated", className="bd-badge") if study.simulated else None
    return html.Section(
        [
            html.Div([html.H2(card.question), badge], className="bd-card-head"),
            html.P(className="bd-answer"),
            html.Div(className="bd-status", role="status"),
            html.Div(className="bd-figure" if card.figure else "bd-table"),
            html.Div(controls, className="bd-card-controls") if controls else None,
            *(_action(card, number, study) for number in range(len(card.actions)) if with_actions),
            html.Div(className="bd-notes"),
            _weather_credit(card, study),
            html.Div(className="bd-card-foot"),
            _method(card.method),
        ],
        className=classes,
        **attributes,
    )


def _weather_credit(card: Card[Any], study: Study) -> Component | None:
    """Its licence asks for credit wherever the weather is shown, and a card may be presented or shared alone."""
    shown = {"climate", MONTHLY_CLIMATE} & set(card.needs) and CREDIT in study["climate"].source
    return html.Small(linked_credit(f"{CREDIT}.")) if shown else None


def _action(card: Card[Any], number: int, study: Study) -> Component:
    action, fields = card.actions[number], []
    for name, control in action.asks.controls().items() if action.asks else ():
        assert action.asks
        default = action.asks.model_fields[name].default
        if control.options:
            fields.append(labelled(control.label, menu(control.options(study), default, name=name), control.help))
        else:
            value = "" if default is None else str(default)
            fields.append(text_box(control.label, name, value, control.help, placeholder=control.placeholder))
    route = f"cards/{card.id}/actions/{number}"
    return html.Div(
        form(route, fields, action.label, QUIET, address=True, confirm=action.confirm),
        className="bd-action",
        hidden=True,
    )


def _method(method: Method) -> Component:
    fold: dict[str, Any] = {"data-fold": "method"}
    return html.Div(
        [
            html.P(method.text),
            *(html.P(equation, className="bd-equation") for equation in method.equations),
            *(html.P(paper, className="bd-source") for paper in method.papers),
        ],
        className="bd-fold",
        hidden=True,
        **fold,
    )


def _what_is_needed(card: Card[Any], study: Study, lacking: Sequence[str]) -> Component:
    kinds = set() if study.simulated else {kind for need in lacking for kind in need.split("|")}
    lookups = [
        html.A(label, href=link("data", tab="study", ask=panel), className="bd-button")
        for label, panel, gives in _LOOKUPS
        if kinds & gives
    ]
    if "survey" in study and any("counts" in need.split("|") for need in lacking):
        lookups.insert(0, html.A("Use the survey's index", href=link("trend", tab="index"), className="bd-button"))
    return html.Div(
        [
            html.P("This study does not have the data for that. It needs:"),
            html.Ul([html.Li(" or ".join(map(_describe, need.split("|")))) for need in lacking]),
            html.Div(
                [
                    *lookups,
                    html.A("Add a file", href=link("data"), className=QUIET if lookups else "bd-button"),
                    html.A(
                        "See an example", href=link(study=f"example-{card.example}"), className="bd-button bd-quiet"
                    ),
                ],
                className="bd-row",
            ),
        ],
        className="bd-empty",
    )


def _describe(kind: str) -> str:
    if kind == MONTHLY_CLIMATE:
        return "Monthly weather (year, month, and a column for each variable)"
    columns = ", ".join(column.name for column in KINDS[kind].columns if column.required)
    typical = {
        "counts": "year, count",
        "sites": "site, latitude, longitude",
        "life_history": "species, age_at_maturity, adult_survival",
        "rates": "fledglings and survivals by population",
        "climate": "year, and a column for each variable",
        "m_array": "age, release_year, a column for each later year, never_seen",
        "tree": "a Newick file",
    }
    return f"{KINDS[kind].label} ({typical.get(kind, columns)})"
