"""The whole analysis of one population's variability."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.readable import Result
from birddash.analysis.core.selection import aicc
from birddash.analysis.counting_error import typical_census_cv
from birddash.analysis.results import bulk
from birddash.analysis.rules import FEWEST_TRANSITIONS, check_transitions
from birddash.analysis.state_space import Equilibrium, Noise, Stationarity, course_of
from birddash.analysis.variability.density_dependence import DensityDependence, assess_density_dependence
from birddash.analysis.variability.estimates import Logistic, Loglinear, logistic_estimates, loglinear_estimates
from birddash.analysis.variability.models import LOGISTIC, LOGLINEAR, Model, Regression, regress
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.years import describe_years

REPLICATES = 2000
_FEWEST_REPLICATES = 39  # below this, no simulated value marks the 2.5% tail
_WIDEST_RANGE = 1e12


@dataclass(frozen=True)
class Variability(Result):
    """How much one population fluctuates, from `fit_variability`.

    Attributes
    ----------
    name, unit
        The population, and what was counted.
    transitions
        The number of changes from one year to the next that were fitted.
    mean_count, observed_cv
        The mean of the counts, and their sd over that mean.
    allowing_for_error, noise
        The level and the CV of the true size, or None where it keeps to no level, and its real yearly noise. They are
        those of `fit_state_space`, and the ones to quote.
    logistic, loglinear, preferred
        The paper's two models, which take the counts as exact, and the name of the one with the lower AICc.
    density_dependence
        The tests. None without simulations.
    stationarity
        Whether the population keeps to one level, as both models assume.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    years, counts
        The series.

    Examples
    --------
    >>> from birddash.analysis import fit_variability
    >>> fit = fit_variability(example("dipper").populations["Dipper"])
    >>> fit.stationarity.stationary, round(fit.logistic.K, -1)
    (True, 90.0)
    """

    name: str
    unit: str
    transitions: int
    mean_count: float
    observed_cv: float
    allowing_for_error: Equilibrium | None
    noise: Noise
    logistic: Logistic
    loglinear: Loglinear | None
    preferred: str | None
    density_dependence: DensityDependence | None
    stationarity: Stationarity
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    counts: Floats = bulk()

    @property
    def has_equilibrium(self) -> bool:
        """Whether the population keeps to one level."""
        return self.allowing_for_error is not None


def fit_variability(
    series: Series, *, census_cv: float | None = None, replicates: int = REPLICATES, seed: int = 1
) -> Variability:
    """Measure how much a population fluctuates, and test whether it is regulated (Sæther et al. 2016).

    The level, the CV and the test allow for counting error. The paper's logistic and loglinear models, which do not,
    are fitted to the changes from one year to the next.

    Parameters
    ----------
    series
        Yearly counts, with at least five changes between consecutive years.
    census_cv
        The counting error, as a share. By default it comes from the series' standard errors. Without those it is
        unknown, and the test must hold at any error that the counts allow.
    replicates
        The number of simulations behind the intervals and the test, at least 39. With 0 the estimates come alone.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    Variability
        The level and the CV, the test for density dependence, and the paper's models.

    Raises
    ------
    DataError
        If there are too few changes, or the counts hardly vary.

    Examples
    --------
    >>> from birddash.analysis import fit_variability
    >>> fit = fit_variability(example("dipper").populations["Dipper"], census_cv=0.02)
    >>> round(fit.logistic.cv_k, 1), fit.density_dependence.p < 0.05
    (0.2, True)
    """
    error = typical_census_cv(series, census_cv)
    if replicates and replicates < _FEWEST_REPLICATES:
        raise DataError(f"A 95% interval needs at least {_FEWEST_REPLICATES} replicates.")
    starts, positive, caveats = _transitions(series)
    scale = float(np.mean(series.counts / series.counts.max()) * series.counts.max())
    counts = series.counts / scale
    fit = _regress(LOGISTIC, counts, starts, series.name)
    rng, loglinear, test, score = np.random.default_rng(seed), None, None, None
    noise = rng.standard_normal((len(starts), replicates))
    reasons = {} if replicates else {"density_dependence": "No simulations were asked for."}
    try:
        log_fit, same_rows = (_regress(model, counts, positive, series.name) for model in (LOGLINEAR, LOGISTIC))
    except DataError as refusal:
        reasons |= dict.fromkeys(("loglinear", "preferred", "density_dependence"), str(refusal))
    else:
        # The Jacobians that put both likelihoods on the scale of N(t+1).
        score, log_score = _aicc(same_rows, series.counts[positive]), _aicc(log_fit, series.counts[positive + 1])
        loglinear = loglinear_estimates(log_fit, counts, scale, noise[: len(positive)], log_score)
        if replicates:
            test = assess_density_dependence(series.years, counts, positive, error, replicates, rng)
    logistic = logistic_estimates(fit, counts, scale, noise, score)
    course = course_of(series, census_cv, seed=seed)
    if course.equilibrium is None:
        reasons["allowing_for_error"] = course.stationarity.warning
    return Variability(
        name=series.name,
        unit=series.unit,
        transitions=len(starts),
        mean_count=scale,
        observed_cv=float(counts.std(ddof=1)),
        allowing_for_error=course.equilibrium,
        noise=course.noise,
        logistic=logistic,
        loglinear=loglinear,
        preferred=_preferred(logistic, loglinear),
        density_dependence=test,
        stationarity=course.stationarity,
        reasons=reasons,
        caveats=(*course.stationarity.caveats, *caveats),
        years=series.years,
        counts=series.counts,
    )


def _transitions(series: Series) -> tuple[Ints, Ints, tuple[str, ...]]:
    """The transitions of the logistic model, those of the loglinear one, and what was left out."""
    years, counts, every = series.years, series.counts, series.transition_starts()
    starts = every[counts[every] > 0]
    positive = starts[counts[starts + 1] > 0]
    caveats = check_transitions(len(starts), series.name, years)
    if counts[counts > 0].min() < counts.max() / _WIDEST_RANGE:
        raise DataError(f"The counts of {series.name} span more than twelve orders of magnitude. Check their units.")
    if len(every) < len(years) - 1:
        missing = describe_years(np.setdiff1d(np.arange(years[0], years[-1]), years).tolist())
        caveats += (f"Changes across the years without a count were left out: {missing}.",)
    if len(starts) < len(every):
        zeros = describe_years(years[np.setdiff1d(every, starts)].tolist())
        caveats += (f"Growth from a count of zero is undefined, so the changes from {zeros} are left out.",)
    if len(positive) < len(starts):
        zeros = describe_years(years[np.setdiff1d(starts, positive) + 1].tolist())
        caveats += (
            f"The fall to zero in {zeros} is left out of the loglinear model and the tests, which use logarithms.",
        )
    return starts, positive, caveats


def _regress(model: Model, counts: Floats, starts: Ints, name: str) -> Regression:
    if len(starts) < FEWEST_TRANSITIONS:
        raise DataError(f"{name} has fewer than {FEWEST_TRANSITIONS} changes between counts above zero.")
    if np.ptp(counts[starts]) <= 1e-6 * counts[starts].max():
        raise DataError(f"The counts of {name} hardly vary, so growth cannot be related to population size.")
    fit = regress(model, counts, starts)
    if fit.line.variance < 1e-16:
        raise DataError(f"The counts of {name} follow a curve exactly, so there is no noise to measure.")
    return fit


def _aicc(fit: Regression, jacobian: Floats) -> float | None:
    return aicc(float(fit.line.log_likelihood - np.log(jacobian).sum()), 3, fit.line.rows)


def _preferred(logistic: Logistic, loglinear: Loglinear | None) -> str | None:
    if loglinear is None or loglinear.aicc is None or logistic.aicc is None:
        return None
    return "logistic" if logistic.aicc <= loglinear.aicc else "loglinear"
