"""Do neighbouring populations move together?"""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.synchrony.all_species import ALL_CURVES, SLOPES
from birddash.cards.topics.synchrony.one_species import BY_DISTANCE, BY_SIZE

CARDS: tuple[Card[Any, Any], ...] = (BY_SIZE, BY_DISTANCE, ALL_CURVES, SLOPES)
