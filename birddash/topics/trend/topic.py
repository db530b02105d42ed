from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.trend.cards import FORECAST, THREE_GENERATIONS, TREND
from birddash.topics.trend.populations import ALL_POPULATIONS
from birddash.topics.trend.regulated import COUNTING_ERROR, REGULATED

PAGE = Page("trend", "Trend", "Is it rising or falling, and how fast?")
TABS = (
    Tab("course", "Trend and outlook", (TREND, THREE_GENERATIONS, FORECAST)),
    Tab("regulated", "Regulation and counting error", (REGULATED, COUNTING_ERROR)),
    Tab("populations", "All populations", (ALL_POPULATIONS,)),
)
TOPIC = Topic(
    "Trend", PAGE, TABS, reported=lambda card, study, _: card is not ALL_POPULATIONS or len(study.populations) > 1
)
