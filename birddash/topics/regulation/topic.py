from birddash.cards.topic import Tab, Topic
from birddash.topics.regulation.cards import AUTOREGRESSION, REGULATION_TERMS, REGULATION_VARIANCES, RETURN_TIME
from birddash.topics.variability.topic import PAGE

TAB = Tab(
    "regulation",
    "Regulation",
    (RETURN_TIME, AUTOREGRESSION),
    "Where birds mature late, crowding takes years to show. This measures regulation per year and per generation.",
    folded=(REGULATION_VARIANCES, REGULATION_TERMS),
)
TOPIC = Topic("Regulation", PAGE, [TAB])
