"""Density dependence in an age-structured population, per year and per generation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.core.intervals import TAILS, stretched, transformed
from birddash.analysis.core.readable import Result
from birddash.analysis.counting_error import typical_census_cv
from birddash.analysis.regulation.correction import Process, coefficient_intervals, counting_errors, estimate, plausible
from birddash.analysis.results import Interval
from birddash.analysis.rules import check_transitions, whole_age
from birddash.analysis.state_space import Stationarity, stationarity_of
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints

REPLICATES = 1000
OLDEST_MATURITY = 20
YEARS_PER_LAG = 5  # with fewer, the series is called too short for its age at maturity
_MOST_SIMULATED_YEARS = 200_000  # over all replicates; a long series has little bias left to measure


@dataclass(frozen=True)
class RegulationEstimates:
    """The estimates of one autoregression. The intervals of its coefficients are under `b1`, `b2` and so on.

    Attributes
    ----------
    b
        The coefficients, from lag 1.
    D, gamma
        The strength of density dependence per generation, and per year.
    return_time, return_generations
        The time in which a disturbance fades to 1/e of itself: 1/γ in years, and 1/D in generations.
    sigma2_N
        The stationary variance of the counts over their mean.
    sigma2_first_order, sigma2_lag_one
        The variance of the yearly noise: σ²N (1 − b1²) as in the paper, and σ²N (1 − ρ1²) from the lag-one
        autocorrelation.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    """

    b: tuple[float, ...]
    D: float
    gamma: float
    return_time: float | None
    return_generations: float | None
    sigma2_N: float | None
    sigma2_first_order: float | None
    sigma2_lag_one: float
    intervals: dict[str, Interval]
    reasons: dict[str, str]


@dataclass(frozen=True)
class Regulation(Result):
    """The strength of density dependence in one population, from `fit_regulation`. `best` holds the estimates to quote.

    Attributes
    ----------
    name
        The population.
    years, first_year, last_year
        The length and the ends of the longest unbroken run, which is all that is fitted.
    alpha, adult_survival
        The age at maturity in whole years, which is also the number of lags, and the survival that was given.
    generation_time
        α + s / (1 − s), in years.
    census_cv
        The counting error, or None where it is not known.
    mean_count, observed_cv
        The mean of the run's counts, and their sd over that mean.
    meets_terms
        Whether the series meets each of the terms on which Sæther et al. (2005) took one in. An index has no size.
    too_short
        Whether there are fewer than five years for each lag.
    stationarity
        Whether the population keeps to one level, as the model assumes.
    uncorrected, corrected
        The Yule–Walker estimates of the counts, as in the paper, and the median-unbiased estimates for the true size.
        The second allow for counting error, and are None without simulations.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.

    Examples
    --------
    >>> from birddash.analysis import fit_regulation
    >>> fit = fit_regulation(example("dipper").populations["Dipper"], age_at_maturity=1, adult_survival=0.5)
    >>> fit.first_year, fit.last_year, fit.best is fit.corrected
    (1980, 2024, True)
    """

    name: str
    years: int
    first_year: int
    last_year: int
    alpha: int
    adult_survival: float
    generation_time: float
    census_cv: float | None
    mean_count: float
    observed_cv: float
    meets_terms: dict[str, bool]
    too_short: bool
    stationarity: Stationarity
    uncorrected: RegulationEstimates
    corrected: RegulationEstimates | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]

    @property
    def best(self) -> RegulationEstimates:
        return self.corrected or self.uncorrected


def fit_regulation(
    series: Series,
    age_at_maturity: float,
    adult_survival: float,
    *,
    census_cv: float | None = None,
    replicates: int = REPLICATES,
    seed: int = 1,
) -> Regulation:
    """Measure how strongly a population is regulated, per year and per generation (Sæther et al. 2005).

    An autoregression with one lag for each year to maturity is fitted to the longest unbroken run of counts. Its bias
    and the counting error are removed, and its intervals are found, by simulation.

    Parameters
    ----------
    series
        Yearly counts, with an unbroken run of at least 6 years, and 3 more than the age at maturity.
    age_at_maturity
        The age of first breeding in years, from 0 to 20. It is rounded to a whole number of at least 1.
    adult_survival
        The yearly survival of adults, from 0 to below 1.
    census_cv
        The counting error, as a share. By default it comes from the series' standard errors. Without those, the
        estimates allow for any error that the counts leave room for.
    replicates
        The number of simulated series. 0 gives the uncorrected estimates alone, with no intervals.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    Regulation
        The strength of regulation and the return time, before and after the correction.

    Raises
    ------
    DataError
        If the run is too short or does not vary, or the age or survival is out of range.

    Examples
    --------
    >>> from birddash.analysis import fit_regulation
    >>> series = example("dipper").populations["Dipper"]
    >>> fit = fit_regulation(series, age_at_maturity=1, adult_survival=0.5, census_cv=0.02)
    >>> round(fit.generation_time, 1), round(fit.best.gamma, 1)
    (2.0, 0.4)
    """
    alpha = _checked_alpha(age_at_maturity, adult_survival, series.name)
    years, counts = _longest_run(series)
    caveats = check_transitions(max(len(years) - 1, 0), f"The longest unbroken run of {series.name}", years)
    _check_run(counts, alpha, series.name)
    mean = float(np.mean(counts / counts.max()) * counts.max())
    x, time = counts / mean - 1, alpha + adult_survival / (1 - adult_survival)
    error = typical_census_cv(series, census_cv)
    raw, corrected = both_estimates(x, alpha, adult_survival, error, replicates, seed)
    cv = float(x.std(ddof=1))
    is_large = {} if series.unit == "index" else {"mean_over_50": mean > 50}
    stationarity = stationarity_of(series, census_cv)
    if too_short := len(years) < YEARS_PER_LAG * alpha:
        caveats += (
            f"The series is too short for an age at maturity of {alpha}: it has {len(years)} years, and "
            f"{YEARS_PER_LAG * alpha} are advisable.",
        )
    if len(years) < len(series.years):
        caveats += (
            f"Only the longest unbroken run is used, {years[0]}–{years[-1]}: "
            f"{len(years)} of the {len(series.years)} counted years.",
        )
    return Regulation(
        name=series.name,
        years=len(years),
        first_year=int(years[0]),
        last_year=int(years[-1]),
        alpha=alpha,
        adult_survival=adult_survival,
        generation_time=time,
        census_cv=error,
        mean_count=mean,
        observed_cv=cv,
        meets_terms={"over_15_years": len(years) > 15, "cv_under_30_percent": cv < 0.3} | is_large,
        too_short=too_short,
        stationarity=stationarity,
        uncorrected=raw,
        corrected=corrected,
        reasons={} if corrected else {"corrected": "No simulations were asked for."},
        caveats=(*stationarity.caveats, *caveats),
    )


def both_estimates(
    x: Floats, alpha: int, survival: float, census_cv: float | None, replicates: int, seed: int
) -> tuple[RegulationEstimates, RegulationEstimates | None]:
    """The uncorrected and the corrected estimates, from each count over the mean, less 1."""
    seen, time = _quantities(estimate(x, alpha)), alpha + survival / (1 - survival)
    if not replicates:
        return _estimates(seen, {}, survival, time), None
    rng, size = np.random.default_rng(seed), min(replicates, max(_MOST_SIMULATED_YEARS // len(x), 200))
    draws = plausible(x, alpha, rng.standard_normal((len(x), size)), counting_errors(x, census_cv, size, rng))
    spans = {
        key: np.quantile(each, [0.5, *TAILS], method="weibull").tolist() for key, each in _quantities(draws).items()
    }
    ends: dict[str, Interval] = {key: (low, high) for key, (_, low, high) in spans.items()}
    for lag, own in enumerate(coefficient_intervals(x, alpha) if alpha > 1 else (), 1):
        _, low, high = spans[f"b{lag}"]
        ends[f"b{lag}"] = stretched(stretched(own, low), high)
    medians = {key: each[0] for key, each in spans.items()}
    return _estimates(seen, ends, survival, time), _estimates(medians, ends, survival, time)


def _checked_alpha(age_at_maturity: float, adult_survival: float, name: str) -> int:
    if not 0 <= adult_survival < 1:
        raise DataError(f"{name}: adult survival must be at least 0 and below 1, not {adult_survival:g}.")
    if not 0 <= age_at_maturity <= OLDEST_MATURITY:
        raise DataError(f"{name}: the age at maturity must be 0 to {OLDEST_MATURITY} years, not {age_at_maturity:g}.")
    return whole_age(age_at_maturity)


def _longest_run(series: Series) -> tuple[Ints, Floats]:
    """The earliest, among equals."""
    run = max(np.split(np.arange(len(series.years)), np.flatnonzero(np.diff(series.years) > 1) + 1), key=len)
    return series.years[run], series.counts[run]


def _check_run(counts: Floats, alpha: int, name: str) -> None:
    if len(counts) < alpha + 3:
        raise DataError(
            f"The longest unbroken run of {name}, {len(counts)} years, is too short for an age at maturity of {alpha}: "
            f"{alpha + 3} years are the least that can be fitted, and {YEARS_PER_LAG * alpha} are advisable."
        )
    if np.ptp(counts) <= 1e-9 * counts.max():
        raise DataError(f"The counts of {name} do not vary, so there is no return to equilibrium to measure.")


def _quantities(process: Process) -> dict[str, Any]:
    return {f"b{lag}": b for lag, b in enumerate(process.b, 1)} | {
        "pull": process.pull,
        "sigma2_N": process.variance,
        "sigma2_first_order": process.variance * (1 - process.b[0] ** 2),
        "sigma2_lag_one": process.variance * (1 - process.lag_one**2),
    }


def _estimates(found: dict[str, Any], ends: dict[str, Interval], survival: float, time: float) -> RegulationEstimates:
    """Both sets of estimates aim at the same truth, so they share intervals, stretched where needed to hold them."""
    found = {key: float(each) for key, each in found.items()}
    intervals = {key: stretched(each, found[key]) for key, each in ends.items()}
    total, first_order, reasons = found["pull"] / (1 - survival), found["sigma2_first_order"], dict[str, str]()
    if intervals:
        intervals["D"] = strength = transformed(lambda pull: pull / (1 - survival), intervals.pop("pull"))
        intervals["gamma"] = transformed(lambda each: each / time, strength)
        intervals["return_time"] = transformed(lambda each: time / each if each else None, strength)[::-1]
        intervals["return_generations"] = transformed(lambda each: 1 / each if each else None, strength)[::-1]
        intervals["sigma2_N"] = intervals["sigma2_N"][0], intervals["sigma2_N"][1] if strength[0] else None
        noise = intervals["sigma2_first_order"]
        intervals["sigma2_first_order"] = transformed(lambda each: each if each > 0 else None, noise)
    if not total:
        unregulated = "The best estimate is that the population does not return to any level."
        reasons |= dict.fromkeys(("return_time", "return_generations", "sigma2_N"), unregulated)
    if first_order <= 0:
        reasons["sigma2_first_order"] = (
            "Last year's weight is 1 or more in size, so the formula of Sæther et al. (2005) gives no variance."
        )
    return RegulationEstimates(
        b=tuple(each for key, each in found.items() if key.startswith("b")),
        D=total,
        gamma=total / time,
        return_time=time / total if total else None,
        return_generations=1 / total if total else None,
        sigma2_N=found["sigma2_N"] if total else None,
        sigma2_first_order=first_order if first_order > 0 else None,
        sigma2_lag_one=found["sigma2_lag_one"],
        intervals=intervals,
        reasons=reasons,
    )
