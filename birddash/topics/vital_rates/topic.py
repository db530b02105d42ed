from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.field_records import PAGE
from birddash.topics.vital_rates.checks import PREDICTIONS, PRIORS
from birddash.topics.vital_rates.curves import CURVES
from birddash.topics.vital_rates.rates import BY_DENSITY, LACK

DENSITY = Tab(
    "fitted-rates",
    "Density",
    (BY_DENSITY, CURVES),
    "The same records, with each rate set against the size of the population.",
    folded=(PREDICTIONS, PRIORS),
    paper=(LACK,),
    replaces=("fitted-curves", "fit-checks"),
)
TOPIC = Topic("Vital rates against density", PAGE, (DENSITY,))
