"""One study on the Data page: its tables, a form for this season's count, and its history."""

from datetime import UTC, datetime
from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State, link
from birddash.data import Study
from birddash.service import Version, Visit
from birddash.view.data_page import plots_link
from birddash.view.forms import TEXT_BUTTON

from .count_form import count_form
from .lookups import study_lookups
from .study_lists import rename_and_delete, study_button
from .study_tables import study_tables
from .upload import upload

_VERSIONS_SHOWN = 8
_DETAILS = "?study={ref}&tab=study"


def study_details(visit: Visit, ref: str, state: State) -> list[Component | None]:
    study, stored = visit.study(ref), not ref.startswith(("example-", "library-"))
    history = visit.history(ref) if stored else []
    may_edit, newest = visit.may_edit(ref), history[0].ref if history else ref
    editable = may_edit and ref == newest
    side = [
        count_form(study, ref) if editable else None,
        _history(history, ref, may_edit) if history else None,
    ]
    older: list[Any] = ["You are looking at an earlier version. ", html.A("Open the newest", href=link(study=newest))]
    return [
        html.A("← All data", href=link(tab="", table=""), className="bd-back"),
        _heading(study, ref, may_edit, visit.can_edit and not stored),
        html.P(older, className="bd-refusal") if ref != newest else None,
        html.Div(
            [
                study_tables(study, ref, state.get("table", ""), editable, visit.services.config.path_prefix),
                html.Div(side, className="bd-side") if history else None,
            ],
            className="bd-details",
        ),
        study_lookups(visit, ref, state) if editable else None,
        upload(visit, visit.studies(), ref, adding=True) if editable else None,
    ]


def _heading(study: Study, ref: str, may_edit: bool, may_copy: bool) -> Component:
    quiet, plots = "bd-button bd-quiet", plots_link(ref, study.datasets)
    actions: list[Component] = [] if plots.startswith("data?") else [html.A("Plots", href=plots, className="bd-button")]
    if may_edit:
        actions += rename_and_delete(ref, study.name, study.description, ref, quiet)
    if may_copy:
        said = "The copy is among your studies."
        actions.append(study_button("Save a copy to edit", "copy", ref, study.name, quiet, said=said, link=_DETAILS))
    badge = html.Span("Simulated", className="bd-badge") if study.simulated else None
    lacking = "The analyses also need counts of the population: add them below." if plots.startswith("data?") else ""
    about = html.P([badge, study.description or (lacking if may_edit else "")])
    return html.Div(
        [html.Div([html.H1(study.name), about]), html.Div(actions, className="bd-row")], className="bd-heading"
    )


def _history(history: list[Version], shown: str, may_edit: bool) -> Component:
    items = [_version(each, shown, history[0], may_edit) for each in history[:1000]]
    recent, earlier = items[:_VERSIONS_SHOWN], items[_VERSIONS_SHOWN:]
    folded = html.Details([html.Summary(f"{len(earlier)} earlier"), html.Ol(earlier)]) if earlier else None
    return html.Section([html.H2("History"), html.Ol(recent), folded], className="bd-box bd-history")


def _version(version: Version, shown: str, newest: Version, may_edit: bool) -> Component:
    when, name = datetime.fromtimestamp(version.time, UTC), f"Version {version.number}"
    title = html.Strong(name) if version.ref == shown else html.A(name, href=link(study=version.ref, tab="study"))
    time = html.Time(f"{when:%d %b %Y, %H:%M} UTC", dateTime=when.isoformat(timespec="seconds"))
    then = {
        "said": f"{name} is restored, as the newest version.",
        "link": _DETAILS,
        "discards": shown.partition(".")[0],
    }
    restore = study_button("Restore", "restore", version.ref, name, TEXT_BUTTON, body={"newest": newest.number}, **then)
    return html.Li(
        [
            html.Div([title, restore if may_edit and version is not newest else None]),
            html.P([time, f" · {version.author}" if version.author else ""], className="bd-muted"),
            html.P(". ".join(filter(None, [version.changes, version.note]))),
        ]
    )
