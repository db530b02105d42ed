"""Which local populations will vanish?"""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.rarity.across_species import ACROSS_SPECIES
from birddash.cards.topics.rarity.disappearance import BY_LAST_COUNT, REPORT_CARD
from birddash.cards.topics.rarity.model_tables import MODEL_TABLES
from birddash.cards.topics.rarity.one_plot import FORECAST, PRIORS
from birddash.cards.topics.rarity.sites import MAP, PLOTS
from birddash.cards.topics.rarity.variance import BY_SIZE, NOISE, SPLIT

CARDS: tuple[Card[Any, Any], ...] = (
    *(FORECAST, PRIORS, MAP, PLOTS),
    *(BY_SIZE, SPLIT, NOISE, REPORT_CARD, BY_LAST_COUNT),
    ACROSS_SPECIES,
    *MODEL_TABLES,
)
