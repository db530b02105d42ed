from birddash.cards.topic import Tab, Topic
from birddash.topics.drivers.cards import BREEDERS, CAUSE, CHECKS, GOOD_AND_BAD_YEARS, LEVERAGE, RATES_BY_YEAR
from birddash.topics.shared.field_records import PAGE

TABS = (
    Tab("cause", "The cause", (CAUSE, RATES_BY_YEAR), folded=(CHECKS,)),
    Tab("what-keeps-it-going", "What keeps it going", (BREEDERS, LEVERAGE, GOOD_AND_BAD_YEARS)),
)
TOPIC = Topic("Why it changed", PAGE, TABS)
