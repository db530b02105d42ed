"""The top of a page of cards: its question, and the choice of study."""

import json
from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.cards.topic import Page
from birddash.data import Study
from birddash.service import StudyEntry, current_visit
from birddash.serving.studies import ALL_MINE, ALL_MINE_NAME
from birddash.view.forms import labelled, marks, menu
from birddash.view.weather_fetch import fetch_news

from .next_steps import next_steps

_WAYS_IN = ("overview", "trend")  # where an upload of counts or a survey lands


def heading(page: Page, study: Study, ref: str) -> Component:
    visit = current_visit()
    entries = visit.studies()
    ref = ref if ref == ALL_MINE else visit.pinned(ref)
    editable = ref in (each.ref for each in entries if each.editable)
    badge = html.Span("Simulated", className="bd-badge") if study.simulated else None
    about = html.P([badge, study.description or study.name, *_newer_version(ref, entries)])
    return html.Div(
        [
            html.Div([html.H1(page.question), about, fetch_news(visit, ref) if editable else None]),
            html.Div(
                [_study_choice(study, ref, entries), _button("Share", "share"), _button("Report", "report")],
                className="bd-study",
            ),
            next_steps(study) if page.path in _WAYS_IN and editable else None,
        ],
        className="bd-heading",
    )


def _button(label: str, name: str) -> Component:
    return html.Button(label, className="bd-button bd-quiet", **marks(action=name))


def _newer_version(ref: str, entries: list[StudyEntry]) -> list[Any]:
    study_id, _, version = ref.partition(".")
    newest = next((entry.ref for entry in entries if entry.ref.startswith(f"{study_id}.")), ref)
    if newest == ref:
        return []
    return [f" · This is version {version}. ", html.A("Open the newest", href=link(study=newest))]


def _study_choice(study: Study, ref: str, entries: list[StudyEntry]) -> Component:
    groups: dict[str, dict[str, str]] = {}
    for entry in entries:
        groups.setdefault(entry.group.replace("Examples", "Examples (simulated)"), {})[entry.ref] = entry.name
    if "Your studies" in groups:
        groups["Your studies"][ALL_MINE] = ALL_MINE_NAME
    if not any(ref in names for names in groups.values()):
        groups = {
            "Shown": {ref: f"{study.name}, version {ref.partition('.')[2]}" if "." in ref else study.name}
        } | groups
    facts = json.dumps({"name": "study", "value": ref, "resets": []})
    return html.Div(labelled("Study", menu(groups, ref)), className="bd-field", **marks(setting="study", facts=facts))
