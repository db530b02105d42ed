from birddash.analysis.total.choice import opens_on_total
from birddash.cards.address import State
from birddash.cards.topic import Page, Tab, Topic
from birddash.data import Study
from birddash.topics.overview.summary import SUMMARY
from birddash.topics.shared.course import opens_on_all
from birddash.topics.shared.life_settings import LifeSettings

SIX_PLOTS = ("stationary-cv", "growth-rate", "elasticity", "variance-shares", "synchrony-by-size", "climate-fan")


def cards_of_all(study: Study, state: State) -> tuple[str, ...]:
    """Until one is chosen, many populations open on all of them, and colonies on their total."""
    if opens_on_all(study, state):
        return ("all-trends",)
    return ("total", "total-red-list") if "population" not in state and opens_on_total(study) else ()


def _instead(study: Study, state: State) -> tuple[str, ...]:
    """Field records of every rate tell the cause and what would help, which no looked-up life history can."""
    if of_all := cards_of_all(study, state):
        return of_all
    if LifeSettings.gives_way_to_records(study, state):
        return "summary", "why-it-changed", "why-leverage", "stationary-cv", "climate-fan"
    return ("survey-index", *SIX_PLOTS) if "survey" in study and "counts" not in study else ()


PAGE = Page("overview", "Overview", "What is going on in this population?")
TOPIC = Topic("Overview", PAGE, [Tab("all", "Overview", (SUMMARY, *SIX_PLOTS), instead=_instead)])
