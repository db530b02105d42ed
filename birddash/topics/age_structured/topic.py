from birddash.cards.topic import Tab, Topic
from birddash.topics.age_structured.curves import BY_CLIMATE, LIFE_CYCLE, REFIT
from birddash.topics.age_structured.fans import FAN, HINDCAST, PARTS
from birddash.topics.age_structured.integrated import CHECKS, CONVERGENCE, NUMBERS, RATES
from birddash.topics.age_structured.ranking import INTERACTION, RANKING
from birddash.topics.age_structured.regulation import RECOVERY, REGULATION
from birddash.topics.age_structured.winter import CLAIMS, HARD_WINTER
from birddash.topics.shared.climate_page import PAGE

RECORDS = Tab(
    "ringing",
    "By age 1: Records",
    (NUMBERS, RATES),
    "With ringing records, four steps lead to a forecast by age. First, counts, recaptures and recruits are "
    "joined into yearly rates. If you have annual rates from elsewhere, start at step 2.",
    folded=(CHECKS, CONVERGENCE),
)
RATE_MODELS = Tab(
    "rate-models",
    "2: Rate models",
    (RANKING, INTERACTION, BY_CLIMATE),
    "Climate and density explain the yearly rates. The models chosen here drive the next two steps.",
    folded=(REFIT,),
)
DYNAMICS = Tab(
    "dynamics",
    "3: Dynamics",
    (LIFE_CYCLE, REGULATION, RECOVERY),
    "The rate models together make a population, with and without the interaction of climate and density.",
    folded=(HINDCAST,),
)
FORECAST = Tab(
    "age-forecast",
    "4: Forecast",
    (FAN, PARTS, HARD_WINTER),
    "What follows if the rates go on responding as they have, under the same scenarios as the model of counts alone.",
    folded=(CLAIMS,),
)
TOPIC = Topic("Climate and age structure", PAGE, (RECORDS, RATE_MODELS, DYNAMICS, FORECAST))
