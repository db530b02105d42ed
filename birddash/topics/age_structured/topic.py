from birddash.cards.topic import Tab, Topic
from birddash.topics.age_structured.integrated import CHECKS, CONVERGENCE, NUMBERS, RATES
from birddash.topics.shared.climate_page import PAGE

RECORDS = Tab(
    "ringing",
    "By age 1: Records",
    (NUMBERS, RATES),
    "With ringing records, four steps lead to a forecast by age. First, counts, recaptures and recruits are "
    "joined into yearly rates. If you have annual rates from elsewhere, start at step 2.",
    folded=(CHECKS, CONVERGENCE),
)
TOPIC = Topic("Climate and age structure", PAGE, (RECORDS,))
