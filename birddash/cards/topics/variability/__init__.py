from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.cards.topics.variability.simulated import REFIT, SIMULATED_POPULATION, YEARS_NEEDED
from birddash.cards.topics.variability.stationary import CV_SIDE_BY_SIDE, GROWTH_MODELS, STATIONARY_CV

CARDS: tuple[Card[Any, Any], ...] = (
    STATIONARY_CV,
    GROWTH_MODELS,
    DENSITY_DEPENDENCE,
    CV_SIDE_BY_SIDE,
    SIMULATED_POPULATION,
    YEARS_NEEDED,
    REFIT,
)
