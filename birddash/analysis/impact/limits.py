"""The question backwards: how many deaths a population can bear, and what would halt its decline."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from birddash.analysis.core.readable import Result
from birddash.analysis.impact.assessment import YEARS, years_ahead
from birddash.analysis.impact.baseline import Baseline
from birddash.analysis.impact.outcome import BOUNDLESS, size_ratios
from birddash.analysis.impact.projection import MOST_ADULTS, Futures
from birddash.analysis.impact.rates import RATE_LABELS, RATES, RateName, Rates
from birddash.analysis.impact.scenario import Impact
from birddash.analysis.results import Interval, bulk
from birddash.analysis.watching import checkpoint
from birddash.data import DataError
from birddash.data.arrays import Floats

LEVEL = 0.9
SEARCH_PATHS = 1000
STEADY = 0.002  # a yearly fall of less than this is no decline
_CURVE_POINTS = 9
_FEWEST_DEATHS = 1e-4


@dataclass(frozen=True, eq=False)
class BearableDeaths(Result):
    """The most deaths a year that keep the median size ratio at a level.

    Attributes
    ----------
    level
        The size ratio that must be kept.
    year
        The year in which it is measured.
    victims
        "adults", or "all" ages.
    without_density, with_density
        Deaths a year, or None with a reason.
    reasons
        Why one of those is None.
    deaths, ratios_without, ratios_with
        The size ratio along a range of deaths a year.

    Examples
    --------
    >>> from birddash.analysis import bearable_deaths, impact_baseline
    >>> found = bearable_deaths(impact_baseline(example("dipper").life_histories["Dipper"], pairs=500))
    >>> found.with_density > found.without_density
    True
    """

    level: float
    year: int
    victims: str
    without_density: float | None
    with_density: float | None
    reasons: dict[str, str]
    deaths: Floats = bulk()
    ratios_without: Floats = bulk()
    ratios_with: Floats = bulk()


@dataclass(frozen=True)
class Gain:
    """The value of one rate at which a decline stops, with the other rates as they are.

    Attributes
    ----------
    now, needed
        The rate's mean. Immature survival is yearly, averaged over the ages, and immigration is per adult.
        `needed` is None if no value is enough, and the same as `now` where the baseline does not decline.
    intervals
        The 95% interval of `needed` from the uncertainty of the trend, where the baseline was tuned to one.
    """

    now: float
    needed: float | None
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class HaltingGains(Result):
    """What would halt a baseline's decline without help from density dependence, and which rate would help most.

    Attributes
    ----------
    yearly_change
        The baseline's mean change in a year.
    gains
        For "productivity", "immature" and "adult" survival, and for any "immigration". Empty if no decline lies
        within the interval of the trend.
    elasticity
        The relative change of λ for a small relative change of each of those, at the start. They sum to 1. First-year
        survival has the same as productivity, and "immature" is for the later years of youth.
    adults_saved
        The gain in adult survival as birds a year, at today's size. None if that cannot halt the decline.
    intervals, reasons
        The 95% interval of `yearly_change` where the baseline was tuned, and why a gain is missing.

    Examples
    --------
    >>> from birddash.analysis import halting_gains, impact_baseline
    >>> from birddash.data import AgeTable, YearlyRate
    >>> wader = AgeTable("Wader", YearlyRate(0.6), (YearlyRate(0.5),), YearlyRate(0.8))
    >>> round(halting_gains(impact_baseline(wader, pairs=100)).adults_saved)
    10
    """

    yearly_change: float
    gains: dict[str, Gain]
    elasticity: dict[str, float]
    adults_saved: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]


def bearable_deaths(
    population: Baseline, level: float = LEVEL, *, years: int = YEARS, like: Impact | None = None, seed: int = 1
) -> BearableDeaths:
    """Find the most deaths a year that keep a population at a share of its size without them.

    Parameters
    ----------
    population
        From `impact_baseline`.
    level
        The median size ratio to keep, between 0 and 1.
    years
        How far to look ahead.
    like
        A scenario whose victims, years and proportionality the deaths take. Its other impacts are left out.
    seed
        The same seed repeats a result exactly.

    Returns
    -------
    BearableDeaths
        The number with density dependence and without.

    Raises
    ------
    DataError
        If a setting is out of its range.

    Examples
    --------
    >>> from birddash.analysis import bearable_deaths, impact_baseline
    >>> from birddash.data import AgeTable, YearlyRate
    >>> tern = AgeTable("Tern", YearlyRate(0.8, 0.2), (YearlyRate(0.7, 0.05),) * 3, YearlyRate(0.88, 0.02))
    >>> round(bearable_deaths(impact_baseline(tern, pairs=2000), 0.9, years=25).without_density)
    23
    """
    if not 0 < level < 1:
        raise DataError(f"The size ratio to keep is {level:g}, but must lie between 0 and 1.")
    like = like or Impact()
    like = Impact(
        victims=like.victims, proportional=like.proportional, first_year=like.first_year, last_year=like.last_year
    )
    span = years_ahead(population.year, years, SEARCH_PATHS, [like])
    futures = Futures(population.rates, population.start, years, SEARCH_PATHS, np.random.default_rng(seed))
    baselines = {dependent: futures.pairs(Impact(), dependent) for dependent in (False, True)}

    def ratio(deaths: float, dependent: bool) -> float:
        impacted = futures.pairs(replace(like, deaths=deaths), dependent)
        return float(np.median(size_ratios(impacted, baselines[dependent])[-1]))

    found: dict[str, float | None] = {}
    reasons = {}
    most = min(200 * population.pairs, 1e9)
    for dependent, key in ((False, "without_density"), (True, "with_density")):
        checkpoint(dependent / 3)
        found[key], final = None, baselines[dependent][-1]
        if np.mean(final <= 0) >= 0.5:
            reasons[key] = "Most simulations die out even without added deaths."
        elif np.mean(final >= MOST_ADULTS / 2) > BOUNDLESS or ratio(most, dependent) >= level:
            reasons[key] = "The population makes up for any number of deaths in those years."
        else:
            found[key] = _crossing(partial(ratio, dependent=dependent), level, most)
    checkpoint(2 / 3)
    deaths = np.linspace(0, min(1.5 * max(each or 0 for each in found.values()), most), _CURVE_POINTS)
    deaths = np.union1d(deaths, [each for each in found.values() if each])
    without, with_ = (
        np.array([np.nan if key in reasons else ratio(each, bool(dependent)) for each in deaths])
        for dependent, key in enumerate(found)
    )
    most_without, most_with = found.values()
    return BearableDeaths(level, int(span[-1]), like.victims, most_without, most_with, reasons, deaths, without, with_)


def _crossing(ratio: Callable[[float], float], level: float, most: float) -> float:
    """Searched on the log scale, so that it is as precise for ten pairs as for a million."""
    if ratio(_FEWEST_DEATHS) <= level:
        return 0.0
    ends = math.log(_FEWEST_DEATHS), math.log(most)
    return math.exp(scipy.optimize.brentq(lambda log_deaths: ratio(math.exp(log_deaths)) - level, *ends, xtol=2e-3))


def halting_gains(population: Baseline) -> HaltingGains:
    """Find the value of each rate at which a declining population would hold its numbers.

    Parameters
    ----------
    population
        From `impact_baseline`.

    Returns
    -------
    HaltingGains
        For each rate alone, its value now and the value that makes the long-run growth zero, and the elasticities.

    Examples
    --------
    >>> from birddash.analysis import halting_gains, impact_baseline
    >>> from birddash.data import AgeTable, YearlyRate
    >>> wader = AgeTable("Wader", YearlyRate(0.6), (YearlyRate(0.5),), YearlyRate(0.8))
    >>> round(halting_gains(impact_baseline(wader, pairs=100)).gains["productivity"].needed, 3)
    0.8
    """
    rates, intervals = population.rates, population.intervals
    elasticity = {rate: float(value) for rate, value in rates.means.elasticities.items() if value}
    trends = [end or 0 for end in intervals.get("yearly_change", ())]
    if min([population.yearly_change, *trends]) > -STEADY:
        reasons = {"gains": "The baseline does not decline."}
        return HaltingGains(population.yearly_change, {}, elasticity, None, intervals, reasons)
    # If the true trend is at an end of its interval, the rates must make up that much less, or more.
    ends = [rates.log_growth - math.log1p(end) for end in trends[::-1]]
    gains: dict[str, Gain] = {}
    for rate in (*RATES, "immigration") if population.is_open else RATES:
        needed, *limits = (_needed(rates, rate, end) for end in (0, *ends))
        interval: dict[str, Interval] = {"needed": (limits[0], limits[1])} if limits and needed else {}
        gains[rate] = Gain(getattr(rates.means, rate), needed, interval)
    lacking = (rate for rate, gain in gains.items() if gain.needed is None)
    reasons = {rate: f"No gain in {RATE_LABELS[rate]} alone is enough." for rate in lacking}
    adult = gains["adult"]
    saved = None if adult.needed is None else 2 * population.pairs * (adult.needed - adult.now)
    return HaltingGains(population.yearly_change, gains, elasticity, saved, intervals, reasons)


def _needed(rates: Rates, rate: RateName, log_growth: float) -> float | None:
    shifted = rates.growing_by(rate, log_growth) if log_growth > rates.log_growth else rates
    return float(getattr(shifted.means, rate)) if shifted else None
