"""The Data page: what there is to choose from, and one study's own tables."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State, link
from birddash.data import DataError
from birddash.service import AccessError, current_visit
from birddash.serving.studies import ALL_MINE, study_ref
from birddash.view.page import Page

from .catalogue import catalogue
from .lookups import any_bird
from .study_details import study_details
from .study_lists import deleted_studies, offered_studies, own_studies
from .upload import upload


def _body(state: State) -> Component:
    visit = current_visit()
    if visit.shared:
        raise AccessError("This link opens only the view that was shared.")
    ref = study_ref(visit, state)
    if state.get("tab") == "study" and ref != ALL_MINE:
        return html.Div(study_details(visit, visit.pinned(ref), state), className="bd-data")
    entries = visit.studies()
    intro = "Bring your files as they are, open a public data set, or try a simulated bird."
    return html.Div(
        [
            html.Div(html.Div([html.H1(PAGE.question), html.P([intro, *_shown_study(ref)])]), className="bd-heading"),
            upload(visit, entries, ref),
            own_studies(entries, ref),
            deleted_studies(visit),
            any_bird(),
            catalogue(state),
            *offered_studies(entries),
        ],
        className="bd-data",
    )


def _shown_study(ref: str) -> list[Any]:
    try:
        name = current_visit().study(ref).name
    except DataError:
        return []
    return [" The plots now show ", html.A(name, href=link(tab="study")), "."]


def _pins(state: State) -> State:
    pinned = state.get("tab") == "study" and state.get("study", ALL_MINE) != ALL_MINE
    return {"study": current_visit().pinned(state["study"])} if pinned else {}


PAGE = Page("data", "Data", "What do I have?", body=_body, pins=_pins)
