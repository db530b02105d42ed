from birddash.cards.topic import Tab, Topic
from birddash.topics.age_structured.integrated import CHECKS, NUMBERS, RATES
from birddash.topics.shared.field_records import PAGE

RECORDS = Tab(
    "ringing",
    "By age",
    (NUMBERS, RATES),
    "Where the mothers' ages are known, counts, recaptures and recruits give each age's rates in each year. The "
    "Climate page then explains those rates by weather and density, and forecasts from them.",
    folded=(CHECKS,),
)
TOPIC = Topic("Rates and numbers by age", PAGE, (RECORDS,))
