from birddash.cards.topic import Tab, Topic
from birddash.topics.regulation.cards import AUTOREGRESSION, RETURN_TIME
from birddash.topics.shared.variability import PAGE

TAB = Tab(
    "regulation",
    "Regulation",
    (RETURN_TIME,),
    "Where birds mature late, crowding takes years to show. This measures regulation per year and per generation.",
    paper=(AUTOREGRESSION,),
)
TOPIC = Topic("Regulation", PAGE, [TAB])
