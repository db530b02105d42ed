"""Density dependence in an age-structured population, per year and per generation."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.intervals import stretched
from birddash.analysis.core.readable import Result
from birddash.analysis.regulation.correction import (
    Process,
    coefficient_intervals,
    corrected_coefficients,
    corrected_variances,
    estimate,
    plausible,
)
from birddash.analysis.results import Interval, bulk
from birddash.analysis.rules import check_transitions, whole_age
from birddash.analysis.stationarity import Stationarity, assess_stationarity
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints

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
    return_time: float
    return_generations: float
    sigma2_N: float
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
    mean_count, observed_cv
        The mean of the run's counts, and their sd over that mean.
    meets_terms
        Whether the series meets each of the terms on which Sæther et al. (2005) took one in. An index has no size.
    too_short
        Whether there are fewer than five years for each lag.
    stationarity
        Whether the counts keep to one level, as the model assumes, or have a trend or a step.
    uncorrected, corrected
        The Yule–Walker estimates, and the same with their bias removed. The second is None without simulations.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    deviations
        Each count over the mean, less 1.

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
    mean_count: float
    observed_cv: float
    meets_terms: dict[str, bool]
    too_short: bool
    stationarity: Stationarity
    uncorrected: RegulationEstimates
    corrected: RegulationEstimates | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    deviations: Floats = bulk()

    @property
    def best(self) -> RegulationEstimates:
        return self.corrected or self.uncorrected


def fit_regulation(
    series: Series, age_at_maturity: float, adult_survival: float, *, replicates: int = REPLICATES, seed: int = 1
) -> Regulation:
    """Measure how strongly a population is regulated, per year and per generation (Sæther et al. 2005).

    An autoregression with one lag for each year to maturity is fitted to the longest unbroken run of counts. Its bias
    is removed, and its intervals are found, by simulation.

    Parameters
    ----------
    series
        Yearly counts, with an unbroken run of at least 6 years, and 3 more than the age at maturity.
    age_at_maturity
        The age of first breeding in years, from 0 to 20. It is rounded to a whole number of at least 1.
    adult_survival
        The yearly survival of adults, from 0 to below 1.
    replicates
        The number of simulated series. 0 gives the uncorrected estimates alone, with no intervals.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    Regulation
        The strength of regulation and the return time, before and after the correction for bias.

    Raises
    ------
    DataError
        If the run is too short or does not vary, or the age or survival is out of range.

    Examples
    --------
    >>> from birddash.analysis import fit_regulation
    >>> fit = fit_regulation(example("dipper").populations["Dipper"], age_at_maturity=1, adult_survival=0.5)
    >>> round(fit.generation_time, 1), round(fit.best.gamma, 1)
    (2.0, 0.4)
    """
    alpha = _checked_alpha(age_at_maturity, adult_survival, series.name)
    years, counts = _longest_run(series)
    caveats = check_transitions(max(len(years) - 1, 0), f"The longest unbroken run of {series.name}", years)
    _check_run(counts, alpha, series.name)
    mean = float(np.mean(counts / counts.max()) * counts.max())
    x, time = counts / mean - 1, alpha + adult_survival / (1 - adult_survival)
    seen = estimate(x, alpha)
    raw, mended, held = _estimates(seen.b, seen.variances, adult_survival, time), None, False
    if replicates:
        shape = len(x), min(replicates, max(_MOST_SIMULATED_YEARS // len(x), 200))
        noise = np.random.default_rng(seed).standard_normal(shape)
        b, held = corrected_coefficients(seen, noise)
        best = _estimates(b, corrected_variances(seen, noise), adult_survival, time)
        intervals = _intervals(*plausible(seen, noise), adult_survival, time)
        if alpha > 1:
            intervals |= {f"b{lag}": each for lag, each in enumerate(coefficient_intervals(x, alpha), 1)}
        raw, mended = (_with_intervals(each, intervals) for each in (raw, best))
    cv = float(x.std(ddof=1))
    is_large = {} if series.unit == "index" else {"mean_over_50": mean > 50}
    stationarity = assess_stationarity(series.within(int(years[0]), int(years[-1])))
    result = Regulation(
        name=series.name,
        years=len(years),
        first_year=int(years[0]),
        last_year=int(years[-1]),
        alpha=alpha,
        adult_survival=adult_survival,
        generation_time=time,
        mean_count=mean,
        observed_cv=cv,
        meets_terms={"over_15_years": len(years) > 15, "cv_under_30_percent": cv < 0.3} | is_large,
        too_short=len(years) < YEARS_PER_LAG * alpha,
        stationarity=stationarity,
        uncorrected=raw,
        corrected=mended,
        reasons={} if mended else {"corrected": "No simulations were asked for."},
        caveats=caveats,
        deviations=x,
    )
    return replace(result, caveats=(*stationarity.caveats, *caveats, *_caveats(result, len(series.years), held)))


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


def _estimates(b: Floats, variances: Floats, survival: float, time: float) -> RegulationEstimates:
    total = float(1 - b.sum()) / (1 - survival)
    variance, first_order, lag_one = variances.tolist()
    undefined = "Last year's weight is 1 or more in size, so the formula of Sæther et al. (2005) gives no variance."
    return RegulationEstimates(
        b=tuple(b.tolist()),
        D=total,
        gamma=total / time,
        return_time=time / total,
        return_generations=1 / total,
        sigma2_N=variance,
        sigma2_first_order=first_order if first_order > 0 else None,
        sigma2_lag_one=lag_one,
        intervals={},
        reasons={} if first_order > 0 else {"sigma2_first_order": undefined},
    )


def _intervals(draws: Process, unregulated: Flags, survival: float, time: float) -> dict[str, Interval]:
    def span(values: Floats) -> tuple[float, float]:
        low, high = np.quantile(values, [0.025, 0.975], method="weibull")
        return float(low), float(high)

    low, high = span(np.where(unregulated, 0, np.maximum(1 - draws.b.sum(axis=0), 0)) / (1 - survival))
    variance, first_order, lag_one = map(span, draws.variances)
    generations = (1 / high if high else None, 1 / low if low else None)
    return {
        "b1": span(draws.b[0]),
        "D": (low, high),
        "gamma": (low / time, high / time),
        "return_time": (time / high if high else None, time / low if low else None),
        "return_generations": generations,
        "sigma2_N": (variance[0], variance[1] if low else None),
        "sigma2_first_order": (first_order[0] if first_order[0] > 0 else None, first_order[1]),
        "sigma2_lag_one": lag_one,
    }


def _with_intervals(estimates: RegulationEstimates, intervals: dict[str, Interval]) -> RegulationEstimates:
    """Both sets of estimates aim at the same truth, so they share intervals, stretched where needed to hold them."""
    values = vars(estimates) | {f"b{lag}": value for lag, value in enumerate(estimates.b, 1)}
    held = {key: stretched(interval, values[key]) for key, interval in intervals.items() if values[key] is not None}
    return replace(estimates, intervals=held)


def _caveats(result: Regulation, counted_years: int, held: bool) -> list[str]:
    caveats = []
    if result.too_short:
        caveats.append(
            f"The series is too short for an age at maturity of {result.alpha}: it has {result.years} years, and "
            f"{YEARS_PER_LAG * result.alpha} are advisable."
        )
    if held:
        caveats.append(
            "The bias of a short series could not be fully removed here, since that would leave no stable level. "
            "Read the intervals, not the corrected values."
        )
    if result.years < counted_years:
        caveats.append(
            f"Only the longest unbroken run is used, {result.first_year}–{result.last_year}: "
            f"{result.years} of the {counted_years} counted years."
        )
    shortfalls = {
        "over_15_years": f"it has {result.years} years (over 15 wanted)",
        "cv_under_30_percent": f"its CV is {result.observed_cv:.0%} (under 30% wanted)",
        "mean_over_50": f"its mean is {result.mean_count:.3g} (over 50 wanted)",
    }
    if unmet := [words for term, words in shortfalls.items() if not result.meets_terms.get(term, True)]:
        caveats.append(f"The series is outside what Sæther et al. (2005) accepted for this method: {'; '.join(unmet)}.")
    return caveats
