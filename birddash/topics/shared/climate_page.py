"""The Climate page, and how its cards put weather and its effects into words."""

import math
import re

from birddash.analysis.results import Interval
from birddash.cards.topic import Page
from birddash.cards.words import estimate
from birddash.data.climate import is_temperature
from birddash.topics.shared.course import signed

PAGE = Page("climate", "Climate", "Which weather matters, and what will warming do?")
_OTHER_SCALES = {"°F": r"°\s?f|fahrenheit|[ _(]f\)?$", "K": r"kelvin|[ _(]k\)?$"}


def unit_of(variable: str) -> str:
    """A temperature is in °C unless its name says otherwise. The units of other variables are not known."""
    if not is_temperature(variable):
        return ""
    return next((unit for unit, named in _OTHER_SCALES.items() if re.search(named, variable.casefold())), "°C")


def measured(number: str, variable: str) -> str:
    return f"{number} {unit_of(variable)}".strip()


def weather_title(words: str, variable: str) -> str:
    """For an axis or a column."""
    unit = unit_of(variable)
    return words[:1].upper() + words[1:] + (f" ({unit})" if unit and unit not in words else "")


def effect_on_numbers(effect: float, interval: Interval) -> str:
    """An effect on log growth, as the change in the next count: +21% (95% interval +16% to +27%)."""
    return estimate(effect, interval, lambda each: signed(math.expm1(min(each, 20))))
