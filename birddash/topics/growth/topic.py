from birddash.cards.address import State
from birddash.cards.topic import Tab, Topic
from birddash.data import Study
from birddash.topics.growth.curves import ELASTICITY, GROWTH_RATE, RATES, SLOPE, VARIANCE
from birddash.topics.growth.simulated import SIMULATED_CV, SIMULATED_PATHS
from birddash.topics.shared.growth_wording import PAGE
from birddash.topics.shared.life_settings import LifeSettings


def _has_life_history(_: object, study: Study, state: State) -> bool:
    return not LifeSettings.lacks_bird(study, state)


TABS = (
    Tab("curves", "Growth and its causes", (GROWTH_RATE, ELASTICITY, RATES), folded=(SLOPE, VARIANCE)),
    Tab("forward", "Run it forward", (SIMULATED_PATHS, SIMULATED_CV)),
)
TOPIC = Topic("Life history", PAGE, TABS, _has_life_history)
