from birddash.cards.topic import Tab, Topic
from birddash.topics.climate.by_age.dynamics import HARD_WINTER, LASTING_CLIMATE, LIFE_CYCLE
from birddash.topics.climate.by_age.fan import AGE_FAN
from birddash.topics.climate.by_age.rates import BY_CLIMATE, RANKING, REFIT
from birddash.topics.climate.checks import BACKTEST, HINDCAST, NOISE
from birddash.topics.climate.fans import FAN, SIDE_BY_SIDE
from birddash.topics.climate.future import FUTURE
from birddash.topics.climate.models import MODELS, RESPONSE, VARIABLES
from birddash.topics.climate.outlook import RISK, SHARES
from birddash.topics.shared.climate_page import PAGE

TABS = (
    Tab(
        "fans",
        "Scenarios",
        (FAN, FUTURE, RISK),
        "From counts and a climate record alone. A shaded fan is what follows if the birds go on as they have.",
        folded=(SIDE_BY_SIDE, MODELS, SHARES),
    ),
    Tab("response", "Response", (RESPONSE, VARIABLES)),
    Tab(
        "report-card",
        "Report card",
        (HINDCAST, BACKTEST, NOISE),
        "Before you trust a forecast, see how the same model does on years that have already happened.",
    ),
    Tab(
        "rate-models",
        "By age",
        (BY_CLIMATE, LASTING_CLIMATE, HARD_WINTER),
        "The model of Gamelon et al. (2017), in which weather and crowding act on each age's survival and recruitment.",
        folded=(LIFE_CYCLE,),
        paper=(AGE_FAN, RANKING, REFIT),
        last=True,
        replaces=("dynamics", "age-forecast"),
    ),
)
TOPIC = Topic("Climate", PAGE, TABS)
