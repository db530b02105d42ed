from birddash.cards.address import State
from birddash.cards.topic import Tab, Topic
from birddash.data import Study
from birddash.topics.growth.curves import ELASTICITY, GROWTH_RATE, RATES, SLOPE, VARIANCE
from birddash.topics.growth.simulated import SIMULATED_CV, SIMULATED_PATHS
from birddash.topics.shared.growth_wording import PAGE
from birddash.topics.shared.life_settings import LifeSettings


def _has_life_history(_: object, study: Study, state: State) -> bool:
    return not (LifeSettings.lacks_bird(study, state) or LifeSettings.gives_way_to_records(study, state))


def _fitted_cards(study: Study, state: State) -> tuple[str, ...]:
    """The same questions, as the fits to a study's own field records answer them."""
    fitted = "why-leverage", "why-breeders", "fitted-growth-rate", "fitted-rates-by-density", "why-good-and-bad-years"
    return fitted if LifeSettings.gives_way_to_records(study, state) else ()


TABS = (
    Tab(
        "curves",
        "Growth and its causes",
        (GROWTH_RATE, ELASTICITY, RATES),
        folded=(SLOPE, VARIANCE),
        instead=_fitted_cards,
    ),
    Tab("forward", "Run it forward", (SIMULATED_PATHS, SIMULATED_CV)),
)
TOPIC = Topic("Life history", PAGE, TABS, _has_life_history)
