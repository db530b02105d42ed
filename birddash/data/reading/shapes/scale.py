"""Whether counts are numbers of birds, an index or logarithms, and their standard errors on that scale."""

import re
from statistics import NormalDist

import numpy as np

from birddash.data.arrays import Flags, Floats
from birddash.data.kinds import UNITS
from birddash.data.reading import vocabulary
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import in_usual_unit, numbers, without_negatives
from birddash.data.reading.table import Cells, Codes
from birddash.data.reading.words import first_said, says, unit_of

_LOGS = {"ln": "Natural logarithms: turn them back", "log10": "Logarithms to base 10: turn them back"}
_BIRDS_OR_NOT = {"index": "They are an index or a density", "birds": "They are numbers of birds"}
_BASES = {"ln": np.e, "log10": 10.0}
_STATES_SCALE = re.compile(
    r"(?i)^(ln|log\w*) ?[(_.]|^(ln|log10) |pairs|index|nests|occupied|individuals|adults|females"
)
_LEVELS = {level: f"A {level}% confidence interval" for level in ("80", "85", "90", "95", "99")}


def rescaled(long: Mapped, values: Floats, series: Codes, survey: bool) -> tuple[Floats, Cells]:
    """The values with logarithms undone, and the unit of each."""
    units = (described := _described(long)).renamed(unit_of)
    stated = "unit" in long and not units.blank.all()
    values, answer = _without_logarithms(long, values, described, may_be=units.values != ["index"])
    if not survey:
        indexed = np.zeros(len(values), bool) if stated or answer else _index_like(long, values, series, series)
        indexed |= says(r"\bind(ex|eks|ice)", long.title) and units.blank.all() and np.nanmean(values % 1 > 0) > 0.5
        return values, _units_of_counts(long, units, indexed | (answer == "index"))
    if not answer and not stated and (units.values == ["index"] or _index_like(long, values, series * 0, series).all()):
        wording = "The values look like an index or a density. Read as birds, they would give wrong extinction risks."
        answer = long.choices.ask("scale", wording, **_BIRDS_OR_NOT)
    unit = {"index": "index", "birds": "individuals"}.get(answer, "")
    return values, Cells.repeating(unit, len(values)) if unit else units


def _described(long: Mapped) -> Cells:
    """What the file says about each value's unit. A name, such as Log Cabin Marsh, says nothing of the scale."""
    if "unit" in long:
        return long.label("unit")
    if (heading := long.heading("count")) not in long.table.origins:
        return Cells.repeating(long.table.described(heading), len(long.table))
    return long.label("series").renamed(lambda h: h if _STATES_SCALE.search(h) else long.table.legend.get(h, ""))


def _without_logarithms(long: Mapped, values: Floats, described: Cells, may_be: bool) -> tuple[Floats, str]:
    """With the answer on the scale, if there is one. `may_be` allows for logarithms that nothing names so."""
    bases = described.renamed(lambda text: first_said(vocabulary.LOGARITHMS, text))
    if (logged := ~bases.blank).any() and not logged.all():
        named = listed(list(map(quoted, described.take(logged).values)), 3)
        options = {"stated": "Turn back those whose base is stated, and leave out the others", **_LOGS}
        answer = long.choices.decide("scale", f"Some series are logarithms ({named})", options, "stated")
        long.choices.note(f"Series in logarithms ({named}): {options[answer].lower()}.")
    elif logged.any() or (may_be and _look_like_logs(values[np.isfinite(values)])):
        default = {"": "index", "log": "ln"}.get(bases[0], bases[0])
        wording = "The values look like logarithms or an index."
        answer = long.choices.decide("scale", wording, _LOGS | _BIRDS_OR_NOT, default, ask=True)
        logged[:] = answer in _LOGS
    else:
        return values, ""
    base = bases.map(lambda stated: _BASES.get(stated if answer == "stated" else answer, np.nan), float)
    with np.errstate(over="ignore"):
        undone = np.exp(values * np.log(base))
    return np.where(logged, np.where(np.isinf(undone), np.nan, undone), values), answer


def _units_of_counts(long: Mapped, units: Cells, indexed: Flags) -> Cells:
    if len(units.values) == 1:
        options = {"unknown": "Not stated", **{unit: unit.capitalize() for unit in UNITS}}
        default = "index" if indexed.all() else units[0] or "unknown"
        unit = long.choices.decide("unit", "What was counted", options, default)
        units = Cells.repeating(unit.replace("unknown", ""), len(units))
    if not indexed.any() or long.choices.given("unit"):
        return units
    which = "The values" if indexed.all() else "Some series"
    long.choices.note(f"{which} look like an index or a density, and are not taken as numbers of birds.")
    return units.replaced(indexed, "index")


def _index_like(long: Mapped, values: Floats, groups: Codes, series: Codes) -> Flags:
    """For each value, whether all series are 100 or 1 in a base year, or most of its group are fractions below 2."""
    held, years, count = np.isfinite(values), long.when[0], int(series.max()) + 1
    fractions = held & (values != np.round(values))
    for base in (100, 1):
        at_base, first = values == base, held & (years == years.min(where=held, initial=9999))
        shared = np.bincount(years[at_base]).max(initial=0) >= count > 1 or at_base[first].all()
        scaled = fractions.sum() > (held & ~at_base).sum() / 2 or (base == 100 and count > 2)
        if at_base.sum() >= count and shared and scaled:
            return np.ones(len(values), bool)
    small, telling = fractions & (values > 0) & (values < 2), (values > 0) & (values != 1)
    return (np.bincount(groups, small) > np.bincount(groups, telling) / 2)[groups] if small.any() else small


def _look_like_logs(values: Floats) -> bool:
    """Small fractions that, within their rounding, are the logarithms of whole numbers; or that fall below zero."""
    if len(values) < 3 or values.max() > 15 or (values == values.round()).mean() > 0.4:
        return False
    if values.min() < 0:
        return bool((values[values < 0] % 1 != 0).any() and values.min() > -9)
    decimals = next((places for places in range(1, 7) if np.allclose(values, values.round(places), 0, 1e-9)), 6)
    errors = (abs(np.emath.logn(n, (n**values).round()) - values) for n in _BASES.values() if n ** values.max() < 1e7)
    return any((each <= 0.51 * 10.0**-decimals).all() for each in errors)


def standard_errors(long: Mapped, as_read: Floats, counts: Floats) -> Floats | None:
    """From the most direct statement that each count has, or None if the file makes none."""
    stated = [without_negatives(long, "se", numbers(long, "se"))] if "se" in long else []
    if "cv" in long:
        cv, heading = without_negatives(long, "cv", numbers(long, "cv")), long.heading("cv")
        large = "%" in heading + "".join(long.table[heading].sample) or (cv > 1.5).sum() > (cv <= 1.5).sum()
        options = {"percent": "Percent", "fraction": "A fraction: 0.1 is 10%"}
        unit = long.choices.decide("cv", f"{quoted(heading)} is in", options, "percent" if large else "fraction")
        stated.append(abs(as_read) * cv / (100 if unit == "percent" else 1))
    if "lower" in long and "upper" in long and (reach := _errors_in_half_width(long, "lower", "upper")):
        stated.append(abs(numbers(long, "upper") - numbers(long, "lower")) / 2 / reach)
    if "margin" in long and (reach := _errors_in_half_width(long, "margin")):
        stated.append(without_negatives(long, "margin", numbers(long, "margin")) / reach)
    if not stated:
        return None
    errors = in_usual_unit(long, "count", np.choose(np.isfinite(stated).argmax(axis=0), stated))
    # The error of a logarithm is a share of the count. Where only some series were logarithms, none is kept.
    scale = long.choices.decisions["scale"].value if "scale" in long.choices.decisions else ""
    return errors * (counts * np.log(_BASES[scale]) if scale in _BASES else np.nan if scale == "stated" else 1)


def _errors_in_half_width(long: Mapped, *roles: str) -> float:
    """0 where nothing says that the interval is one of confidence."""
    headings = list(map(long.heading, roles))
    options = ({"se": "One standard error"} if roles == ("margin",) else {}) | _LEVELS
    options["unused"] = "Something else, such as a range: do not use it as the counting error"
    said = first_said(vocabulary.CONFIDENCE_LEVELS, headings[0])
    wording = f"The interval in {listed(list(map(quoted, headings)))} is"
    level = long.choices.decide("interval", wording, options, said if said in options else "unused")
    return NormalDist().inv_cdf(0.5 + int(level) / 200) if level in _LEVELS else float(level == "se")
