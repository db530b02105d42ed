"""One column against another."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from birddash.analysis.compare.cells import UNSTEADY, Value
from birddash.analysis.compare.columns import Column
from birddash.analysis.compare.noise import PRODUCTS, NoiseCheck, shuffled_correlations
from birddash.analysis.compare.table import Comparison, Row
from birddash.analysis.core.intervals import Z
from birddash.analysis.core.readable import Result
from birddash.analysis.regression import Regression, regress
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.data.names import name_key
from birddash.data.tree import Tree


@dataclass(frozen=True)
class Scale:
    """An axis.

    Attributes
    ----------
    key, column
        The column on it.
    log
        Whether its base-10 logarithm is taken.
    """

    key: str
    column: Column
    log: bool

    def of(self, value: float) -> float:
        return math.log10(value) if self.log else value


@dataclass(frozen=True)
class Point:
    """One population in a relation.

    Attributes
    ----------
    name, species
        The population and its species.
    x, y
        Its values in the columns' own units, whatever the scales.
    """

    name: str
    species: str
    x: Value
    y: Value


@dataclass(frozen=True)
class Relation(Result):
    """One column against another, from `relate`.

    Attributes
    ----------
    x, y
        The two axes.
    points
        The populations that have both values.
    left_out
        Why each of the others has no point.
    regression
        The lines, on the scales of the axes.
    noise_check
        How much of the correlation is algebra, where y holds generation time as a factor.
    reasons
        Why a field is None, under its name.

    Examples
    --------
    >>> from birddash.analysis import compare_populations, relate
    >>> found = relate(compare_populations(example("all-species")), "adult_survival", "clutch_size")
    >>> len(found.points), found.regression.line.slope < 0
    (13, True)
    """

    x: Scale
    y: Scale
    points: tuple[Point, ...]
    left_out: dict[str, str]
    regression: Regression | None
    noise_check: NoiseCheck | None
    reasons: dict[str, str]

    @property
    def uses_regulation(self) -> bool:
        return "regulation" in (self.x.column.source, self.y.column.source)


def relate(
    comparison: Comparison,
    x: str,
    y: str,
    *,
    log_x: bool = False,
    log_y: bool = False,
    tree: Tree | None = None,
    relatives: bool = True,
    steady_only: bool = True,
    leave_out: Mapping[str, str] | None = None,
    seed: int = 1,
) -> Relation:
    """Regress one column of a comparison on another, across populations.

    Parameters
    ----------
    comparison
        From `compare_populations`.
    x, y
        Keys of `comparison.columns`.
    log_x, log_y
        Whether to take base-10 logarithms. A population whose value is not above zero is then left out.
    tree
        A phylogeny. Without one, the species' orders, families and genera stand in for it.
    relatives
        Whether the line allows for shared history, by Pagel's λ.
    steady_only
        Whether a column that assumes one level leaves out the populations that keep to none.
    leave_out
        The names of populations to leave out, each with the reason.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    Relation
        The points and the lines. With fewer than five points there is no regression.

    Raises
    ------
    DataError
        If there is no such column.

    Examples
    --------
    >>> from birddash.analysis import compare_populations, relate
    >>> found = relate(compare_populations(example("all-species")), "adult_survival", "clutch_size")
    >>> round(found.regression.ordinary.r, 1)
    -0.9
    """
    scales = Scale(x, comparison.column(x), log_x), Scale(y, comparison.column(y), log_y)
    points, left_out, lineages = [], {}, {row.species: row.lineage for row in comparison.rows} if relatives else None
    for row in _candidates(comparison, scales, leave_out or ()):
        lacking = (_why_not(comparison, row, scale, steady_only) for scale in scales[::-1])
        if reason := (leave_out or {}).get(row.name) or next(filter(None, lacking), ""):
            left_out[row.name] = reason
        else:
            points.append(Point(row.name, row.species, row.values[x], row.values[y]))
    xs, ys = [scales[0].of(point.x.estimate) for point in points], [scales[1].of(point.y.estimate) for point in points]
    names, species = [point.name for point in points], [point.species for point in points]
    errors = _standard_errors([point.x for point in points], scales[0])
    try:
        regression = regress(xs, ys, names, species, tree if relatives else None, lineages, errors)
    except DataError as refusal:
        return Relation(*scales, tuple(points), left_out, None, None, {"regression": str(refusal)})
    noise = None
    if x == "generation_time" and y in PRODUCTS and min(point.x.estimate for point in points) > 0:
        times, products = [point.x.estimate for point in points], [point.y.estimate for point in points]
        noise = shuffled_correlations(times, products, log_x, log_y, seed)
    return Relation(*scales, tuple(points), left_out, regression, noise, {})


def _candidates(comparison: Comparison, scales: tuple[Scale, Scale], leave_out: Collection[str]) -> list[Row]:
    """The populations. Traits alone take in every species, and each only once."""
    if any(scale.column.source != "traits" for scale in scales):
        return list(comparison.populations)
    distinct: dict[object, Row] = {}
    for row in sorted(comparison.rows, key=lambda row: row.name not in leave_out):
        same = (name_key(row.species), *(row.values.get(scale.key) for scale in scales))
        distinct.setdefault(same if row.is_population else row.name, row)
    return list(distinct.values())


def _standard_errors(values: Sequence[Value], scale: Scale) -> Floats:
    """From the intervals. One with an open end is as wide as the widest, or as all the estimates together."""
    ends = np.array([each.interval or (each.estimate,) * 2 for each in values], dtype=float).reshape(-1, 2)
    if scale.log:
        ends = np.log10(np.where(ends > 0, ends, np.nan))
    widths, estimates = ends[:, 1] - ends[:, 0], [scale.of(each.estimate) for each in values] or [0.0]
    return np.nan_to_num(widths, nan=float(np.nanmax([*widths, np.ptp(estimates)]))) / (2 * Z)


def _why_not(comparison: Comparison, row: Row, scale: Scale, steady_only: bool) -> str:
    if steady_only and row.unsteady and scale.column.assumes_a_level and scale.column.source != "level":
        return UNSTEADY
    if scale.key not in row.values:
        return comparison.why_missing(row, scale.key)
    if scale.log and row.values[scale.key].estimate <= 0:
        return f"The value of {scale.column.short} is zero or less, which has no logarithm."
    return ""
