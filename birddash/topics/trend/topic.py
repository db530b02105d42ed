from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.course import PAGE, opens_on_all
from birddash.topics.trend.cards import FORECAST, THREE_GENERATIONS, TREND
from birddash.topics.trend.counting_error import COUNTING_ERROR
from birddash.topics.trend.populations import ALL_POPULATIONS

TABS = (
    Tab("course", "Trend and outlook", (TREND, THREE_GENERATIONS, FORECAST)),
    Tab("counting-error", "Counting error", (COUNTING_ERROR,), replaces=("regulated",)),
    Tab("populations", "All populations", (ALL_POPULATIONS,), opens=opens_on_all),
)
TOPIC = Topic(
    "Trend", PAGE, TABS, reported=lambda card, study, _: card is not ALL_POPULATIONS or len(study.populations) > 1
)
