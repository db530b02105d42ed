"""The joint Bayesian fit of fecundity, juvenile survival and adult survival (Sæther et al. 2016, eqs 6–8)."""

from collections.abc import Callable, Mapping

import numpy as np

from birddash.analysis.core.chunks import subtask
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling import Convergence, diagnose, require_jax
from birddash.analysis.vital_rates import hamiltonian
from birddash.analysis.vital_rates.draws import Run
from birddash.analysis.vital_rates.laplace import Laplace, approximate
from birddash.analysis.vital_rates.problem import Problem, pose
from birddash.analysis.vital_rates.report import report
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import DataError, Rate, Series, Study

SAMPLERS = ("auto", "hmc", "nuts", "laplace")
FIRST_LOOK = "First look: this is a Laplace approximation, not the full posterior. Its intervals may be too narrow."

HMC_DRAWS = 1000  # for each chain
_NUTS_DRAWS = 1000
_LAPLACE_DRAWS = 1000
_MOST_DIVERGENT = 0.01


def fit_vital_rates(
    study: Study,
    series: Series | None = None,
    *,
    K: float | None = None,
    age_at_maturity: int | None = None,
    assumed: Mapping[str, float | Rate] | None = None,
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
        Counts, and any of breeding records, ringed young and adult captures or an m-array. The records must share 5
        years with the counts, and may span at most 200.
    series
        The counts that give each year's density. They may be left out where the study has one population.
    K
        The carrying capacity, in the unit of the counts. By default it is that of the logistic model, or else the mean
        count.
    age_at_maturity
        In years. By default it comes from the study's traits or rates, or else is 1.
    assumed
        For each of "fecundity", "juvenile" and "adult" that has no records: fledglings per female, a survival, or a
        `Rate`.
    sampler
        "hmc", "nuts" (which needs JAX), or "laplace" for a quick approximation. "auto" is "hmc", and then "nuts" if
        that fails.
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
    problem = pose(study, series, K, age_at_maturity, assumed)
    look_rng, sampler_rng, report_rng = np.random.default_rng(seed).spawn(3)
    progress("Finding the posterior's mode", 0)
    laplace = approximate(problem.records, problem.K)
    if sampler == "laplace":
        return _first_look(problem, laplace, look_rng)
    if preview:
        preview(_first_look(problem, laplace, look_rng))

    attempts = []
    without_nuts: tuple[str, ...] = ()
    if sampler != "nuts":
        run = hamiltonian.sample(laplace, HMC_DRAWS, sampler_rng, subtask(progress, 0.05, 0.75))
        progress("Checking convergence", 0.75)
        attempts.append((run, _diagnose(problem, run)))
    if sampler == "nuts" or (sampler == "auto" and any(_faults(attempts[0][1]))):
        try:
            run = _nuts(problem, laplace, seed, subtask(progress, 0.05, 0.9))
            attempts.append((run, _diagnose(problem, run)))
        except DataError as refusal:
            if not attempts:
                raise
            without_nuts = (str(refusal),)
    run, convergence = min(attempts, key=lambda attempt: (*_faults(attempt[1]), -attempt[1].min_ess))
    progress("Drawing the curves", 0.9)
    warnings = (convergence.verdict, *without_nuts) if any(_faults(convergence)) else ()
    return report(problem, run.sampler, run.draws, convergence, warnings, report_rng)


def _nuts(problem: Problem, laplace: Laplace, seed: int, progress: Progress) -> Run:
    require_jax("The slower sampler, NUTS,")
    from birddash.analysis.vital_rates.model import sample_nuts

    return sample_nuts(problem.records, problem.K, laplace.posterior.draws(laplace.mode), _NUTS_DRAWS, seed, progress)


def _first_look(problem: Problem, laplace: Laplace, rng: np.random.Generator) -> VitalRates:
    draws = laplace.posterior.draws(laplace.sample(_LAPLACE_DRAWS, rng))
    return report(problem, "laplace", draws, None, (FIRST_LOOK,), rng)


def _diagnose(problem: Problem, run: Run) -> Convergence:
    named = run.draws.named(problem.records.rates)
    return diagnose({name: values.reshape(run.chains, -1) for name, values in named.items()}, run.divergences)


def _faults(convergence: Convergence) -> tuple[bool, bool]:
    return not convergence.converged, (convergence.divergences or 0) > _MOST_DIVERGENT * convergence.draws
