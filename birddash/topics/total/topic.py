from birddash.analysis.total.choice import opens_on_total
from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.course import PAGE
from birddash.topics.total.cards import CARDS

TAB = Tab(
    "total",
    "Total of colonies",
    CARDS[:3],
    "One species' colonies added up, though they were counted in different years.",
    folded=CARDS[3:],
    opens=lambda study, state: "population" not in state and opens_on_total(study),
)
TOPIC = Topic(
    "The total of the colonies", PAGE, [TAB], lambda _, study, state: "colony_species" in state or opens_on_total(study)
)
