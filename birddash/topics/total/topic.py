from birddash.analysis.core.colonies import colonies_of, species_with_colonies
from birddash.analysis.total.choice import opens_on_total, why_not_an_index
from birddash.cards.address import State
from birddash.cards.topic import Tab, Topic
from birddash.data import Study
from birddash.topics.shared.course import PAGE
from birddash.topics.total.cards import CARDS

TAB = Tab(
    "total",
    "Total of colonies",
    CARDS[:3],
    "One species' colonies added up, though they were counted in different years.",
    folded=CARDS[3:],
    opens=lambda study, state: "population" not in state and opens_on_total(study),
)


def _is_reported(_: object, study: Study, state: State) -> bool:
    """A survey's species is reported by its index, unless that does not suit it."""
    if (species := state.get("species")) not in species_with_colonies(study):
        return opens_on_total(study)
    return "survey" not in study or bool(why_not_an_index(colonies_of(study, species)))


TOPIC = Topic("The total of the colonies", PAGE, [TAB], _is_reported)
