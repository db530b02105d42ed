"""The joint Bayesian fit of fecundity, juvenile survival and adult survival (Sæther et al. 2016, eqs 6–8)."""

from collections.abc import Callable, Mapping

from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling.hamiltonian import fit_posterior
from birddash.analysis.sampling.laplace import approximate
from birddash.analysis.vital_rates.posterior import Posterior
from birddash.analysis.vital_rates.problem import prepare
from birddash.analysis.vital_rates.report import report
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import DataError, Rate, Series, Study

SAMPLERS = ("auto", "hmc", "laplace")
DRAWS = 150  # of each chain, at the least


def fit_vital_rates(
    study: Study,
    series: Series | None = None,
    *,
    K: float | None = None,
    age_at_maturity: int | None = None,
    assumed: Mapping[str, float | Rate] | None = None,
    census_cv: float | None = None,
    sampler: str = "auto",
    seed: int = 1,
    progress: Progress = no_progress,
    preview: Callable[[VitalRates], None] | None = None,
) -> VitalRates:
    """Estimate how fecundity, juvenile survival and adult survival depend on density, from field records.

    One Bayesian model (Sæther et al. 2016, eqs 6–8) is fitted to broods, ringed young and recaptured adults. Sampling
    takes some seconds.

    Parameters
    ----------
    study
        Counts, and any of breeding records, recruits, and captures or m-arrays of nestlings and adults. The records
        must share 5 years with the counts, which may span at most 200.
    series
        The counts that give each year's density. They may be left out where the study has one population.
    K
        The carrying capacity, in the unit of the counts. By default it is the level that the counts return to, as
        `fit_state_space` gives it, or else their mean.
    age_at_maturity
        In years. By default it comes from the study's traits or rates, or else is the age at which the first ringed
        nestlings returned, or else 1.
    assumed
        For each of "fecundity", "juvenile" and "adult" that has no records: fledglings per female, a survival, or a
        `Rate`.
    census_cv
        The counting error as a share of the count, which only the default `K` uses.
    sampler
        "auto" or "hmc" for Hamiltonian Monte Carlo, or "laplace" for a quick approximation.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.
    preview
        Called with the Laplace approximation before sampling begins.

    Returns
    -------
    VitalRates
        The posterior of each rate, and the life history and growth curves that follow.

    Raises
    ------
    DataError
        If the records contradict each other or are too few, or a rate has neither records nor an assumed value.

    Examples
    --------
    >>> from birddash.analysis import fit_vital_rates
    >>> fit = fit_vital_rates(example("field-study"), sampler="laplace")
    >>> fit.rates["juvenile"].with_density
    'falls'
    """
    if sampler not in SAMPLERS:
        raise DataError(f"There is no sampler called “{sampler}”. Choose from: {', '.join(SAMPLERS)}.")
    problem = prepare(study, series, K, age_at_maturity, assumed, census_cv)
    progress("Finding the posterior's mode", 0)
    laplace = approximate(Posterior(problem), lambda posterior: posterior.marginal)
    return fit_posterior(laplace, report, DRAWS, seed, progress, sampler == "laplace", preview)
