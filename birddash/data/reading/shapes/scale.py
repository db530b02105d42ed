"""Whether counts are numbers of birds, an index or logarithms."""

import numpy as np

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.kinds import UNITS
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.shapes.long_form import LongForm
from birddash.data.reading.table import Cells
from birddash.data.reading.words import log_base, unit_of

_LOGS = {"ln": "Natural logarithms: turn them back", "log10": "Logarithms to base 10: turn them back"}
_BIRDS_OR_NOT = {"index": "They are an index or a density", "birds": "They are numbers of birds"}
_BASES = {"ln": np.e, "log10": 10.0}
_LARGEST_LOG = 15


def rescaled(form: LongForm, values: Floats, described: Cells, series: Ints, survey: bool) -> tuple[Floats, Cells]:
    """The values with logarithms undone, and the unit of each. `described` is their heading or stated unit."""
    units, bases = described.renamed(unit_of), described.renamed(log_base)
    choices, logged, answer = form.mapped.choices, ~bases.blank, ""
    stated = "unit" in form.mapped and not units.blank.all()
    held = values[np.isfinite(values)]
    if logged.any() and not logged.all():
        named = listed([quoted(text) for text in described.values if log_base(text)], 3)
        options = {"stated": "Turn back those whose base is stated, and leave out the others", **_LOGS}
        answer = choices.decide("scale", f"Some series are logarithms ({named})", options, "stated")
        choices.note(f"Series in logarithms ({named}): {options[answer].lower()}.")
    elif logged.any() or (set(units.values) != {"index"} and _look_like_logs(held)):
        options = _LOGS | _BIRDS_OR_NOT
        default = bases.values[0] if bases.values[0] in _LOGS else "ln" if logged.any() else "index"
        answer = choices.decide("scale", "The values look like logarithms or an index.", options, default, ask=True)
        logged = np.full(len(values), answer in _LOGS)
    elif survey and not stated and (units.values == ["index"] or _index_like(form, values, series * 0, series).all()):
        such = f" such as {np.median(held[held > 0]):.3g}" if (held > 0).any() else ""
        wording = (
            f"Values{such} look like an index or a density. Read as birds, they would give wrong extinction risks."
        )
        answer = choices.ask("scale", wording, _BIRDS_OR_NOT)
    if logged.any():
        base = bases.map(lambda stated: _BASES.get(stated if answer == "stated" else answer, np.nan), float)
        with np.errstate(over="ignore"):
            values = np.where(logged, np.where(np.isnan(base), np.nan, base**values), values)
        values[np.isinf(values)] = np.nan
    if survey:
        unit = {"index": "index", "birds": "individuals"}.get(answer)
        return values, Cells.repeating(unit, len(values)) if unit else units
    indexed = np.zeros(len(values), bool) if stated or answer else _index_like(form, values, series, series)
    if len(units.values) == 1:
        options = {"unknown": "Not stated", **{unit: unit.capitalize() for unit in UNITS}}
        default = "index" if answer == "index" or indexed.all() else units.values[0] or "unknown"
        unit = choices.decide("unit", "What was counted", options, default)
        units = Cells.repeating("" if unit == "unknown" else unit, len(values))
    if indexed.any() and choices.given("unit") is None:
        which = "The values" if indexed.all() else f"The values of {len(np.unique(series[indexed])):,} series"
        choices.note(f"{which} look like an index or a density, and are not taken as numbers of birds.")
        units = Cells.of(np.where(indexed, len(units.values), units.codes), [*units.values, "index"])
    return values, units


def errors_rescaled(choices: Choices, errors: Floats, counts: Floats) -> Floats:
    """The error of a logarithm is a share of the count. Where only some series were logarithms, none is kept."""
    scale = choices.decisions["scale"].value if "scale" in choices.decisions else ""
    if scale in _BASES:
        return errors * counts * float(np.log(_BASES[scale]))
    return errors * np.nan if scale == "stated" else errors


def are_small_fractions(values: Floats, groups: Ints) -> Flags:
    """For each group, whether most of its values above zero are fractions below 2, as no count of birds is."""
    small = (values > 0) & (values < 2)
    small[small] = values[small] != 1
    return np.bincount(groups, small) > np.bincount(groups, (values > 0) & (values != 1)) / 2


def _index_like(form: LongForm, values: Floats, groups: Ints, series: Ints) -> Flags:
    """For each value, whether its group is of small fractions, or all series are 100 or 1 in a base year."""
    held, count = np.isfinite(values), int(series.max()) + 1
    for base in (100, 1):
        at_base = values == base
        if at_base.sum() < count:
            continue
        fractions = (values[held & ~at_base] % 1 > 0).sum() > (held & ~at_base).sum() / 2
        first = held & (form.times.years == form.times.years[held].min())
        years = np.bincount(form.times.years[at_base])
        if (fractions or (base == 100 and count > 2)) and (years.max() >= count > 1 or at_base[first].all()):
            return np.ones(len(values), bool)
    return are_small_fractions(values, groups)[groups]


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
