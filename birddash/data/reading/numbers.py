"""A column of cells as numbers: the decimal mark, codes for missing, and text among the numbers."""

import math
import re

import numpy as np

from birddash.data.arrays import Flags, Floats
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.spelling import (
    is_bracketed,
    is_error,
    is_missing,
    is_number,
    is_uncomputed,
    number_within,
    parse_number,
    unmarked,
)
from birddash.data.reading.table import Field

_NAMES = ("site", "population", "species", "individual", "history", "member", "scenario", "date", "visit")
_MISSING_WORD = r"(?:missing|no ?data|not (?:counted|surveyed)|fehl\w*|mangl\w+|saknas|manquant\w*|ontbre\w+)"
_CODE = r"(?<![\w.-])(-\d+(?:\.\d+)?|9{2,}(?:\.\d+)?)(?!\w)"
_DECLARATIONS = (rf"{_MISSING_WORD}[^\n\d]{{0,40}}?{_CODE}", rf"{_CODE}[^\n\d]{{1,25}}{_MISSING_WORD}")


def declared_codes(prose: str) -> str:
    """The codes in lines such as “Missing value = -99”."""
    return " ".join(dict.fromkeys(code for each in _DECLARATIONS for code in re.findall(each, prose[:20_000], re.I)))


def numbers(mapped: Mapped, field: Field, below: float = math.inf) -> Floats:
    """NaN where a cell is missing. That no value can reach `below` settles whether 1.234 has decimals."""
    cells, choices = field.cells, mapped.choices
    codes = choices.text("missing", "Further codes for missing, with spaces between", mapped.declared)
    words = {word.strip(",").lower() for word in codes.replace(";", " ").split()}
    parsed = [parse_number(unmarked(text)) for text in cells.values]
    with_point = np.array([each.with_point if each else math.nan for each in parsed])
    with_comma = np.array([each.with_comma if each else math.nan for each in parsed])
    values = with_point
    if (either := np.isfinite(with_point) & (with_point != with_comma)).any():
        if below <= 1000:
            values = np.where(abs(with_point) < abs(with_comma), with_point, with_comma)
        elif _decimal_mark(mapped, field, either, {each.proves for each in parsed if each}) == "comma":
            values = with_comma
    values[np.isin(values, [code.with_point for code in map(parse_number, words) if code])] = math.nan
    texts = np.zeros(len(parsed), bool)
    for at, text in enumerate(cells.values):
        texts[at] = parsed[at] is None and not is_missing(text) and text.lower() not in words
    if texts.any():
        options = {
            "missing": "Treat them as missing",
            "number": "Take the number in each (the middle of a range, 0 for nil or none)",
        }
        wording = f"There is text among the numbers: {field.name_cells(texts[cells.codes])}."
        found = [cells.values[at] for at in np.flatnonzero(texts)]
        if any(map(is_bracketed, found)):
            options["negative"] = "Take the number in each, as negative where it is in brackets"
        if (answer := choices.ask("text", wording, options)) != "missing":
            values[texts] = [number_within(t) * (-1 if answer == "negative" and is_bracketed(t) else 1) for t in found]
    _name_faulty_formulas(mapped, field)
    return values[cells.codes]


def _name_faulty_formulas(mapped: Mapped, field: Field) -> None:
    cells, sentences = field.cells, []
    for test, what in ((is_uncomputed, "Formulas without a stored value"), (is_error, "Errors of the spreadsheet")):
        if any(map(test, cells.values)):
            sentences.append(f"{what}: {field.name_cells(cells.map(test))}.")
    if any(map(is_uncomputed, cells.values)):
        advice = "To have them computed, open the workbook in a spreadsheet and save it."
        mapped.choices.ask("formulas", " ".join([*sentences, advice]), {"missing": "Treat these cells as missing"})
    elif sentences:
        mapped.choices.note(f"{sentences[0]} They are taken as missing.")


def amounts(mapped: Mapped, field: Field) -> Floats:
    """Numbers of birds, which cannot be negative."""
    values = without_negatives(mapped, field, numbers(mapped, field))
    return without_codes(mapped, field, values, np.zeros(len(values), np.int64))


def without_negatives(mapped: Mapped, field: Field, values: Floats) -> Floats:
    if (negative := values < 0).any():
        wording = f"A count cannot be negative: {field.name_cells(negative)}."
        mapped.choices.ask("negative", wording, {"missing": "They are codes for missing"})
    return np.where(negative, math.nan, values)


def without_codes(mapped: Mapped, field: Field, values: Floats, series: np.ndarray) -> Floats:
    """Asks about a 999 that stands far above the rest of its series."""
    nines = np.isin(values, (999, 9999, 99999, 999999))
    if not nines.any():
        return values
    largest = np.zeros(series.max() + 1)
    np.fmax.at(largest, series[~nines], values[~nines])
    odd = nines & (values / 2 > largest[series])
    return ask_codes(mapped, field, values, np.isin(values, values[odd]), odd) if odd.any() else values


def ask_codes(mapped: Mapped, field: Field, values: Floats, codes: Flags, examples: Flags) -> Floats:
    wording = f"These look like codes for missing: {field.name_cells(examples)}."
    answer = mapped.choices.ask("codes", wording, {"missing": "They mean missing", "keep": "They are real values"})
    return np.where(codes, math.nan, values) if answer == "missing" else values


def proportions(mapped: Mapped, field: Field) -> Floats:
    """Between 0 and 1, from a column that may be in percent."""
    values = numbers(mapped, field, below=100)
    marked = field.cells.map(lambda text: text.endswith("%"))
    field.refuse((values < 0) | (values > 100), "A survival lies between 0 and 1, or 0 and 100%")
    large, small = (values > 1) & ~marked, (values > 0) & (values < 1) & ~marked
    if large.any():
        options = {"large": "Values above 1 are percentages", "all": "All values are percentages"}
        options["missing"] = "Values above 1 are mistakes: treat them as missing"
        mixed = bool(small.any() or np.nanmax(values) < 2)
        wording = f"Survival is above 1: {field.name_cells(large)}." if mixed else "Survival in percent"
        answer = mapped.choices.decide("percent", wording, options, "large" if mixed else "all", ask=mixed)
        values = np.where(large, math.nan, values) if answer == "missing" else values
        marked = marked | large | (answer == "all")
    return np.where(marked, (values / 100).round(14), values)


def _decimal_mark(mapped: Mapped, field: Field, either: Flags, proofs: set[str]) -> str:
    proofs = proofs - {""} or {
        number.proves
        for heading, column in mapped.table.columns.items()
        if mapped.roles[heading] not in _NAMES and column.share(is_number) > 0.9
        for number in map(parse_number, column.values[:2000])
        if number and number.proves
    }
    shown = [field.cells.values[at] for at in np.flatnonzero(either)[:500]]
    counted = set(field.headings) <= set(mapped.headings("count", "series", "yearly"))
    if not proofs and not counted and mapped.table.separator == "comma" and all("." in text for text in shown):
        proofs = {"point"}
    options = {"point": "Point: 1,234 is over a thousand", "comma": "Comma: 1.234 is over a thousand"}
    if len(proofs) == 1:
        return mapped.choices.decide("decimal", "Decimal mark", options, proofs.pop())
    wording = f"Which is the decimal mark? Nothing settles {field.name_cells(either[field.cells.codes])}."
    return mapped.choices.decide("decimal", wording, options, "point", ask=True)
