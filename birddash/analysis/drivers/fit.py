"""Fits the integrated model for ordinary records."""

from collections.abc import Callable
from dataclasses import replace

from birddash.analysis.drivers.model import Model
from birddash.analysis.drivers.records import gather_records
from birddash.analysis.drivers.report import report
from birddash.analysis.drivers.result import Drivers
from birddash.analysis.drivers.split import year_of_shift
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling.hamiltonian import fit_posterior
from birddash.analysis.sampling.laplace import approximate
from birddash.data import Series, Study

DRAWS = 100  # of each chain, at the least


def fit_drivers(
    study: Study,
    series: Series | None = None,
    *,
    age_at_maturity: int | None = None,
    census_cv: float | None = None,
    split: int | None = None,
    quick: bool = False,
    seed: int = 1,
    progress: Progress = no_progress,
    preview: Callable[[Drivers], None] | None = None,
) -> Drivers:
    """Say which rate drove a population's change: productivity, first-year or adult survival, or immigration.

    An integrated population model (Schaub & Kéry 2022) joins the counts with whatever nest and ringing records there
    are, and each year's growth is split into the parts of the rates (Koons et al. 2016). It takes some seconds.

    Parameters
    ----------
    study
        Counts of breeding pairs, and any of breeding records, captures, m-arrays, dead recoveries and recruits.
    series
        The counts, which may have gaps. They may be left out where the study has one population.
    age_at_maturity
        In years, up to 15. By default it comes from the study's traits or rates, or else is the age at which the first
        ringed nestlings returned, or else 1.
    census_cv
        The counting error as a share of the count. By default it comes from the standard errors, or else is 0.1.
    split
        The first of the later years, which are compared with those before. By default it is the latest turn in the
        counts, or else the year in which a rate probably shifted, or else the latest step or the middle year.
    quick
        Stop at the first look, a Laplace approximation that takes under a second.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.
    preview
        Called with the first look before sampling begins.

    Returns
    -------
    Drivers
        The rates by year, each one's part in the change and in the variation of growth, and the one that drove it.

    Raises
    ------
    DataError
        If there are fewer than six counts above zero, no usable records, or records that contradict each other.

    Examples
    --------
    >>> from birddash.analysis import fit_drivers
    >>> fit_drivers(example("falling-study"), quick=True).driver
    'adult_survival'
    """
    records = gather_records(study, series, age_at_maturity, census_cv, split)
    progress("Finding the posterior's mode", 0)
    laplace = approximate(Model(records))
    if not records.split_known and (year := year_of_shift(laplace.posterior)):
        laplace = approximate(Model(replace(records, split=year)))
    return fit_posterior(laplace, report, DRAWS, seed, progress, quick, preview)
