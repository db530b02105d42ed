from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.climate.checks import BACKTEST, HINDCAST, NOISE
from birddash.cards.topics.climate.fans import FAN, SIDE_BY_SIDE
from birddash.cards.topics.climate.models import MODELS, RESPONSE, VARIABLES
from birddash.cards.topics.climate.outlook import RISK, SHARES

CARDS: tuple[Card[Any, Any], ...] = (
    FAN,
    MODELS,
    SIDE_BY_SIDE,
    RISK,
    SHARES,
    RESPONSE,
    VARIABLES,
    NOISE,
    HINDCAST,
    BACKTEST,
)
