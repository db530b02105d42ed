from typing import Any

from birddash.analysis.core.colonies import colonies_of, species_with_colonies
from birddash.analysis.effect.design import stated_starts
from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.topic import Tab, Topic
from birddash.data import Study
from birddash.topics.effect.cards import CARDS
from birddash.topics.shared.course import PAGE


def _has_start(_: Card[Any], study: Study, state: State) -> bool:
    is_given = "managed_from" in state or "other_starts" in state
    return is_given or bool(species_with_colonies(study) and stated_starts(colonies_of(study)))


TAB = Tab("effect", "Did it work?", CARDS, "Before and after a fence, a cull or a wind farm, against other sites.")
TOPIC = Topic("The effect of the management", PAGE, [TAB], _has_start)
