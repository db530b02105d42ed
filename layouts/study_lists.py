"""The Data page's lists of studies."""

from collections.abc import Iterable
from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.data.kinds import KINDS
from birddash.service import StudyEntry, Visit
from birddash.service.text import day_of
from birddash.view.data_page import plots_link


def study_button(label: str, verb: str, ref: str, name: str, style: str = "bd-text-button", **more: str) -> Component:
    """A button for assets/studies.js."""
    facts: dict[str, Any] = {"data-action": "study", "data-verb": verb, "data-ref": ref, "data-name": name}
    facts |= {"aria-label": f"{label}: {name}", **{f"data-{key}": value for key, value in more.items()}}
    return html.Button(label, className=style, **facts)


def own_studies(entries: list[StudyEntry]) -> Component | None:
    own = [entry for entry in entries if entry.group == "Your studies"]
    return _section("Your studies", "", own) if own else None


def offered_studies(entries: list[StudyEntry]) -> list[Component]:
    intros = {"Library": "The files that this site offers.", "Examples": "Simulated, so that the truth is known."}
    groups = {group: [entry for entry in entries if entry.group == group] for group in intros}
    return [_section(group, intros[group], found) for group, found in groups.items() if found]


def deleted_studies(visit: Visit) -> Component | None:
    entries = visit.deleted() if visit.can_edit else []
    if not entries:
        return None
    owner = visit.workspace is not None and visit.workspace.role == "owner"
    rows = [
        html.Li(
            [
                html.Span([html.Strong(entry.name), f" can be restored until {day_of(entry.erased_at or 0)}."]),
                study_button("Restore", "undelete", entry.ref, entry.name),
                study_button("Erase for good", "erase", entry.ref, entry.name) if owner else None,
            ]
        )
        for entry in entries
    ]
    return html.Details([html.Summary(f"Recently deleted ({len(rows)})"), html.Ul(rows)], className="bd-deleted")


def _section(title: str, intro: str, entries: Iterable[StudyEntry]) -> Component:
    head = [html.H2(title), html.P(intro, className="bd-muted") if intro else None]
    return html.Section(
        [*head, html.Div([_entry(entry) for entry in entries], className="bd-entries")], className="bd-shelf"
    )


def _entry(entry: StudyEntry) -> Component:
    def leading(label: str, href: str, style: str) -> Component:
        named: dict[str, Any] = {"aria-label": f"{label}: {entry.name}"}
        return html.A(label, href=href, className=style, **named)

    details = link("data", study=entry.ref, tab="study")
    actions = [
        leading("Plots", plots_link(entry.ref, entry.kinds), "bd-button"),
        leading("Edit data" if entry.editable else "Data", details, "bd-button bd-quiet"),
    ]
    if entry.editable:
        actions += [
            study_button("Rename", "rename", entry.ref, entry.name, description=entry.description),
            study_button("Delete", "delete", entry.ref, entry.name),
        ]
    badge = html.Span("Simulated", className="bd-badge") if entry.simulated else None
    facts: dict[str, Any] = {"data-study": entry.ref}
    return html.Article(
        [
            html.Div([html.H3(entry.name), badge], className="bd-card-head"),
            html.P(entry.description) if entry.description else None,
            html.P(" · ".join(KINDS[kind].label for kind in KINDS if kind in entry.kinds), className="bd-source"),
            html.Div(actions, className="bd-row"),
        ],
        className="bd-entry",
        **facts,
    )
