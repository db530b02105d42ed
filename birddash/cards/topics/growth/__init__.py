"""Which rates drive growth, at which density?"""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.growth.curves import ELASTICITY, GROWTH_RATE, RATES, SLOPE, VARIANCE
from birddash.cards.topics.growth.settings import slider_settings
from birddash.cards.topics.growth.simulated import SIMULATED_CV, SIMULATED_PATHS

__all__ = ["CARDS", "slider_settings"]

CARDS: tuple[Card[Any, Any], ...] = (GROWTH_RATE, SLOPE, ELASTICITY, VARIANCE, RATES, SIMULATED_PATHS, SIMULATED_CV)
