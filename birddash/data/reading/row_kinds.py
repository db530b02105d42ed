"""What tells a row of headings from a row of values."""

import re
from collections import Counter
from statistics import median

import numpy as np

from birddash.data.reading.dates import When, any_when
from birddash.data.reading.spelling import is_number
from birddash.data.reading.table import as_written
from birddash.data.reading.words import meaning


def time_headings(headings: list[str]) -> dict[str, When]:
    """The headings that are years, seasons or dates, spelled alike: X1998, X1999."""
    found = {each: when for each in headings if (when := any_when(as_written(each)))}
    shape = {each: "" if when.month else re.split(r"\d", each)[0].lower() for each, when in found.items()}
    usual = Counter(shape.values()).most_common(1)
    alike = {each: when for each, when in found.items() if shape[each] == usual[0][0]}
    return alike if len(alike) > 1 else {}


def is_value(text: str) -> bool:
    return is_number(text) or bool(re.match(r"\d", text) and any_when(text))


def is_run_of_years(row: list[str], values: int) -> bool:
    whens = time_headings([cell for cell in row if cell])
    years = [whens[cell].year for cell in row if cell in whens]
    if len(years) < max(2, 0.8 * values):
        return False
    steps = np.diff(list(dict.fromkeys(years)) if len(set(years)) > 1 else years)  # the run may repeat
    ordered = max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.8 and median(abs(steps).tolist()) <= 10
    dense = len(set(years)) > 3 and max(years) - min(years) < 2 * len(years)
    labelled = any(meaning(cell)[0] for cell in row if not is_value(cell))
    return bool(ordered or dense) and (len(years) > 2 or labelled)
