"""What tells a row of headings from a row of values, and headings that take two rows."""

import re
from collections import Counter
from statistics import median

import numpy as np

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.dates import When, any_when
from birddash.data.reading.spelling import is_missing, is_number
from birddash.data.reading.table import as_written
from birddash.data.reading.words import meaning, month_of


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


def are_subheadings(headings: list[str], below: list[str]) -> bool:
    """Whether a row of words stands under headings that are merged over several columns, or repeated."""
    filled = [(upper, lower) for upper, lower in zip(headings, below, strict=True) if lower and lower != upper]
    first = next((at for at, heading in enumerate(headings) if heading), 0)
    words = not any(is_number(lower) or any_when(lower) or is_missing(lower) for _, lower in filled)
    spans = len({upper for upper, _ in filled} - {""}) < len(filled)
    return len(filled) > 1 and words and spans and below[first] in ("", headings[first])


def two_rows(upper: list[str], lower: list[str], choices: Choices) -> tuple[list[str], list[str]]:
    """Each column's heading. Beside a year or month the other row is not joined to it, but given as its group."""
    plain = [low or (up if meaning(up)[1] < 100 else "") for up, low in zip(upper, lower, strict=True)]
    labels = _labels(upper, lower)
    named = list(dict.fromkeys(filter(None, labels)))
    options = {"join": "They are part of the headings below them", "notes": "They are only notes"}
    wording = f"The words above the headings, {listed([quoted(each) for each in named], 3)}"
    if not named or choices.decide("upper-row", wording, options, "join") == "notes":
        return plain, [""] * len(plain)
    headings, groups = [], []
    for label, up, low in zip(labels, upper, lower, strict=True):
        time, group = (label, low) if _is_time(label) else (low, label) if _is_time(low) else ("", "")
        headings.append(time or (f"{label}, {low}" if label and low else low or up))
        groups.append(group)
    return headings, groups


def _labels(upper: list[str], lower: list[str]) -> list[str]:
    """The words above each column of values, carried to the right as a merged cell is. Blank if they are a title."""
    labels, label = [], ""
    for up, low in zip(upper, lower, strict=True):
        label = "" if up and (not low or up == low) else up or (label if low else "")
        labels.append(label if _holds_values(low) else "")
    named = set(labels) - {""}
    labelled = [low for label, low in zip(labels, lower, strict=True) if label]
    if any(each.endswith(":") for each in upper) or not named:
        return [""] * len(labels)
    if len(named) > 1 and len(set(labelled)) < len(labelled):
        return labels
    in_place = all(not up or not low or up == low or _holds_values(low) for up, low in zip(upper, lower, strict=True))
    names = all(_is_time(each) or (each.count(" ") < 4 and not any(map(str.isdigit, each))) for each in named)
    telling = len(named) > 1 or not (meaning(*named)[0] or _is_time(*named) or any(map(_is_time, labelled)))
    return labels if in_place and names and telling and not labels[0] else [""] * len(labels)


def _holds_values(heading: str) -> bool:
    role, rank = meaning(heading)
    named = role in ("", "count", "females", "fledglings", "index") or (role == "site" and rank == 100)
    return bool(heading) and (named or _is_time(heading))


def _is_time(text: str) -> bool:
    return bool(any_when(text) or month_of(text))
