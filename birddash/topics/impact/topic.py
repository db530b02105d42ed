from typing import Any

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.topic import Page, Tab, Topic
from birddash.data import Study
from birddash.topics.impact.analyses import EXAMPLE
from birddash.topics.impact.baseline import CHECK
from birddash.topics.impact.climate import UNDER_CLIMATE
from birddash.topics.impact.inputs import INPUTS
from birddash.topics.impact.limits import BEARABLE, HALTING
from birddash.topics.impact.projection import IMPACT
from birddash.topics.impact.settings import AMOUNTS, BaselineSettings


def _amounts(card: Card[Any], state: State) -> bool:
    """Whether the user set an impact that this card takes."""
    names = {*AMOUNTS, "kept_scenarios", "recruits_lost"} & card.setting_names()
    return any(state.get(name, "").strip("0.") for name in names)


def _was_asked(card: Card[Any], study: Study, state: State) -> bool:
    """A what-if is reported when the user set one up, since a study by itself asks none."""
    if card is UNDER_CLIMATE:
        return _amounts(card, state)
    set_up = _amounts(IMPACT, state) or "age_table" in study or bool({"impact_rates", "keep_ratio"} & state.keys())
    return set_up and not BaselineSettings.lacks_bird(study, state)


def _headline(study: Study, state: State) -> Card[Any]:
    """The user's own question, or else what would help."""
    return next((card for card in (IMPACT, UNDER_CLIMATE) if _amounts(card, state)), HALTING)


PAGE = Page("what-if", "What if", "What would more deaths, or help, do?", opening=EXAMPLE)
TABS = (
    Tab(
        "impact",
        "Try an impact",
        (IMPACT,),
        "A population viability analysis (PVA) of a wind farm, bycatch, bird flu, a release or any other change.",
        folded=(CHECK, INPUTS),
    ),
    Tab("limits", "What it can bear, and what would help", (BEARABLE, HALTING)),
    Tab("impact-climate", "In a changing climate", (UNDER_CLIMATE,)),
)
TOPIC = Topic("What if", PAGE, TABS, _was_asked, _headline)
