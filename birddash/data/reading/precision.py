"""Headings and cells that say how precise an estimate is, and the estimate that each belongs to."""

import re
from dataclasses import replace

import numpy as np

from birddash.data.reading.dates import any_when
from birddash.data.reading.table import Cells, Table, as_written
from birddash.data.reading.words import SIZES, is_climate, meaning, words_of

ERROR_ROLES = ("se", "cv", "margin", "lower", "upper")
_ENDS = {
    "lower": re.compile(r"(?:c[il]|conf)?(?:lower|low|lo|lwr|lcl|lci|ll|lb|l(?=\d\d))(?:c[il])?(?:\d\d)?"),
    "upper": re.compile(r"(?:c[il]|conf)?(?:upper|high|hi|upr|ucl|uci|ul|ub|u(?=\d\d))(?:c[il])?(?:\d\d)?"),
}
_QUANTILES = {
    ("lower", "95"): re.compile(r"(?<!\d)(?:2[.,_]5|025)(?!\d)"),
    ("upper", "95"): re.compile(r"(?<!\d)(?:97[.,_]5|975)(?!\d)"),
    ("lower", "90"): re.compile(r"(?i)(?:q_?0?5|0\.05|(?<![\d.])5th)(?!\d)"),
    ("upper", "90"): re.compile(r"(?i)(?:q_?95|0\.95|95th)(?!\d)"),
}
_CONFIDENCE = re.compile(r"(?:9[05])?(?:[lu]?c[il]|cri|conf|confidence|credible|hpd)(?:\d\d)?")
_INTERVAL = re.compile(r"limits?|bound|interval|quartile|quantile|percentile|9[05]")
_ERROR = re.compile(r"se|stde?rr(?:or)?|standard|std|error|cv|rse|[qx]\d*|\d+(?:th)?")
_NEIGHBOURS_OF_SE = frozenset("ne nw sw dk fi nl uk".split())  # beside which it is the south-east, or Sweden
_NUMBER = r"(\d+(?:[.,]\d+|[ '’]\d{3})*)"
_RANGE = rf"{_NUMBER}(?: ?(?:[-–—;]|to) ?|, ){_NUMBER}"
_WITH_MARGIN = re.compile(rf"{_NUMBER} ?\(?(?:±|\+/-) ?{_NUMBER}\)?")
_WITH_ERROR = re.compile(rf"{_NUMBER} ?\({_NUMBER}\)")
_WITH_LIMITS = re.compile(rf"{_NUMBER} ?[(\[]{_RANGE}[)\]]")
_LIMITS = re.compile(rf"[(\[]?{_RANGE}[)\]]?")


def end_of(heading: str) -> str:
    """Gives lower or upper where a heading may name that end of an interval."""
    words = words_of(heading)
    named = (end for end, pattern in _ENDS.items() if any(map(pattern.fullmatch, words)))
    return next(named, "") or next((end for (end, _), each in _QUANTILES.items() if each.search(heading)), "")


def says_interval(heading: str) -> bool:
    return any(_CONFIDENCE.fullmatch(word) or _INTERVAL.fullmatch(word) for word in words_of(heading))


def is_about_precision(word: str) -> bool:
    return any(each.fullmatch(word) for each in (*_ENDS.values(), _CONFIDENCE, _INTERVAL, _ERROR))


def error_role(heading: str) -> str:
    """One of ERROR_ROLES, by the heading alone, or ""."""
    words = words_of(heading)
    if end := end_of(heading):
        return end
    if "se" in words or meaning(heading)[0] == "se" or re.search(r"\b(standard|std) err|\bs e$", " ".join(words)):
        return "cv" if "%" in heading else "se"
    if {"cv", "rse"} & set(words):
        return "cv"
    return "margin" if "±" in heading or "+/-" in heading or any(map(_CONFIDENCE.fullmatch, words)) else ""


def se_is_a_place(table: Table) -> bool:
    return any(_NEIGHBOURS_OF_SE.intersection(words_of(each)) for each in table.columns)


def confidence_level(heading: str) -> str:
    """In percent, or "" if the heading does not say that these are confidence limits."""
    if quantile := next((level for (_, level), each in _QUANTILES.items() if each.search(heading)), ""):
        return quantile
    if stated := re.search(r"(?<![\d.])(?:8[05]|9[059])(?!\d)", heading):
        return stated[0]
    return "95" if any(_CONFIDENCE.fullmatch(word) or word == "conf" for word in words_of(heading)) else ""


def owner(table: Table, error: str, estimates: list[str]) -> str | None:
    """The estimate that the error's heading names, as se_imp does imputed, or else the nearest, first to its left."""
    order = list(table.columns)
    nearest = sorted(estimates, key=lambda each: (order.index(error) - order.index(each)) % len(order))
    names = [word for word in words_of(as_written(error)) if not is_about_precision(word)]
    named = [each for each in nearest if all(any(w.startswith(name) for w in words_of(each)) for name in names)]
    found = named or nearest
    if end := end_of(error):
        found = [each for each in found if _is_beyond(table, error, each, end)]
    return next(iter(found), None)


def _is_beyond(table: Table, limit: str, estimate: str, end: str) -> bool:
    above = table.columns[limit].first_numbers - table.columns[estimate].first_numbers
    known = above[np.isfinite(above)]
    return len(known) > 0 and float((known <= 0 if end == "lower" else known >= 0).mean()) >= 0.9


def with_errors_apart(table: Table) -> Table:
    if not any(meaning(each)[0] in ("year", "time", "date") and cells.dated for each, cells in table.columns.items()):
        return table
    columns: dict[str, Cells] = {}
    for heading, cells in table.columns.items():
        parts = {} if any_when(heading) or is_climate(heading) else _parts(heading, cells)
        taken = any(each != heading and (each in table.columns or each in columns) for each in parts)
        columns |= parts if parts and not taken else {heading: cells}
    return replace(table, columns=columns)


def _parts(heading: str, cells: Cells) -> dict[str, Cells]:
    name, said = heading, ""
    if (tail := re.search(r" ?((?:[(\[]|±|\+/-)[^(\[]*)$", heading)) and tail.start() and error_role(tail[1]):
        name, said = heading[: tail.start()], tail[1].strip("([]) ")
    layouts: dict[re.Pattern[str], tuple[str, ...]] = {}
    if says_interval(heading):
        layouts[_LIMITS] = (f"{heading}, lower", f"{heading}, upper")
    if meaning(name)[0] in SIZES:
        layouts[_WITH_LIMITS] = (name, *(f"{name}, {end} {said or 'limit'}" for end in ("lower", "upper")))
        layouts[_WITH_MARGIN] = (name, f"{name} ± {said.strip('±+/- ')}".strip())
        layouts |= {_WITH_ERROR: (name, f"{name}, {said}")} if said else {}
    for pattern, headings in layouts.items():
        if cells.share(pattern.fullmatch) >= 0.3:
            return {each: _part(cells, pattern, at) for at, each in enumerate(headings)}
    return {}


def _part(cells: Cells, pattern: re.Pattern[str], at: int) -> Cells:
    """A cell of another form stays whole, in the first column."""
    return cells.renamed(lambda text: found[at + 1] if (found := pattern.fullmatch(text)) else "" if at else text)
