"""What a trend line through the totals would hide: a sudden change, or one wild count."""

import numpy as np

from birddash.analysis.indices.results import WildVisit
from birddash.analysis.indices.totals import Totals
from birddash.analysis.stationarity import Step, assess_stationarity, late_jump
from birddash.data import Series

_SURE = 3.0  # standard errors of the change between two years
_SHARE_OF_SCATTER = 0.25  # about the model, in one count
_FEWEST_FREEDOMS = 20


def sudden_change(totals: Totals) -> Step | None:
    series = Series.of(totals.counts.years, totals.yearly)
    if not (step := assess_stationarity(series).step or late_jump(series)):
        return None
    at = int(np.searchsorted(series.years, step.year))
    pair = totals.errors.model[at - 1 : at + 1, at - 1 : at + 1]
    return step if np.log(step.factor) ** 2 > _SURE**2 * (pair.trace() - 2 * pair[0, 1]) else None


def wild_count(totals: Totals) -> WildVisit | None:
    """A very large count drags the model after it, and then shows only in its share of the year's total."""
    counts = totals.counts
    if totals.freedom < _FEWEST_FREEDOMS:
        return None
    means = totals.expected / (1 if counts.weights is None else counts.weights)
    scatter = np.nan_to_num((counts.counts - means) ** 2 / means)
    tests = (
        (scatter, scatter.max() > _SHARE_OF_SCATTER * scatter.sum(), 5),
        (totals.counted, totals.counted.max() > np.median(totals.yearly), 10),
    )
    for table, large, times in tests:
        site, column = np.unravel_index(table.argmax(), table.shape)
        count, others = counts.counts[site, column], np.delete(counts.counts[site], column)
        if large and np.isfinite(others).any() and count > times * max(highest := np.nanmax(others), 1):
            return WildVisit(counts.sites[site], int(counts.years[column]), float(count), float(highest))
    return None
