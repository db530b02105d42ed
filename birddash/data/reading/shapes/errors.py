"""The standard errors of counts, in whichever form a file states them."""

from statistics import NormalDist

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import numbers, without_negatives
from birddash.data.reading.precision import ERROR_ROLES, confidence_level, owner
from birddash.data.reading.table import Field

_LEVELS = {level: f"A {level}% confidence interval" for level in ("80", "85", "90", "95", "99")}
_UNUSED = {"unused": "Something else, such as a range: do not use it as the counting error"}


def stated_errors(mapped: Mapped, field: Field, values: Floats) -> Floats | None:
    """For each of the field's values and on their scale, or None if the file states no error."""
    errors, estimates = mapped.headings(*ERROR_ROLES), list(field.headings)
    if not errors or {"yearly", "monthly"} & set(mapped.roles.values()):
        return None
    owners = {each: estimates[0] if len(estimates) == 1 else owner(mapped.table, each, estimates) for each in errors}
    found = [
        _errors_of(mapped, {mapped.roles[each]: each for each in errors[::-1] if owners[each] == estimate}, own)
        for estimate, own in zip(estimates, values.reshape(len(estimates), -1), strict=True)
    ]
    return np.concatenate(found) if "se" in mapped or np.isfinite(found).any() else None


def _errors_of(mapped: Mapped, headings: dict[str, str], values: Floats) -> Floats:
    """`headings` has those of one estimate, by role. The most direct statement is used."""

    def column(role: str) -> Floats:
        field = mapped.table.field(headings[role])
        return numbers(mapped, field) if role == "lower" else without_negatives(mapped, field, numbers(mapped, field))

    if "se" in headings:
        return column("se")
    if "cv" in headings:
        cv, marked = column("cv"), mapped.table.columns[headings["cv"]].share(lambda text: text.endswith("%"))
        options = {"percent": "Percent", "fraction": "A fraction: 0.1 is 10%"}
        default = "percent" if "%" in headings["cv"] or marked or (cv > 1.5).sum() > (cv <= 1.5).sum() else "fraction"
        percent = mapped.choices.decide("cv", f"{quoted(headings['cv'])} is in", options, default) == "percent"
        return abs(values) * cv / (100 if percent else 1)
    if {"lower", "upper"} <= set(headings):
        reach = _standard_errors_in_half(mapped, [headings["lower"], headings["upper"]], _LEVELS)
        return abs(column("upper") - column("lower")) / 2 / reach if reach else values * np.nan
    if "margin" in headings:
        reach = _standard_errors_in_half(mapped, [headings["margin"]], {"se": "One standard error", **_LEVELS})
        return column("margin") / reach if reach else values * np.nan
    return values * np.nan


def _standard_errors_in_half(mapped: Mapped, headings: list[str], options: dict[str, str]) -> float:
    """0 where nothing says that the interval is one of confidence."""
    wording = f"The interval in {listed([quoted(each) for each in headings])} is"
    level = mapped.choices.decide("interval", wording, options | _UNUSED, confidence_level(headings[0]) or "unused")
    return NormalDist().inv_cdf(0.5 + int(level) / 200) if level in _LEVELS else float(level == "se")
