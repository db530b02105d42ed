"""What a share link shows of the cards, and what it withholds."""

from collections.abc import Sequence
from typing import Any

from birddash.cards.address import State
from birddash.cards.card import Analysis, Card
from birddash.service import AccessError, Shared, Visit
from birddash.topics.registry import CARDS

_NOT_SHARED = "This link opens only the view that was shared."


def allowed_state(visit: Visit, state: State) -> State:
    """The settings to use. A link that was just opened names no study, and gets those that were saved."""
    shared = visit.shared
    if shared is None:
        return state
    if shared.adjustable and "study" in state:
        return {**state, "study": shared.state["study"]}
    return shared.state


def shown_cards(shared: Shared) -> Sequence[Card[Any]]:
    cards = (CARDS[card_id] for card_id in shared.cards if card_id in CARDS)
    return [card for card in cards if shared.coordinates or not card.reveals_sites]


def check_card(visit: Visit, card: Card[Any], download: bool = False) -> None:
    if visit.shared and card not in shown_cards(visit.shared):
        raise AccessError(_NOT_SHARED)
    if visit.shared and download and not visit.shared.downloads:
        raise AccessError("This link does not include downloads.")


def check_analysis(visit: Visit, analysis: Analysis[Any, Any]) -> None:
    if visit.shared and not any(analysis in card.analysis.chain() for card in shown_cards(visit.shared)):
        raise AccessError(_NOT_SHARED)
