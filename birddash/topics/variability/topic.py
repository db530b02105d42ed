from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.variability import PAGE
from birddash.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.topics.variability.paper import GROWTH_MODELS
from birddash.topics.variability.simulated import REFIT, YEARS_NEEDED
from birddash.topics.variability.stationary import CV_SIDE_BY_SIDE, STATIONARY_CV

TABS = (
    Tab(
        "fluctuations",
        "Fluctuations",
        (STATIONARY_CV, DENSITY_DEPENDENCE),
        folded=(CV_SIDE_BY_SIDE,),
        paper=(GROWTH_MODELS,),
    ),
    Tab(
        "simulate",
        "Simulate, then refit",
        (REFIT, YEARS_NEEDED),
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
