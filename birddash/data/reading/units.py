"""Units that a heading states, such as (months), (W) or (thousands)."""

import re

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.table import Field
from birddash.data.reading.words import words_of

_YEARS = {
    r"months?|mo|mths|mnd|monate|mois|meses": (1 / 12, "is in months, and is turned into years"),
    r"weeks|wks|wochen": (7 / 365.25, "is in weeks, and is turned into years"),
    r"days|d|tage|jours|dias|dager": (1 / 365.25, "is in days, and is turned into years"),
}
_THOUSANDS = {
    r"thousands|x ?1 ?000|1 ?000s|in 1 ?000|(?<!\d )000s?": (1000.0, "is in thousands, and is multiplied out")
}
# For each role, the words of a heading that call for a factor.
_FACTORS = {
    **dict.fromkeys(("age", "age_at_maturity", "generation_length"), _YEARS),
    **dict.fromkeys(("count", "series", "total_abundance"), _THOUSANDS),
    "body_mass_g": {r"kg|kilo\w*": (1000.0, "is in kilograms, and is turned into grams")},
}
_NEGATIVE = {"longitude": ("w", "west", "degw", "ouest", "vest"), "latitude": ("s", "south", "degs", "sud", "sur")}


def in_usual_unit(mapped: Mapped, field: Field, values: Floats) -> Floats:
    """As years, grams or single birds."""
    factors = np.ones(len(field.headings))
    for at, heading in enumerate(field.headings):
        words = " ".join(words_of(mapped.table.described(heading)))
        for pattern, (factor, said) in _FACTORS.get(mapped.roles.get(heading, ""), {}).items():
            if re.search(rf"(?<!per )\b({pattern})\b", words):
                factors[at] = factor
                mapped.choices.note(f"{quoted(heading)} {said}.")
    return values if (factors == 1).all() else (values * np.repeat(factors, len(field.rows))).round(9)


def with_hemisphere(mapped: Mapped, field: Field, degrees: Floats) -> Floats:
    """Degrees under a heading such as “Longitude (W)” are negative, unless the file has signs of its own."""
    heading = field.headings[0]
    words = set(words_of(mapped.table.described(heading)))
    named = words.intersection(_NEGATIVE.get(mapped.roles[heading], ()))
    if not named or words & {"n", "e", "north", "east"} or (degrees < 0).any():
        return degrees
    mapped.choices.note(f"{quoted(heading)} is in degrees {'west' if 'lon' in mapped.roles[heading] else 'south'}.")
    return -degrees
