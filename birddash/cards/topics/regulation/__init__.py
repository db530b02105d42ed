from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.regulation.cards import AUTOREGRESSION, REGULATION_TERMS, REGULATION_VARIANCES, RETURN_TIME

CARDS: tuple[Card[Any, Any], ...] = (RETURN_TIME, AUTOREGRESSION, REGULATION_VARIANCES, REGULATION_TERMS)
