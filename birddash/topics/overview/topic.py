from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.indices.one_species import SPECIES_INDEX
from birddash.topics.overview.summary import SUMMARY

SIX_PLOTS = ("stationary-cv", "growth-rate", "elasticity", "variance-shares", "synchrony-by-size", "climate-fan")

PAGE = Page("overview", "Overview", "What is going on in this population?")
TOPIC = Topic("Overview", PAGE, [Tab("all", "Overview", (SUMMARY, *SIX_PLOTS), stand_ins={SUMMARY.id: SPECIES_INDEX})])
