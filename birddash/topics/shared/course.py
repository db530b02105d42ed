from birddash.topics.trend.analyses import STATE_SPACE
from birddash.topics.trend.cards import FORECAST_METHOD, forecast_caveats, forecast_table
from birddash.topics.trend.course import course_label, course_sentence
from birddash.topics.trend.topic import PAGE
from birddash.topics.trend.wording import about, fluctuations, mending_links, outlook, signed, used

__all__ = [
    "FORECAST_METHOD",
    "PAGE",
    "STATE_SPACE",
    "about",
    "course_label",
    "course_sentence",
    "fluctuations",
    "forecast_caveats",
    "forecast_table",
    "mending_links",
    "outlook",
    "signed",
    "used",
]
