from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.climate.fans import FAN, SIDE_BY_SIDE

CARDS: tuple[Card[Any, Any], ...] = (FAN, SIDE_BY_SIDE)
