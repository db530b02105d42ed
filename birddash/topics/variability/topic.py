from birddash.cards.topic import Page, Tab, Topic
from birddash.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.topics.variability.simulated import REFIT, SIMULATED_POPULATION, YEARS_NEEDED
from birddash.topics.variability.stationary import CV_SIDE_BY_SIDE, GROWTH_MODELS, STATIONARY_CV

PAGE = Page("variability", "Variability", "How much does it fluctuate, and is it regulated?")
TABS = (
    Tab("fluctuations", "Fluctuations", (STATIONARY_CV, GROWTH_MODELS, DENSITY_DEPENDENCE), folded=(CV_SIDE_BY_SIDE,)),
    Tab(
        "simulate",
        "Simulate, then refit",
        (SIMULATED_POPULATION, YEARS_NEEDED, REFIT),
        "Set the truth yourself, and see what a study would make of it. Everything here is simulated.",
        last=True,
    ),
)
TOPIC = Topic(
    "Variability",
    PAGE,
    TABS,
    reported=lambda card, study, _: bool(card.needs) and (card is not CV_SIDE_BY_SIDE or len(study.populations) > 1),
)
