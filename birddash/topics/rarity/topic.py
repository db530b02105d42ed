from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.rarity.across_species import ACROSS_SPECIES
from birddash.topics.rarity.disappearance import BY_LAST_COUNT, REPORT_CARD
from birddash.topics.rarity.model_tables import MODEL_TABLES
from birddash.topics.rarity.one_plot import FORECAST
from birddash.topics.rarity.sites import MAP, PLOTS
from birddash.topics.rarity.vanishing import VANISHING
from birddash.topics.rarity.variance import BY_SIZE, NOISE

PAGE = Page("rarity", "Rarity", "Which local populations will vanish?")
TABS = (
    Tab("plot", "One plot", (VANISHING,), paper=(FORECAST,)),
    Tab("map", "All plots", (MAP, PLOTS), "A plot is one species at one site. Click a site or a row to open it."),
    Tab("variance", "Variance", (BY_SIZE,), paper=(NOISE,)),
    Tab("disappearance", "Disappearance", (BY_LAST_COUNT,), paper=(REPORT_CARD,)),
    Tab(
        "species",
        "Across species",
        (ACROSS_SPECIES,),
        "Click a point to open that species.",
        paper=(MODEL_TABLES,),
        replaces=("models",),
    ),
)
TOPIC = Topic("Rarity", PAGE, TABS)
