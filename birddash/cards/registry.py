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

_TOPICS = {
    "Variability": variability.CARDS,
    "Regulation": regulation.CARDS,
    "Life history": growth.CARDS,
    "Vital rates from field data": vital_rates.CARDS,
    "Synchrony": synchrony.CARDS,
    "Rarity": rarity.CARDS,
    "Climate": climate.CARDS,
    "Climate and age structure": age_structured.CARDS,
    "Comparison across species": compare.CARDS,
}

CARDS: dict[str, Card[Any, Any]] = {card.id: card for cards in _TOPICS.values() for card in cards}
TOPICS = {card.id: topic for topic, cards in _TOPICS.items() for card in cards}
ANALYSES: dict[str, Analysis[Any, Any]] = {
    analysis.name: analysis for card in CARDS.values() for analysis in card.analysis.chain()
}

if len(CARDS) != sum(map(len, _TOPICS.values())):
    raise ValueError("Two cards have the same id.")
