"""The whole state-space analysis of one population."""

import math

import numpy as np
import scipy

from birddash.analysis.core.fans import Quantiles, default_threshold, quantiles
from birddash.analysis.core.intervals import TAILS, stretched
from birddash.analysis.counting_error import census_cvs, typical_census_cv
from birddash.analysis.results import Interval
from birddash.analysis.state_space.course import MEDIAN_AND_TAILS, course_of
from birddash.analysis.state_space.model import Observations
from birddash.analysis.state_space.posterior import Draws, Posterior
from birddash.analysis.state_space.results import Band, Change, Decline, RegulatedModel, StateSpace, TrendModel
from birddash.analysis.stationarity import assess_stationarity
from birddash.data import DataError, Series
from birddash.data.arrays import Floats
from birddash.data.climate import Climate
from birddash.data.series import in_whole_birds
from birddash.data.years import describe_years

AHEAD = 10
FURTHEST_AHEAD = 100
IUCN_THRESHOLDS = {"over_30": 0.3, "over_50": 0.5, "over_80": 0.8}
_CHANGE_YEARS = (10, 100)
_FEW_COUNTS = 10
_LARGEST_CV = 100.0
_LEVEL_SD = 3.0  # of ln K around the mean log count
_FURTHEST_LEVEL = math.log(1000)  # from the counts, beyond which K is no limit at all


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
    """Estimate the true numbers behind counts that may have error, gaps, zeros and a trend, and forecast them.

    Two models of the log of the true size are weighed: a random walk with a trend, and a return to a level (the
    Gompertz model). A Kalman filter gives their likelihood on a grid, so there is no sampler to converge.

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
        The true size in every year, both models, the probability of regulation and the forecast.

    Raises
    ------
    DataError
        If there are fewer than five counts, all are zero, or a setting is out of range.

    Examples
    --------
    >>> from birddash.data import Series
    >>> colony = Series.of([2000, 2004, 2008, 2013, 2016, 2020], [1000, 830, 640, 520, 430, 370])
    >>> fit = fit_state_space(colony, census_cv=0.05)
    >>> fit.course.overall.direction, round(fit.trend.yearly_change, 2)
    ('fell', -0.05)
    >>> fit.size[2010].q025 < 600 < fit.size[2010].q975
    True
    """
    _check_settings(generation_time, ahead, threshold)
    data, random = Observations.of(series, census_cv, climate), np.random.default_rng(seed)
    posterior = Posterior.of(data, random)
    size, forecasting = _sizes(posterior, posterior.averaged), posterior.forecasting
    noise = random.standard_normal((ahead, forecasting.s.size))
    winters = None if climate is None else random.choice(data.weather - data.climate_mean, noise.shape)
    future = posterior.sizes(forecasting.ahead(noise, winters))
    future_years = (data.years[-1] + 1 + np.arange(ahead)).tolist()
    bands = quantiles(posterior.counts(future[1:], forecasting.sigma_y, random)).T.tolist()
    if threshold is None:
        least = 0 if data.birds is None else data.one_bird
        last_size = size[int(data.years[-1])].q50
        threshold = max(default_threshold(last_size, in_whole_birds(series.counts, series.unit)), least)
    below = future < threshold
    fallen = np.logical_or.accumulate(below[1:]).mean(axis=1).tolist()
    cvs, stationarity = census_cvs(series, census_cv), assess_stationarity(series)
    return StateSpace(
        name=series.name,
        unit=series.unit,
        census_cv=typical_census_cv(series, census_cv),
        error_source="unknown" if cvs is None else "standard errors" if census_cv is None else "given",
        climate=None if climate is None else climate.name,
        probability_regulated=posterior.probability_regulated,
        trend=_trend_model(posterior, generation_time),
        regulated=_regulated_model(posterior),
        course=course_of(series, data, posterior.averaged.states, stationarity),
        stationarity=stationarity,
        size=size,
        forecast={year: Quantiles(*band) for year, band in zip(future_years, bands, strict=True)},
        below_threshold=Decline(
            threshold, float(below[0].mean()), fallen[-1], dict(zip(future_years, fallen, strict=True))
        ),
        caveats=(*(stationarity.caveats if stationarity.abrupt else ()), *caveats_of(series, data, census_cv, climate)),
        years=series.years,
        counts=series.counts,
        count_cvs=np.zeros(0) if cvs is None else cvs,
    )


def _check_settings(generation_time: float | None, ahead: int, threshold: float | None) -> None:
    if generation_time is not None and not 0 < generation_time < math.inf:
        raise DataError("The generation time is a number of years above zero.")
    if not 1 <= ahead <= FURTHEST_AHEAD:
        raise DataError(f"A forecast runs from 1 to {FURTHEST_AHEAD} years ahead.")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise DataError("The threshold is a population size, so it cannot be negative.")


def _sizes(posterior: Posterior, draws: Draws) -> dict[int, Band]:
    bands = posterior.sizes(quantiles(draws.states, MEDIAN_AND_TAILS)).T.tolist()
    return {year: Band(*band) for year, band in zip(posterior.data.years.tolist(), bands, strict=True)}


def _summarised(draws: dict[str, Floats]) -> tuple[dict[str, float], dict[str, Interval]]:
    ends = dict(zip(draws, quantiles(np.array(list(draws.values())), MEDIAN_AND_TAILS).T.tolist(), strict=True))
    return {key: each[1] for key, each in ends.items()}, {key: (each[0], each[2]) for key, each in ends.items()}


def _shared_parameters(data: Observations, draws: Draws) -> tuple[dict[str, Floats], dict[str, str]]:
    """The parameters that both models estimate, and why the others are not estimated."""
    reasons = {"sigma_y": "The counting error is known, so it is not estimated."} if data.error_known else {}
    if data.inputs.shape[1] == 1:
        reasons["climate_effect"] = "No climate variable was given."
    names = [name for name in ("s", "sigma_p", "sigma_y", "climate_effect") if name not in reasons]
    return {name: getattr(draws, name) for name in names}, reasons


def _trend_model(posterior: Posterior, generation_time: float | None) -> TrendModel:
    draws = posterior.trend
    estimated, reasons = _shared_parameters(posterior.data, draws)
    medians, intervals = _summarised(estimated | {"yearly_change": np.expm1(draws.s)})
    return TrendModel(
        gamma=0.0,
        s=medians["s"],
        yearly_change=medians["yearly_change"],
        probability_declining=float(np.mean(draws.s < 0)),
        sigma_p=medians["sigma_p"],
        sigma_y=medians.get("sigma_y"),
        climate_effect=medians.get("climate_effect"),
        change=_change(draws.states, generation_time),
        size=_sizes(posterior, draws),
        intervals=intervals,
        reasons=reasons,
    )


def _regulated_model(posterior: Posterior) -> RegulatedModel:
    draws, data = posterior.regulated, posterior.data
    estimated, reasons = _shared_parameters(data, draws)
    gamma = draws.gamma.clip(1e-12)
    variance = np.minimum(draws.sigma_p**2 / (gamma * (2 - gamma)), 700)
    derived = {"gamma": gamma, "cv": np.sqrt(np.expm1(variance)), "K": draws.s / gamma}
    medians, intervals = _summarised(estimated | derived)
    intervals["K"] = stretched(_level_interval(draws.s_by_counts / gamma, gamma), medians["K"])

    def level(state: float | None) -> float | None:
        near = state is not None and data.logs.min() - _FURTHEST_LEVEL < state < data.logs.max() + _FURTHEST_LEVEL
        return math.exp(data.centre + state) if state is not None and near else None

    def bounded(cv: float | None) -> float | None:
        return cv if cv is not None and cv < _LARGEST_CV else None

    intervals["K"] = level(intervals["K"][0]), level(intervals["K"][1])
    intervals["cv"] = bounded(intervals["cv"][0]), bounded(intervals["cv"][1])
    equilibrium, cv = level(medians["K"]), bounded(medians["cv"])
    for key, value in ("K", equilibrium), ("cv", cv):
        if value is None:
            reasons[key] = "These counts do not show a level that the population returns to."
            del intervals[key]
    return RegulatedModel(
        gamma=medians["gamma"],
        s=medians["s"],
        sigma_p=medians["sigma_p"],
        sigma_y=medians.get("sigma_y"),
        climate_effect=medians.get("climate_effect"),
        cv=cv,
        K=equilibrium,
        size=_sizes(posterior, draws),
        intervals=intervals,
        reasons=reasons,
    )


def _level_interval(levels: Floats, gamma: Floats) -> Interval:
    """With the prior put on the level instead of on s = γ · level, by importance weights.

    The prior of s is centred on the counts' own mean and favours a large γ, and then K's interval covers 88%.
    """
    weights = scipy.special.softmax(-((levels / _LEVEL_SD) ** 2) / 2 - np.log(gamma))
    low, high = np.quantile(levels, TAILS, weights=weights, method="inverted_cdf").tolist()
    return low, high


def _change(states: Floats, generation_time: float | None) -> Change:
    shortest, longest = _CHANGE_YEARS
    years, span = min(max(round(3 * (generation_time or 0)), shortest), longest), len(states) - 1
    seen = min(years, span)
    change = np.expm1(np.minimum((states[-1] - states[-1 - seen]) * years / seen, 700))
    medians, intervals = _summarised({"change": change})
    caveats = [
        "This can inform a Red List assessment, but is not one. The IUCN's criterion A2 is for a whole species or "
        "region, and does not count natural fluctuations as a decline."
    ]
    if years > span:
        caveats.append(f"The counts span {span} years, so their change is extrapolated to {years}.")
    if generation_time is None:
        caveats.append(
            "The generation time is unknown, so this is the change over 10 years, the shortest period that the IUCN "
            "uses. For a long-lived bird, three generations are much longer."
        )
    chances = {key: float(np.mean(change < -share)) for key, share in IUCN_THRESHOLDS.items()}
    spread = quantiles(change, (np.arange(200) + 0.5) / 200)
    return Change(years, generation_time, medians["change"], chances, years > span, intervals, tuple(caveats), spread)


def caveats_of(series: Series, data: Observations, census_cv: float | None, climate: Climate | None) -> tuple[str, ...]:
    caveats = []
    if series.counts.size < _FEW_COUNTS:
        caveats.append(f"There are only {series.counts.size} counts, so the estimates are rough.")
    if np.ptp(series.counts) == 0:
        caveats.append(
            "Every count is the same. If one figure was carried forward, keep only the years really counted."
        )
    if not data.error_known:
        caveats.append(
            "The counting error is unknown, and counts alone can hardly tell it from real ups and downs. Saying how "
            "precise they are narrows the intervals."
        )
    elif census_cv is not None and series.se is not None:
        caveats.append(f"A counting error of {census_cv:.0%} is used in place of the counts' own standard errors.")
    if data.birds is not None:
        unit = "" if data.one_bird == 1 else f", with {data.one_bird:.3g} standing for one bird"
        caveats.append(
            f"Some counts are zero, so all are taken as chance (Poisson) counts{unit}. The true size is then the "
            "number to be expected, and is never quite zero."
        )
    if climate is not None and (unmeasured := data.years[1:][np.isnan(climate.acting_on(data.years[1:]))]).size:
        caveats.append(
            f"The weather leading to {describe_years(unmeasured.tolist())} is unknown, and taken as ordinary."
        )
    return tuple(caveats)
