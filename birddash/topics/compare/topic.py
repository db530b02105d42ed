from birddash.analysis.regression.fit import FEWEST_POINTS
from birddash.cards.address import State
from birddash.cards.topic import Page, Tab, Topic
from birddash.data import Study
from birddash.topics.compare import curves, explore, generation_time, populations, variability


def _comparable(_: object, study: Study, state: State) -> bool:
    return max(len(study.populations), len(study.life_histories)) >= FEWEST_POINTS


PAGE = Page("compare", "Compare", "How do species differ?", opening="all-species")
TABS = (
    Tab(
        "generations",
        "Generation time",
        (generation_time.REGULATION, generation_time.NOISE),
        "Figures 1 to 3 of Sæther et al. (2005) for these populations, beside the published correlations.",
        paper=(generation_time.LAGS,),
    ),
    Tab(
        "fluctuations",
        "Fluctuations",
        (variability.CV, variability.AMONG_RATES),
        "Figure 1 of Sæther et al. (2016) for these populations, beside the published lines.",
        paper=(variability.CV_AND_RETURN,),
    ),
    Tab(
        "density",
        "Density",
        (curves.GROWTH, variability.RATIOS, curves.VARIANCE_SHARES),
        "Figures 2 to 4 of Sæther et al. (2016) for these populations, beside the published results.",
    ),
    Tab("columns", "Any two columns", (explore.ANY_COLUMNS,), folded=(explore.INFLUENCE,)),
    Tab("table", "All populations", (populations.POPULATIONS,)),
)
TOPIC = Topic("Comparison across species", PAGE, TABS, _comparable)
