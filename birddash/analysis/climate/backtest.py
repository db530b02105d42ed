"""Forecasts made from each past year with the counts known then, scored against “same as last time”."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import BEST, Basis
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.core.fans import Fan, fan_of
from birddash.analysis.core.intervals import t_critical, wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.analysis.watching import checkpoint
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

LONGEST_LEAD = 10
FEWEST_TO_FIT = 10
FEWEST_FORECASTS = 3
MOST_ORIGINS = 40
_PATHS = 1000


@dataclass(frozen=True)
class LeadScore:
    """All the forecasts made this many years ahead.

    Attributes
    ----------
    forecasts
        How many there were.
    error, naive_error
        The mean absolute error in ln N of the fan's median, and of the count at the origin.
    skill
        1 − error / naive_error.
    coverage_95, coverage_50
        The shares of the counts that fell inside each band.
    intervals, reasons
        95% intervals by the names above, and why a value is None.
    years, counts, naive, median, low, high
        For each forecast: its year, the count then, the count at the origin, the median and the 95% band.
    """

    forecasts: int
    error: float
    naive_error: float
    skill: float | None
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
class Backtest(Result):
    """How well the model would have forecast the counts.

    Attributes
    ----------
    basis
        The population, years and weather behind it.
    model
        The model's name, or None where the best regression was chosen anew at each origin.
    leads
        The scores, by the number of years ahead.
    caveats
        Sentences on what limits the result.

    Examples
    --------
    >>> from birddash.analysis import climate_backtest
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> found = climate_backtest(study.populations["Dipper"], climate_of(study["climate"]), model="additive")
    >>> list(found.leads)[:3]
    [1, 2, 3]
    """

    basis: Basis
    model: str | None
    leads: dict[int, LeadScore]
    caveats: tuple[str, ...]


def climate_backtest(
    series: Series, climate: Climate, *, model: str | None = None, census_cv: float | None = None, seed: int = 1
) -> Backtest:
    """Refit the model on the counts up to each past year, run it on through the weather that came, and score it.

    Parameters
    ----------
    series, climate
        The counts, and the observed weather that acts on their changes.
    model, census_cv, seed
        As in `climate_fans`. "best" is chosen anew at each origin.

    Returns
    -------
    Backtest
        The errors and the coverage of the bands, 1 to 10 years ahead.

    Raises
    ------
    DataError
        If there are too few counts to fit on ten changes and forecast three more.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> climate_backtest(series, climate, model="additive").leads[1].skill > 0
    True
    """
    whole = projector_of(series, climate, model, census_cv, seed)
    counted = dict(zip(series.years.tolist(), series.counts.tolist(), strict=True))
    usable = series.years[np.isin(series.years, whole.years) & np.isfinite(climate.acting_on(series.years))]
    origins = [year for year in usable[FEWEST_TO_FIT - 1 : -1][-MOST_ORIGINS:].tolist() if counted[year]]
    fans, random = [], np.random.default_rng(seed)
    for done, origin in enumerate(origins):
        checkpoint(done / len(origins))
        years = origin + np.arange(LONGEST_LEAD + 1)
        with suppress(DataError):  # the early years alone may be constant
            known = projector_of(series.within(last=origin), climate, model, census_cv, seed)
            fans.append(fan_of("", years, known.counts_under(climate.acting_on(years[1:]), _PATHS, random)))
    leads = {}
    for lead in range(1, LONGEST_LEAD + 1):
        scored = [fan for fan in fans if counted.get(fan.years[lead], 0) > 0 and fan.q50[lead] > 0]
        if len(scored) >= FEWEST_FORECASTS:
            naive, counts = (np.array([counted[fan.years[at]] for fan in scored]) for at in (0, lead))
            leads[lead] = _score(scored, lead, naive, counts)
    if not leads:
        raise DataError(
            f"This trial needs {FEWEST_TO_FIT} changes between counts to fit, and {FEWEST_FORECASTS} later "
            f"counts to predict. {series.name} has {series.years.size} counts in all."
        )
    caveats = [
        "Each forecast is given the weather that really came. A true forecast does not know it, and does worse.",
        *whole.caveats,
    ]
    if (series.counts == 0).any():
        caveats.append("Counts and forecasts of zero are not scored, since they have no logarithm.")
    return Backtest(whole.basis, None if model == BEST else whole.model, leads, tuple(caveats))


def _score(fans: list[Fan], lead: int, naive: Floats, counts: Floats) -> LeadScore:
    years = np.array([fan.years[lead] for fan in fans])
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
