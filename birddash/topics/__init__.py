"""The topics, in the order of the pages, their tabs and a report's sections.

Each is a folder here. Its `topic.py` declares `TOPIC`, and its `command.py`, if it has one, its commands.
"""

NAMES = (
    "overview",
    "trend",
    "total",
    "indices",
    "effect",
    "drivers",
    "vital_rates",
    "age_structured",
    "variability",
    "regulation",
    "growth",
    "impact",
    "synchrony",
    "rarity",
    "climate",
    "weather_windows",
    "compare",
)
