from birddash.analysis.regression.fit import FEWEST_POINTS
from birddash.cards.address import State
from birddash.cards.topic import Page, Tab, Topic
from birddash.data import Study
from birddash.topics.compare import curves, explore, generation_time, populations, variability


def _comparable(_: object, study: Study, state: State) -> bool:
    return max(len(study.populations), len(study.life_histories)) >= FEWEST_POINTS


_CV, _CV_AND_RETURN, _AMONG_RATES, _RATIOS = variability.CARDS
_REGULATION, _NOISE, _LAGS = generation_time.CARDS
_GROWTH, _VARIANCE_SHARES = curves.CARDS

PAGE = Page("compare", "Compare", "How do species differ?", opening="all-species")
TABS = (
    Tab(
        "generations",
        "Generation time",
        (_REGULATION, _NOISE),
        "Figures 1 to 3 of Sæther et al. (2005) for these populations, beside the published correlations.",
        paper=(_LAGS,),
    ),
    Tab(
        "fluctuations",
        "Fluctuations",
        (_CV, _AMONG_RATES),
        "Figure 1 of Sæther et al. (2016) for these populations, beside the published lines.",
        paper=(_CV_AND_RETURN,),
    ),
    Tab(
        "density",
        "Density",
        (_GROWTH, _RATIOS, _VARIANCE_SHARES),
        "Figures 2 to 4 of Sæther et al. (2016) for these populations, beside the published results.",
    ),
    Tab("columns", "Any two columns", (explore.ANY_COLUMNS,), folded=(explore.INFLUENCE,)),
    Tab("table", "All populations", (populations.POPULATIONS,)),
)
TOPIC = Topic("Comparison across species", PAGE, TABS, _comparable)
