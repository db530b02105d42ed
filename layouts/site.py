"""All pages, and how an address becomes one of them."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State, link
from birddash.cards.topic import Page, Tab
from birddash.data import DataError, Study
from birddash.service import LoginNeeded, current_visit
from birddash.serving.studies import ALL_MINE, open_study, study_ref
from birddash.topics.registry import CARDS, TABS
from birddash.view.board import board
from birddash.view.page import Page as OwnPage

from . import data, glossary, lessons, people
from .heading import heading
from .shared import shared_view

_OVERVIEW, *_OTHERS = TABS
NAVIGATION = (_OVERVIEW, data.PAGE, *_OTHERS, lessons.PAGE)
PAGES = {page.path: page for page in (*NAVIGATION, glossary.PAGE, *people.PAGES)}


def draw_page(path: str, state: State, visit_number: int) -> Component:
    page = PAGES.get(path)
    pins: State = {}
    try:
        if page is None:
            raise DataError("There is no page at this address.")
        if current_visit().shared:
            content, pins = shared_view(page, state)
        elif isinstance(page, OwnPage):
            content, pins = [page.body(state)], page.pins(state)
        else:
            page = _page_with(state.get("tab"), page)
            if page.opening and not state.get("study"):
                state = {**state, "study": f"example-{page.opening}"}
            content, pins = _card_page(page, state), _pinned_version(state)
    except LoginNeeded as refusal:
        wanted = urlencode({"next": f"{path}?{urlencode(state)}"})
        content = _refusal("Log in to see this", str(refusal), "Log in", f"./login?{wanted}")
    except DataError as refusal:
        content = _refusal("This cannot be shown", str(refusal), "Go to the overview", "./")
    facts: dict[str, Any] = {"data-title": page.title if page else "Not found", "data-pins": json.dumps(pins)}
    facts["data-path"] = page.path if page else path
    # A new id each time makes React build the page afresh, which is the scripts' cue to fill it.
    return html.Div(content, id=f"view-{visit_number}", className="bd-view", **facts)


def _page_with(tab_name: str | None, asked: Page) -> Page:
    """A saved address may name a tab that now stands on another page."""
    holding = (page for page in (asked, *TABS) if any(tab_name in (tab.id, *tab.replaces) for tab in TABS[page]))
    return next(holding, asked)


def _card_page(page: Page, state: State) -> list[Component]:
    visit = current_visit()
    study = open_study(visit, state)
    tabs = TABS[page]
    tab = _chosen_tab(tabs, study, state)
    unchosen = {name: value for name, value in state.items() if name != "population"}
    instead = tab.instead(study, state)
    left_the_whole = "population" in state and tab.instead(study, unchosen) != instead
    return [
        heading(page, study, study_ref(visit, state)),
        *([html.P(html.A("← All populations", href=link(population="")), className="bd-intro")] * left_the_whole),
        *([_tab_bar(tabs, tab)] if len(tabs) > 1 else []),
        *([html.P(tab.intro, className="bd-intro")] if tab.intro else []),
        board(study, state, instead or tab.card_ids, folded=len(tab.folded), paper=len(tab.paper)),
    ]


def _chosen_tab(tabs: Sequence[Tab], study: Study, state: State) -> Tab:
    """The one that the address names, or else the first that suits the study."""
    named = (tab for tab in tabs if state.get("tab") in (tab.id, *tab.replaces))
    answerable = [tab for tab in tabs if not all(CARDS[card].lacking(study) for card in tab.card_ids)]
    return next(chain(named, (tab for tab in answerable if tab.opens(study, state)), answerable, tabs))


def _pinned_version(state: State) -> dict[str, str]:
    ref = state.get("study")
    return {"study": current_visit().pinned(ref)} if ref and ref != ALL_MINE else {}


def _tab_bar(tabs: Sequence[Tab], chosen: Tab) -> Component:
    current: dict[str, Any] = {"aria-current": "true"}
    name: dict[str, Any] = {"aria-label": "Parts of this page"}
    links = [html.A(tab.title, href=link(tab=tab.id), **(current if tab is chosen else {})) for tab in tabs]
    return html.Nav(links, className="bd-tabs", **name)


def _refusal(title: str, reason: str, label: str, href: str) -> list[Component]:
    return [
        html.Div(html.H1(title), className="bd-heading"),
        html.P(reason, className="bd-refusal"),
        html.P(html.A(label, href=href, className="bd-button")),
    ]
