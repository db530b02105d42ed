from birddash.cards.topic import Tab, Topic
from birddash.topics.climate.by_age.dynamics import HARD_WINTER, LASTING_CLIMATE, LIFE_CYCLE
from birddash.topics.climate.by_age.fan import AGE_FAN
from birddash.topics.climate.by_age.rates import BY_CLIMATE, RANKING, REFIT
from birddash.topics.climate.effect import EFFECT, TRIALS
from birddash.topics.climate.fans import FAN, SHARES
from birddash.topics.climate.future import FUTURE
from birddash.topics.climate.models import REGRESSIONS, VARIABLES
from birddash.topics.shared.climate_page import PAGE

SCENARIOS = Tab(
    "fans",
    "Scenarios",
    (FAN, FUTURE),
    "From counts and a climate record alone. A shaded fan is what follows if the birds go on as they have.",
    folded=(SHARES,),
)
EVIDENCE = Tab(
    "response",
    "Effect and skill",
    (EFFECT, TRIALS),
    "Before you trust a forecast, see whether the weather matters, and how the model does on years that have passed.",
    paper=(REGRESSIONS, VARIABLES),
    replaces=("report-card",),
)
BY_AGE = Tab(
    "rate-models",
    "By age",
    (BY_CLIMATE, LASTING_CLIMATE, HARD_WINTER),
    "With ringing records, weather and crowding can be traced to each age's survival and recruitment.",
    folded=(LIFE_CYCLE,),
    paper=(AGE_FAN, RANKING, REFIT),
    last=True,
    replaces=("dynamics", "age-forecast"),
)
TOPIC = Topic("Climate", PAGE, (SCENARIOS, EVIDENCE, BY_AGE))
