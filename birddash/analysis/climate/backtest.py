"""Forecasts made from each past year with the counts known then, scored against “same as last time”."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import Basis, basis_of, chosen_fit
from birddash.analysis.climate.simulation import draw_noise, draw_parameters, observed_winters, simulate
from birddash.analysis.climate.transitions import Transitions, transitions_of
from birddash.analysis.core.fans import Fan, fan_of
from birddash.analysis.core.intervals import t_critical, wilson
from birddash.analysis.results import Interval, bulk
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

LONGEST_LEAD = 10
FEWEST_TO_FIT = 10
FEWEST_FORECASTS = 3
_MOST_ORIGINS = 60
_PATHS = 1000


@dataclass(frozen=True)
class LeadScore:
    """All the forecasts made this many years ahead. Errors are mean absolute errors of ln N."""

    forecasts: int
    error: float  # of the fan's median
    naive_error: float  # of the count at the origin
    skill: float | None  # 1 − error / naive_error
    coverage_95: float
    coverage_50: float
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    years: Ints = bulk()
    counts: Floats = bulk()
    naive: Floats = bulk()
    median: Floats = bulk()
    low: Floats = bulk()
    high: Floats = bulk()


@dataclass(frozen=True)
class Backtest:
    basis: Basis
    model: str | None  # None where it is chosen anew at each origin
    leads: dict[int, LeadScore]
    caveats: tuple[str, ...]


def climate_backtest(series: Series, climate: Climate, *, model: str | None = None, seed: int = 1) -> Backtest:
    """Refit, and choose the model, on the counts up to each origin; then run on through the winters that came."""
    data = transitions_of(series, climate)
    chosen_fit(data, model)  # data that fit no model are refused in the same words as elsewhere
    counted = dict(zip(series.years.tolist(), series.counts.tolist(), strict=True))
    fans = list(_rolling_fans(data, counted, climate, model, np.random.default_rng(seed)))
    leads = {}
    for lead in range(1, LONGEST_LEAD + 1):
        scored = [fan for fan in fans if counted.get(fan.years[lead], 0) > 0]
        if len(scored) >= FEWEST_FORECASTS:
            leads[lead] = _score(scored, lead, np.array([counted[fan.years[lead]] for fan in scored]))
    if not leads:
        raise DataError(
            f"A backtest needs {FEWEST_TO_FIT} changes from one year to the next to fit, and {FEWEST_FORECASTS} later "
            f"counts to predict. {series.name} has {len(data)} changes in all."
        )
    caveats = [
        "Each forecast is given the winters that really came. A true forecast does not know them, and does worse.",
        *data.caveats,
    ]
    if len(data) - FEWEST_TO_FIT >= _MOST_ORIGINS:
        caveats.append(f"Only the last {_MOST_ORIGINS} years serve as origins.")
    if (series.counts == 0).any():
        caveats.append("Counts of zero are not scored, since this model cannot predict them.")
    return Backtest(basis_of(series, climate, data), model, leads, tuple(caveats))


def _rolling_fans(
    data: Transitions, counted: dict[int, float], climate: Climate, model: str | None, random: np.random.Generator
) -> Iterator[Fan]:
    for origin in data.years[FEWEST_TO_FIT - 1 :][-_MOST_ORIGINS:].tolist():
        known = data.where(data.years <= origin)
        try:
            fit = chosen_fit(known, model)
        except DataError:  # the early years alone may be constant
            continue
        years = np.arange(origin, origin + LONGEST_LEAD + 1)
        winters = observed_winters(climate, years[1:], known.climate, _PATHS, random)
        parameters, noise = draw_parameters(fit, _PATHS, random), draw_noise(_PATHS, LONGEST_LEAD, random)
        yield fan_of("", years, simulate(parameters, counted[origin], winters, noise))


def _score(fans: list[Fan], lead: int, counts: Floats) -> LeadScore:
    years, naive = np.array([fan.years[lead] for fan in fans]), np.array([fan.q50[0] for fan in fans])
    low, lower, median, upper, high = np.array(
        [[band[lead] for band in (fan.q025, fan.q25, fan.q50, fan.q75, fan.q975)] for fan in fans]
    ).T.copy()
    errors, naive_errors = np.abs(np.log(median / counts)), np.abs(np.log(naive / counts))
    wide = float(np.mean((low <= counts) & (counts <= high)))
    narrow = float(np.mean((lower <= counts) & (counts <= upper)))
    # Forecasts that overlap in time err together, so they count as fewer.
    independent = max(counts.size // lead, 1)
    intervals: dict[str, Interval]
    intervals = {"coverage_95": wilson(wide, independent), "coverage_50": wilson(narrow, independent)}
    skill, reasons = None, {"skill": "The counts did not change, so “same as last time” made no error."}
    if naive_errors.any():
        skill, reasons = float(1 - errors.sum() / naive_errors.sum()), {}
        intervals["skill"] = _skill_interval(errors, naive_errors, independent)
    return LeadScore(
        counts.size,
        float(errors.mean()),
        float(naive_errors.mean()),
        skill,
        wide,
        narrow,
        intervals,
        reasons,
        years,
        counts,
        naive,
        median,
        low,
        high,
    )


def _skill_interval(errors: Floats, naive_errors: Floats, blocks: int) -> Interval:
    """From the log ratio of the errors, jackknifed over blocks of consecutive origins."""
    model, naive = (
        each.sum() - np.array([part.sum() for part in np.array_split(each, blocks)]) for each in (errors, naive_errors)
    )
    if blocks < FEWEST_FORECASTS or min(model.min(), naive.min()) <= 0:
        return None, None
    margin = t_critical(blocks - 1) * np.sqrt((blocks - 1) * np.log(model / naive).var())
    ratio = errors.sum() / naive_errors.sum()
    return float(1 - ratio * np.exp(margin)), float(1 - ratio * np.exp(-margin))
