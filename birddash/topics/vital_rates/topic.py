from birddash.cards.topic import Tab, Topic
from birddash.topics.growth.topic import PAGE
from birddash.topics.vital_rates.checks import CONVERGENCE, PREDICTIONS, PRIORS
from birddash.topics.vital_rates.curves import ELASTICITY, GROWTH_RATE, SLOPE, VARIANCE
from birddash.topics.vital_rates.rates import BY_DENSITY, BY_YEAR, LACK

TABS = (
    Tab(
        "fitted-rates",
        "Rates from field data",
        (BY_DENSITY, BY_YEAR),
        "Estimate the rates from broods, ringed young and recaptured adults, instead of setting them by hand.",
    ),
    Tab(
        "fitted-curves",
        "Fitted curves",
        (GROWTH_RATE, ELASTICITY),
        "The curves of the bird in your field data, with 95% credible bands.",
        folded=(SLOPE, VARIANCE, LACK),
    ),
    Tab("fit-checks", "Check the fit", (PRIORS, PREDICTIONS, CONVERGENCE)),
)
TOPIC = Topic("Vital rates from field data", PAGE, TABS)
