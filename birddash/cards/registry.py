"""All cards and analyses, by name."""

from typing import Any

from birddash.cards.card import Analysis, Card
from birddash.cards.topics import (
    age_structured,
    climate,
    compare,
    growth,
    rarity,
    regulation,
    synchrony,
    variability,
    vital_rates,
)

_TOPICS = (variability, regulation, growth, vital_rates, synchrony, rarity, climate, age_structured, compare)

CARDS: dict[str, Card[Any, Any]] = {card.id: card for topic in _TOPICS for card in topic.CARDS}
ANALYSES: dict[str, Analysis[Any, Any]] = {
    analysis.name: analysis for card in CARDS.values() for analysis in card.analysis.chain()
}

if len(CARDS) != sum(len(topic.CARDS) for topic in _TOPICS):
    raise ValueError("Two cards have the same id.")
