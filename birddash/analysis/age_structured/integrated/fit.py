"""Fits the integrated population model."""

import numpy as np

from birddash.analysis.age_structured.integrated.checks import predictive_checks
from birddash.analysis.age_structured.integrated.model import SD_NAMES, Model
from birddash.analysis.age_structured.integrated.results import Draws, IntegratedFit
from birddash.analysis.age_structured.integrated.states import draw_states
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.rules import check_transitions
from birddash.analysis.sampling import Convergence, band, summarise, thinned, warnings_of
from birddash.analysis.sampling.hamiltonian import fit_posterior
from birddash.analysis.sampling.laplace import approximate
from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.ringing import RingingData

DRAWS = 120  # of each chain, at the least
REPORTED_DRAWS = 2000
KEPT_DRAWS = 100  # that stay in the result
FEWEST_BIRDS, FEW_BIRDS, MOST_BIRDS = 5, 30, 1e8


def check_ringing_data(data: RingingData) -> tuple[str, ...]:
    """Refuse what the model cannot fit, and give the caveats on the rest."""
    counted, size = np.isfinite(data.counts), float(np.nanmean(data.counts))
    caveats = check_transitions(int(np.sum(counted[1:] & counted[:-1])), data.name, data.years[counted])
    if size < FEWEST_BIRDS:
        raise DataError(
            f"{data.name} averages {size:.1f} females. The model needs at least {FEWEST_BIRDS}: with fewer, most age "
            "classes are empty in most years, and its normal approximation to the counts fails."
        )
    if np.nanmax(data.counts) > MOST_BIRDS or max(data.mothers.max(), data.recruits.max()) > MOST_BIRDS:
        raise DataError(f"The counts and recruits of {data.name} hold numbers above {MOST_BIRDS:,.0f}. Check them.")
    if size < FEW_BIRDS:
        caveats += (
            f"With about {size:.0f} females, each year's rates rest on few birds, so effects of climate and density "
            "will be hard to find.",
        )
    return (*data.caveats, *caveats)


def fit_integrated_model(
    data: RingingData, *, draws: int = DRAWS, seed: int = 1, progress: Progress = no_progress
) -> IntegratedFit:
    """Estimate each year's survival, recruitment, numbers by age and immigrants (Gamelon et al. 2017).

    An integrated population model joins counts, known-age recaptures and recruits. It takes some 20 seconds.

    Parameters
    ----------
    data
        The records of one population, from `RingingData.of`.
    draws
        The least number of posterior draws of each of the 32 chains.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    IntegratedFit
        The posterior of the yearly rates and numbers, which `Demography.of` takes.

    Raises
    ------
    DataError
        If there are fewer than five changes from one year to the next, or fewer than five females on average.

    Examples
    --------
    >>> from birddash.analysis import fit_integrated_model
    >>> from birddash.data import RingingData
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> fit = fit_integrated_model(records)
    >>> fit.convergence.converged, fit.classes
    (True, 4)
    """
    check_ringing_data(data)
    progress("Finding the posterior's mode", 0)
    return fit_posterior(approximate(Model(data)), _report, draws, seed, progress)


def _report(
    model: Model, positions: Floats, convergence: Convergence | None, rng: np.random.Generator
) -> IntegratedFit:
    assert convergence, "this model has no first look"
    data, named = model.data, model.named(thinned(positions, REPORTED_DRAWS))
    draws = {name: np.moveaxis(each, -1, 0) for name, each in named.items()}
    numbers, immigrants = draw_states(
        draws | {"recruitment": draws["recruitment"][..., model.mothers]}, data.counts, rng
    )
    totals = numbers.sum(axis=2)
    parameters = {
        f"{name}_{age}": values
        for name in ("mean_survival", "mean_recruitment")
        for age, values in enumerate(named[name], start=1)
    }
    parameters["mean_immigrants"] = immigrants.mean(axis=1)
    parameters |= {name: named[name] for name in ("recapture", "count_sd", *SD_NAMES)}
    kept = thinned(np.arange(len(totals)), KEPT_DRAWS)
    return IntegratedFit(
        population=data.name,
        years=data.years,
        counts=data.counts,
        birds=data.histories.birds,
        parameters={name: summarise(values) for name, values in parameters.items()},
        N={int(year): summarise(total) for year, total in zip(data.years, totals.T, strict=True)},
        survival=band(draws["survival"]),
        recruitment=band(draws["recruitment"]),
        numbers=band(numbers),
        immigrants=band(immigrants),
        survival_observed=(data.histories.lived + data.histories.last)[:-1].sum(axis=1) > 0,
        recruitment_observed=data.mothers.sum(axis=1) > 0,
        convergence=convergence,
        checks=predictive_checks(data, draws, totals, rng),
        caveats=(*warnings_of(convergence), *check_ringing_data(data)),
        draws=Draws(draws["survival"][kept], draws["recruitment"][kept], numbers[kept], immigrants[kept]),
    )
