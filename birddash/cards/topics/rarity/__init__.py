from typing import Any

from birddash.cards.card import Card

CARDS: tuple[Card[Any, Any], ...] = ()
