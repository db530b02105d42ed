from typing import Any

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.topic import Page, Tab, Topic
from birddash.data import Study
from birddash.topics.impact.baseline import CHECK, EXAMPLE
from birddash.topics.impact.climate import UNDER_CLIMATE
from birddash.topics.impact.inputs import INPUTS
from birddash.topics.impact.limits import BEARABLE, HALTING
from birddash.topics.impact.projection import IMPACT, RATIOS, RISK
from birddash.topics.impact.settings import AMOUNTS


def _was_asked(card: Card[Any], study: Study, state: State) -> bool:
    """A what-if is reported when the user set one up, since a study by itself asks none."""
    amounts = {name for name in (*AMOUNTS, "kept_scenarios", "recruits_lost") if state.get(name, "").strip("0.")}
    if card in (RATIOS, RISK, UNDER_CLIMATE):
        return any(amounts & model.model_fields.keys() for model in card.settings_models())
    return (
        bool(amounts - {"recruits_lost"}) or "age_table" in study or bool({"impact_rates", "keep_ratio"} & state.keys())
    )


def _headline(study: Study, state: State) -> Card[Any]:
    """The user's own question, or else what would help."""
    if _was_asked(RATIOS, study, state):
        return IMPACT
    return UNDER_CLIMATE if _was_asked(UNDER_CLIMATE, study, state) else HALTING


PAGE = Page("what-if", "What if", "What would more deaths, or help, do?", opening=EXAMPLE)
TABS = (
    Tab("impact", "Try an impact", (IMPACT, RATIOS, RISK), folded=(CHECK, INPUTS)),
    Tab("limits", "What it can bear, and what would help", (BEARABLE, HALTING)),
    Tab("impact-climate", "In a changing climate", (UNDER_CLIMATE,)),
)
TOPIC = Topic("What if", PAGE, TABS, _was_asked, _headline)
