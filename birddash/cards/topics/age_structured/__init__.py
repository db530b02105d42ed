"""From ringing records to a forecast: the cards of the age-structured climate model, step by step."""

from typing import Any

from birddash.cards.card import Card
from birddash.cards.topics.age_structured.curves import BY_CLIMATE, LIFE_CYCLE, REFIT
from birddash.cards.topics.age_structured.fans import FAN, HINDCAST, PARTS
from birddash.cards.topics.age_structured.integrated import CHECKS, CONVERGENCE, NUMBERS, RATES
from birddash.cards.topics.age_structured.ranking import INTERACTION, RANKING
from birddash.cards.topics.age_structured.regulation import RECOVERY, REGULATION
from birddash.cards.topics.age_structured.winter import CLAIMS, HARD_WINTER

FIT_CARDS: tuple[Card[Any, Any], ...] = (NUMBERS, RATES, CHECKS, CONVERGENCE)
MODEL_CARDS: tuple[Card[Any, Any], ...] = (RANKING, INTERACTION, BY_CLIMATE, REFIT)
DYNAMICS_CARDS: tuple[Card[Any, Any], ...] = (LIFE_CYCLE, REGULATION, RECOVERY, HINDCAST)
FORECAST_CARDS: tuple[Card[Any, Any], ...] = (FAN, PARTS, HARD_WINTER, CLAIMS)
CARDS = (*FIT_CARDS, *MODEL_CARDS, *DYNAMICS_CARDS, *FORECAST_CARDS)
