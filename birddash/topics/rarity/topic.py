from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.rarity.across_species import ACROSS_SPECIES
from birddash.topics.rarity.disappearance import BY_LAST_COUNT, REPORT_CARD
from birddash.topics.rarity.model_tables import MODEL_TABLES
from birddash.topics.rarity.one_plot import FORECAST, PRIORS
from birddash.topics.rarity.sites import MAP, PLOTS
from birddash.topics.rarity.vanishing import VANISHING
from birddash.topics.rarity.variance import BY_SIZE, NOISE, SPLIT

_VARIANCE_BY_SIZE, _VARIANCE_BY_TRAITS, _RISK_BY_SIZE, _RISK_BY_TRAITS = MODEL_TABLES

PAGE = Page("rarity", "Rarity", "Which local populations will vanish?")
TABS = (
    Tab("plot", "One plot", (VANISHING,), folded=(FORECAST, PRIORS)),
    Tab("map", "All plots", (MAP, PLOTS), "Click a site or a row to open that plot."),
    Tab(
        "variance",
        "Variance",
        (BY_SIZE, SPLIT),
        "A plot is one species at one site. Click a point to open it.",
        folded=(NOISE,),
    ),
    Tab("disappearance", "Disappearance", (REPORT_CARD, BY_LAST_COUNT)),
    Tab("species", "Across species", (ACROSS_SPECIES,), "Click a point to open that species."),
    Tab("models", "Model tables", (_VARIANCE_BY_SIZE, _RISK_BY_SIZE), folded=(_VARIANCE_BY_TRAITS, _RISK_BY_TRAITS)),
)
TOPIC = Topic("Rarity", PAGE, TABS)
