"""The whole state-space analysis of one population."""

import math
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import Quantiles, default_threshold, quantiles
from birddash.analysis.counting_error import census_cvs, typical_census_cv
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space.change import Change, change_in
from birddash.analysis.state_space.draws import CoursePosterior, posterior_of
from birddash.analysis.state_space.judging import course_of, judge, summarised
from birddash.analysis.state_space.risk import Decline
from birddash.analysis.state_space.special_cases import (
    RegulatedModel,
    TrendModel,
    regulated_model,
    special_cases,
    trend_model,
)
from birddash.analysis.state_space.verdict import Course
from birddash.data import DataError, Series
from birddash.data.arrays import Floats
from birddash.data.climate import Climate
from birddash.data.series import in_whole_birds
from birddash.data.years import describe_years

AHEAD = 10
FURTHEST_AHEAD = 100
_FEW_COUNTS = 10


@dataclass(frozen=True, kw_only=True)
class StateSpace(Course):
    """One population's course, with its outlook and its change over three generations.

    Attributes
    ----------
    name, unit, size, phases, events, swing, now, stationarity, equilibrium, noise, founded, gone_since, years, counts
        As in `Course`: the true size in every year, what it did, and its trend now.
    census_cv
        The typical CV of the counting error, or None where it was unknown and so estimated.
    error_source
        Where that came from: "given", "standard errors" or "unknown".
    climate, climate_effect
        The name of the climate variable, and the change of ln size for each sd of it. None without one.
    change
        The change of the level over three generations, with the chance of each Red List category.
    forecast
        Future counts, with their error.
    below_threshold
        The chance of falling below a number.
    trend, regulated, probability_regulated
        The two special cases that weigh all years alike, and the probability of the second from even odds.
    intervals, caveats
        The 95% interval of `climate_effect`, and sentences on what limits the result, the gravest first.
    count_cvs
        The CV of each count. Empty where they are unknown.

    Examples
    --------
    >>> from birddash.analysis import fit_state_space
    >>> fit = fit_state_space(example("seabird-colony").populations["Gull Stack"], generation_time=10)
    >>> fit.change.years, fit.change.probability["over_30"] > 0.99
    (30, True)
    """

    census_cv: float | None
    error_source: str
    climate: str | None
    climate_effect: float | None
    change: Change
    forecast: dict[int, Quantiles]
    below_threshold: Decline
    probability_regulated: float
    trend: TrendModel
    regulated: RegulatedModel
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    count_cvs: Floats = bulk()


def fit_state_space(
    series: Series,
    climate: Climate | None = None,
    *,
    census_cv: float | None = None,
    generation_time: float | None = None,
    ahead: int = AHEAD,
    threshold: float | None = None,
    seed: int = 1,
) -> StateSpace:
    """Estimate the course of a population from counts that may have error, gaps and zeros, and forecast it.

    The log of the true size is a level with a changing trend, plus passing fluctuations. Now and then the level takes
    a step, or a count is wild. A Kalman filter weighs the parameters, so there is no chain to converge.

    Parameters
    ----------
    series
        At least five counts, however far apart. If any is zero, all are taken as Poisson counts.
    climate
        A variable that adds to each year's growth. The forecast draws from the weather of the years counted.
    census_cv
        The sd of the counting error, as a share of the count. By default each count's comes from `series.se`, and
        without those the error is estimated, which widens the intervals.
    generation_time
        In years, for the change over three generations. Without it, the change is over ten years.
    ahead
        How many years to forecast, from 1 to 100.
    threshold
        The size below which a fall is counted. By default half the last true size, to two digits or whole birds.
    seed
        Seeds the draws from the posterior, so that the result repeats.

    Returns
    -------
    StateSpace
        The true size in every year, its phases and events, the trend now, the Red List change and the forecast.

    Raises
    ------
    DataError
        If there are fewer than five counts, all are zero, or a setting is out of range.

    Examples
    --------
    >>> from birddash.data import Series
    >>> colony = Series.of([2000, 2004, 2008, 2013, 2016, 2020], [1000, 830, 640, 520, 430, 370])
    >>> fit = fit_state_space(colony, census_cv=0.05)
    >>> fit.latest.direction, round(fit.latest.yearly_change, 2)
    ('fell', -0.05)
    >>> fit.size[2010].q025 < 600 < fit.size[2010].q975
    True
    """
    if not 1 <= ahead <= FURTHEST_AHEAD:
        raise DataError(f"A forecast runs from 1 to {FURTHEST_AHEAD} years ahead.")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise DataError("The threshold is a population size, so it cannot be negative.")
    posterior, last_year = posterior_of(series, census_cv, climate, seed=seed), int(series.years[-1])
    course = course_of(series, census_cv, seed=seed) if climate is None else judge(posterior)
    sizes, counts = posterior.forecast(ahead)
    if threshold is None:
        half = default_threshold(course.last_size.q50, in_whole_birds(series.counts, series.unit))
        threshold = half if series.counts.all() else max(half, float(f"{series.one_bird():.2g}"))
    effect, intervals = summarised(climate_effect=posterior.now.climate_effect) if climate else ({}, {})
    trend, regulated, probability_regulated = special_cases(posterior)
    cvs = census_cvs(series, census_cv)
    return StateSpace(
        **vars(course),
        census_cv=typical_census_cv(series, census_cv),
        error_source="unknown" if cvs is None else "standard errors" if census_cv is None else "given",
        climate=None if climate is None else climate.name,
        climate_effect=effect.get("climate_effect"),
        change=change_in(posterior, generation_time),
        forecast={year: Quantiles(*band) for year, band in enumerate(quantiles(counts).T.tolist(), last_year + 1)},
        below_threshold=Decline.of(sizes, threshold, last_year),
        probability_regulated=probability_regulated,
        trend=trend_model(trend),
        regulated=regulated_model(regulated),
        intervals=intervals,
        caveats=_caveats(posterior, census_cv, climate),
        count_cvs=np.zeros(0) if cvs is None else cvs,
    )


def _caveats(posterior: CoursePosterior, census_cv: float | None, climate: Climate | None) -> tuple[str, ...]:
    followed, series, caveats = posterior.followed, posterior.followed.series, []
    if np.ptp(series.counts) == 0:
        caveats.append(
            "Every count is the same. If one figure was carried forward, keep only the years really counted."
        )
    if series.counts.size < _FEW_COUNTS:
        caveats.append(f"There are only {series.counts.size} counts, so the estimates are rough.")
    if not followed.error_known:
        caveats.append(
            "The counting error is unknown, and counts alone can hardly tell it from real ups and downs. Saying how "
            "precise they are narrows the intervals."
        )
    elif census_cv is not None and series.se is not None:
        caveats.append(f"A counting error of {census_cv:.0%} is used in place of the counts' own standard errors.")
    if followed.counts.poisson:
        unit = "" if series.one_bird() == 1 else f", with {series.one_bird():.3g} standing for one bird"
        caveats.append(
            f"Some counts are zero, so all are taken as chance (Poisson) counts{unit}. The true size is then the "
            "number to be expected."
        )
    years = followed.years[1:]
    if climate is not None and (unmeasured := years[np.isnan(climate.acting_on(years))]).size:
        caveats.append(
            f"The weather leading to {describe_years(unmeasured.tolist())} is unknown, and taken as ordinary."
        )
    return tuple(caveats)
