"""Whether counts are numbers of birds, an index or logarithms."""

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.kinds import UNITS
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.table import Cells
from birddash.data.reading.words import log_base, unit_of

_LOGS = {"ln": "Natural logarithms: turn them back", "log10": "Logarithms to base 10: turn them back"}
_BASES = {"ln": np.e, "log10": 10.0}
_LARGEST_LOG = 15


def rescaled(choices: Choices, values: Floats, described: Cells, survey: bool) -> tuple[Floats, Cells]:
    """The values with logarithms undone, and the unit of each. `described` is their heading or stated unit."""
    units, bases = described.renamed(unit_of), described.renamed(log_base)
    logged, answer = ~bases.blank, ""
    held = values[np.isfinite(values)]
    if logged.any() and not logged.all():
        named = listed([quoted(text) for text in described.values if log_base(text)], 3)
        options = {"stated": "Turn back those whose base is stated, and leave out the others", **_LOGS}
        answer = choices.decide("scale", f"Some series are logarithms ({named})", options, "stated")
        choices.note(f"Series in logarithms ({named}): {options[answer].lower()}.")
    elif logged.any() or (set(units.values) != {"index"} and _look_like_logs(held)):
        options = {**_LOGS, "index": "An index or a density", "birds": "Numbers of birds"}
        default = bases.values[0] if bases.values[0] in _LOGS else "index"
        answer = choices.decide("scale", "The values look like logarithms or an index.", options, default, ask=True)
        logged = np.full(len(values), answer in _LOGS)
    elif survey and units.values == ["index"]:
        wording = "The values look like an index, but synchrony thresholds and rarity need numbers of birds."
        choices.ask("scale", wording, {"birds": "Use them as if they were numbers of birds"})
    if logged.any():
        base = bases.map(lambda stated: _BASES.get(stated if answer == "stated" else answer, np.nan), float)
        with np.errstate(over="ignore"):
            values = np.where(logged, np.where(np.isnan(base), np.nan, base**values), values)
        values[np.isinf(values)] = np.nan
    if not survey and len(units.values) == 1:
        options = {"unknown": "Not stated", **{unit: unit.capitalize() for unit in UNITS}}
        default = "index" if answer == "index" else units.values[0] or "unknown"
        unit = choices.decide("unit", "What was counted", options, default)
        units = Cells.repeating("" if unit == "unknown" else unit, len(values))
    return values, units


def _look_like_logs(values: Floats) -> bool:
    """Small fractions that, within their rounding, are the logarithms of whole numbers; or that fall below zero."""
    if len(values) < 3 or values.max() > _LARGEST_LOG or (values % 1 == 0).mean() > 0.4:
        return False
    if values.min() < 0:
        return bool((values[values < 0] % 1 != 0).any() and values.min() > -9)
    decimals = next((places for places in range(1, 7) if np.allclose(values, values.round(places), 0, 1e-9)), 6)
    return any(
        (abs(np.log((base**values).round()) / np.log(base) - values) <= 0.51 * 10.0**-decimals).all()
        for base in _BASES.values()
        if base ** values.max() < 1e7
    )
