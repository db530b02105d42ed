from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.synchrony.all_species import EVERY_SPECIES
from birddash.topics.synchrony.one_species import BY_DISTANCE, BY_SIZE

PAGE = Page("synchrony", "Synchrony", "Do neighbouring populations move together?")
TABS = (
    Tab("species", "One species", (BY_SIZE, BY_DISTANCE)),
    Tab("all", "All species", (EVERY_SPECIES,), "Click a point to open that species."),
)
TOPIC = Topic("Synchrony", PAGE, TABS)
