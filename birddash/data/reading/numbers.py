"""A column of cells as numbers: the decimal mark, codes for missing, text among the numbers, and units."""

import math
import re

import numpy as np

from birddash.data.arrays import Flags, Floats
from birddash.data.reading import spelling, vocabulary
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.spelling import parse_number
from birddash.data.reading.table import Codes
from birddash.data.reading.words import first_said

_NAMES = ("site", "population", "species", "individual", "history", "member", "scenario", "date", "visit")
_MISSING_WORD = r"(?:missing|no ?data|not (?:counted|surveyed)|fehl\w*|mangl\w+|saknas|manquant\w*|ontbre\w+)"
_CODE = r"(?<![\w.-])(-\d+(?:\.\d+)?|9{2,}(?:\.\d+)?)(?!\w)"
_DECLARATIONS = (rf"{_MISSING_WORD}[^\n\d]{{0,40}}?{_CODE}", rf"{_CODE}[^\n\d]{{1,25}}{_MISSING_WORD}")
_YEARS = {"months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25}
# For each role, the usual unit, and what turns the units that a heading may state into it.
_CONVERSIONS = {
    **dict.fromkeys(("age", "age_at_maturity", "generation_length"), ("years", _YEARS)),
    **dict.fromkeys(
        ("count", "total_abundance"), ("single birds", {"hundreds": 1e2, "thousands": 1e3, "millions": 1e6})
    ),
    "body_mass_g": ("grams", {"kilograms": 1000.0}),
}


def numbers(mapped: Mapped, role: str, below: float = math.inf) -> Floats:
    """NaN where a cell is missing. That no value can reach `below` settles whether 1.234 has decimals."""
    cells, codes = mapped.table[mapped.heading(role)], _codes_for_missing(mapped)
    parsed = [parse_number(spelling.unmarked(text)) for text in cells.values]
    values, with_comma = np.array([each[:2] if each else (math.nan, math.nan) for each in parsed]).T
    if (either := np.isfinite(values) & (values != with_comma)).any():
        if below <= 1000:
            values = np.where(abs(values) < abs(with_comma), values, with_comma)
        elif _decimal_mark(mapped, role, either[cells.codes], {each.proves for each in parsed if each}) == "comma":
            values = with_comma
    unread = [at for at in np.flatnonzero(np.isnan(values)).tolist() if not spelling.is_missing(cells.values[at])]
    values[np.isin(values, [code.with_point for code in filter(None, map(parse_number, codes))])] = math.nan
    if texts := [at for at in unread if cells.values[at].lower() not in codes]:
        values[texts] = _within_texts(mapped, role, texts)
    _name_faulty_formulas(mapped, role)
    return values[cells.codes]


def _codes_for_missing(mapped: Mapped) -> set[str]:
    """The user's, or else the profile's and those in lines such as “Missing value = -99”."""
    stated = [code for each in _DECLARATIONS for code in re.findall(each, mapped.table.preamble[:20_000], re.I)]
    default = " ".join(dict.fromkeys(stated + mapped.missing.split()))
    codes = mapped.choices.text("missing", "Further codes for missing, with spaces between", default)
    return {word.strip(",").lower() for word in codes.replace(";", " ").split()}


def _within_texts(mapped: Mapped, role: str, codes: list[int]) -> Floats:
    cells = mapped.label(role)
    texts, number = [cells.values[at] for at in codes], "Take the number in each"
    bracketed = np.array(list(map(spelling.is_bracketed, texts)))
    options = {"missing": "Treat them as missing", "number": f"{number} (the middle of a range, 0 for nil or none)"}
    options |= {"negative": f"{number}, as negative where it is in brackets"} if bracketed.any() else {}
    wording = f"There is text among the numbers: {mapped.cite(role, np.isin(cells.codes, codes))}."
    factor = {"missing": math.nan, "negative": 1 - 2 * bracketed}.get(mapped.choices.ask("text", wording, **options), 1)
    return np.array(list(map(spelling.number_within, texts))) * factor


def _name_faulty_formulas(mapped: Mapped, role: str) -> None:
    cells = mapped.label(role)
    tests = {"Formulas without a stored value": spelling.is_uncomputed, "Errors of the spreadsheet": spelling.is_error}
    found = [f"{what}: {mapped.cite(role, cells.map(it))}." for what, it in tests.items() if any(map(it, cells.values))]
    if any(map(spelling.is_uncomputed, cells.values)):
        advice = "To have them computed, open the workbook in a spreadsheet and save it."
        mapped.choices.ask("formulas", " ".join([*found, advice]), missing="Treat these cells as missing")
    elif found:
        mapped.choices.note(f"{found[0]} They are taken as missing.")


def _decimal_mark(mapped: Mapped, role: str, either: Flags, proofs: set[str]) -> str:
    others = [cells for h, cells in mapped.table.columns.items() if mapped.roles.get(h) not in _NAMES]
    texts = (text for cells in others if cells.share(spelling.is_number) > 0.9 for text in cells.values[:2000])
    proofs = proofs - {""} or {number.proves for number in filter(None, map(parse_number, texts))} - {""}
    points = "," not in "".join(mapped.label(role).take(either).values)
    if not proofs and role != "count" and mapped.table.separator == "comma" and points:
        proofs = {"point"}
    options = {"point": "Point: 1,234 is over a thousand", "comma": "Comma: 1.234 is over a thousand"}
    if len(proofs) == 1:
        return mapped.choices.decide("decimal", "Decimal mark", options, proofs.pop())
    wording = f"Which is the decimal mark? Nothing settles {mapped.cite(role, either)}."
    return mapped.choices.ask("decimal", wording, **options)


def in_usual_unit(mapped: Mapped, role: str, values: Floats) -> Floats:
    """As years, grams or single birds, where the role's heading states another unit. Otherwise the same array."""
    (usual, factors), origin = _CONVERSIONS.get(role, ("", {})), mapped.table.origin(mapped.heading(role))
    patterns = {unit: rf"(?<!per )\b({vocabulary.STATED_UNITS[unit]})\b" for unit in factors}
    units = {each: unit for each in origin.values if (unit := first_said(patterns, mapped.table.described(each)))}
    for heading, unit in units.items():
        mapped.choices.note(f"{quoted(heading)} is in {unit}, and is turned into {usual}.")
    return (values * origin.map(lambda each: factors.get(units.get(each, ""), 1), float)).round(9) if units else values


def amounts(mapped: Mapped, role: str) -> Floats:
    """Numbers of birds, which cannot be negative."""
    values = without_negatives(mapped, role, numbers(mapped, role))
    return without_codes(mapped, role, values, np.zeros(len(values), np.int8))


def without_negatives(mapped: Mapped, role: str, values: Floats) -> Floats:
    if not (negative := values < 0).any():
        return values
    wording = f"A count cannot be negative: {mapped.cite(role, negative)}."
    mapped.choices.ask("negative", wording, missing="They are codes for missing")
    return np.where(negative, math.nan, values)


def without_codes(mapped: Mapped, role: str, values: Floats, series: Codes) -> Floats:
    """Asks about a 999 that stands far above the rest of its series."""
    if not (nines := np.isin(values, (999, 9999, 99999, 999999))).any():
        return values
    np.fmax.at(largest := np.zeros(series.max() + 1), series[~nines], values[~nines])
    return ask_codes(mapped, role, values, np.isin(values, values[nines & (values / 2 > largest[series])]))


def ask_codes(mapped: Mapped, role: str, values: Floats, codes: Flags) -> Floats:
    if not codes.any():
        return values
    wording = f"These look like codes for missing: {mapped.cite(role, codes)}."
    answer = mapped.choices.ask("codes", wording, missing="They mean missing", keep="They are real values")
    return np.where(codes, math.nan, values) if answer == "missing" else values


def proportions(mapped: Mapped, role: str) -> Floats:
    """Between 0 and 1, from a column that may be in percent."""
    values, marked = numbers(mapped, role, below=100), mapped.label(role).map(lambda text: text.endswith("%"))
    mapped.refuse(role, (values < 0) | (values > 100), "A survival lies between 0 and 1, or 0 and 100%")
    large, small = (values > 1) & ~marked, (values > 0) & (values < 1) & ~marked
    if large.any():
        options = {"large": "Values above 1 are percentages", "all": "All values are percentages"}
        options["missing"] = "Values above 1 are mistakes: treat them as missing"
        mixed = bool(small.any() or np.nanmax(values) < 2)
        wording = f"Survival is above 1: {mapped.cite(role, large)}." if mixed else "Survival in percent"
        answer = mapped.choices.decide("percent", wording, options, "large" if mixed else "all", ask=mixed)
        values = np.where(large, math.nan, values) if answer == "missing" else values
        marked = marked | large | (answer == "all")
    return np.where(marked, (values / 100).round(14), values)
