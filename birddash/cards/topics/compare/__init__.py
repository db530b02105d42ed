"""How do species differ?"""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.compare import curves, explore, generation_time, populations, variability

CARDS: tuple[Card[Any, Any], ...] = (
    *generation_time.CARDS,
    *variability.CARDS,
    *curves.CARDS,
    *explore.CARDS,
    *populations.CARDS,
)
