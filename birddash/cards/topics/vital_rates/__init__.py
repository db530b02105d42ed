"""What do nests, ringed young and recaptured adults say of the vital rates?"""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.vital_rates.checks import CONVERGENCE, PREDICTIONS, PRIORS
from birddash.cards.topics.vital_rates.curves import ELASTICITY, GROWTH_RATE, SLOPE, VARIANCE
from birddash.cards.topics.vital_rates.rates import BY_DENSITY, BY_YEAR, LACK

__all__ = ["BY_DENSITY", "BY_YEAR", "CARDS", "CONVERGENCE", "LACK", "PREDICTIONS"]

CARDS: tuple[Card[Any, Any], ...] = (
    BY_DENSITY,
    BY_YEAR,
    LACK,
    GROWTH_RATE,
    SLOPE,
    ELASTICITY,
    VARIANCE,
    PRIORS,
    PREDICTIONS,
    CONVERGENCE,
)
