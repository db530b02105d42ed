"""The Data page's lists of studies."""

from collections.abc import Iterable

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.data.kinds import KINDS
from birddash.service import StudyEntry, Visit
from birddash.service.text import day_of
from birddash.view.data_page import plots_link
from birddash.view.forms import TEXT_BUTTON, dialog_button, form, labelled, marks, text_box


def study_button(label: str, verb: str, ref: str, name: str, style: str = TEXT_BUTTON, **then: object) -> Component:
    return form(f"studies/{ref}/{verb}", (), label, style, f": {name}", **then)


def rename_and_delete(ref: str, name: str, description: str, shown: str, style: str = TEXT_BUTTON) -> list[Component]:
    """`shown` is the study in the address, which must not stay there once it is deleted."""
    fields = [
        text_box("Name", "name", name, required=True, maxLength=200),
        labelled("Description", dcc.Textarea(description, name="description", rows=3, maxLength=2000)),
    ]
    rename = form(f"studies/{ref}/rename", fields, "Save", body={"was": [name, description]})
    said = f"{name} is deleted. For 30 days you can restore it under “Recently deleted”."
    then = link(tab="", study="" if shown.partition(".")[0] == ref.partition(".")[0] else None)
    return [
        dialog_button("Rename", "Rename the study", rename, style, f": {name}"),
        study_button("Delete", "delete", ref, name, style, said=said, link=then),
    ]


def own_studies(entries: list[StudyEntry], shown: str) -> Component | None:
    own = [entry for entry in entries if entry.group == "Your studies"]
    return _section("Your studies", "", own, shown) if own else None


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
                study_button("Restore", "undelete", entry.ref, entry.name, said=f"{entry.name} is restored."),
                _erase(entry) if owner else None,
            ]
        )
        for entry in entries
    ]
    return html.Details([html.Summary(f"Recently deleted ({len(rows)})"), html.Ul(rows)], className="bd-deleted")


def _erase(entry: StudyEntry) -> Component:
    question = f"Erase {entry.name}? All its versions go, and cannot be brought back."
    return study_button(
        "Erase for good", "erase", entry.ref, entry.name, confirm=question, said=f"{entry.name} is erased."
    )


def _section(title: str, intro: str, entries: Iterable[StudyEntry], shown: str = "") -> Component:
    head = [html.H2(title), html.P(intro, className="bd-muted") if intro else None]
    return html.Section(
        [*head, html.Div([_entry(entry, shown) for entry in entries], className="bd-entries")], className="bd-shelf"
    )


def _entry(entry: StudyEntry, shown: str) -> Component:
    def leading(label: str, href: str, style: str) -> Component:
        return html.A(label, href=href, className=style, **marks(label=f"{label}: {entry.name}"))

    details = link("data", study=entry.ref, tab="study")
    actions = [
        leading("Plots", plots_link(entry.ref, entry.kinds), "bd-button"),
        leading("Edit data" if entry.editable else "Data", details, "bd-button bd-quiet"),
    ]
    if entry.editable:
        actions += rename_and_delete(entry.ref, entry.name, entry.description, shown)
    badge = html.Span("Simulated", className="bd-badge") if entry.simulated else None
    return html.Article(
        [
            html.Div([html.H3(entry.name), badge], className="bd-card-head"),
            html.P(entry.description) if entry.description else None,
            html.P(" · ".join(KINDS[kind].label for kind in KINDS if kind in entry.kinds), className="bd-source"),
            html.Div(actions, className="bd-row"),
        ],
        className="bd-entry",
        **marks(study=entry.ref),
    )
