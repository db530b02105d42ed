"""What a share link opens: its cards, and nothing else of the study."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.cards.topic import Page
from birddash.data import Study
from birddash.service import Shared, current_visit
from birddash.service.text import day_of
from birddash.serving.sharing import allowed_state, shown_cards
from birddash.serving.studies import ALL_MINE, open_study
from birddash.topics.registry import cards_named
from birddash.view.board import board


def shared_view(page: Page, asked: State) -> tuple[list[Component], State]:
    """The content, and the settings that go into the address."""
    visit = current_visit()
    shared, state = visit.shared, allowed_state(visit, asked)
    assert shared
    study, cards = open_study(visit, state), [card.id for card in shown_cards(shared)]
    badge = html.Span("Simulated", className="bd-badge") if study.simulated else None
    about = html.P([html.Span("Shared view", className="bd-badge bd-calm"), badge, _about(shared, study)])
    withheld = html.P("This link leaves out what shows where the sites lie.", className="bd-intro")
    allows: dict[str, Any] = {"data-shared": "downloads" if shared.downloads else "no-downloads"}
    content = [
        html.Div(html.Div([html.H1(page.question), about]), className="bd-heading"),
        withheld if len(cards) < len(cards_named(shared.cards)) else None,
        board(study, state, cards, only=None if shared.adjustable else (), shared=True),
    ]
    return [html.Div(content, **allows)], {} if "study" in asked else state


def _about(shared: Shared, study: Study) -> str:
    visit = current_visit()
    one = f"{visit.study(shared.refs[0]).name}, version {shared.refs[0].partition('.')[2]}"
    what = one if len(shared.refs) == 1 else f"{len(shared.refs)} studies"
    by = f" by {shared.author}" if shared.author else ""
    terms = "Changing a setting affects only your screen." if shared.adjustable else "It is read-only."
    fits = study.description if shared.state["study"] == ALL_MINE else ""
    return f"{what}, shared{by} on {day_of(shared.created_at)}. {terms} {fits}".strip()
