from typing import Any

from birddash.analysis.total.choice import opens_on_total
from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.topic import Tab, Topic
from birddash.data import Study
from birddash.topics.indices.all_species import ALL_SPECIES, MEAN_INDEX
from birddash.topics.indices.one_species import BY_GROUP, COVERAGE, SPECIES_INDEX
from birddash.topics.shared.course import PAGE

TABS = (
    Tab(
        "index",
        "Survey index",
        (SPECIES_INDEX, COVERAGE),
        "One species, from visits to many sites.",
        opens=lambda study, _: "counts" not in study and not opens_on_total(study),
    ),
    Tab("groups", "Regions and habitats", (BY_GROUP,), "One species, in each group of a survey's sites."),
    Tab("scheme", "All species", (MEAN_INDEX, ALL_SPECIES), "Click a species to open its index."),
)


def _is_reported(card: Card[Any], study: Study, _: State) -> bool:
    if card is BY_GROUP:
        return bool(study.survey.groupings)
    return card in (SPECIES_INDEX, COVERAGE) or len(study.survey.species) > 1


TOPIC = Topic("Indices from the survey", PAGE, TABS, _is_reported)
