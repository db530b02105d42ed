from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.field_records import PAGE
from birddash.topics.vital_rates.cards import BY_DENSITY, CURVES, LACK, PREDICTIONS, PRIORS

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
