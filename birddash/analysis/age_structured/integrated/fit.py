"""Fits the integrated population model."""

import numpy as np

from birddash.analysis.age_structured.integrated.checks import predictive_checks
from birddash.analysis.age_structured.integrated.model import SD_NAMES, Model
from birddash.analysis.age_structured.integrated.results import Draws, IntegratedFit, PredictiveCheck
from birddash.analysis.age_structured.integrated.states import RateDraws, draw_states
from birddash.analysis.core.chunks import subtask
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.rules import check_transitions
from birddash.analysis.sampling import Convergence, Summary, band, summarise
from birddash.analysis.sampling.hamiltonian import sample
from birddash.analysis.sampling.laplace import approximate
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError
from birddash.data.ringing import RingingData

DRAWS = 200  # of each chain, at the least
STATE_DRAWS = 2000  # that get numbers of birds
KEPT_DRAWS = 100  # that stay in the result, for refits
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
            f"With about {size:.0f} females, each year's rates rest on few birds and lie near their long-term means. "
            "Effects of climate and density will be hard to find.",
        )
    return (*data.caveats, *caveats)


def fit_integrated_model(
    data: RingingData, *, draws: int = DRAWS, seed: int = 1, progress: Progress = no_progress
) -> IntegratedFit:
    """Estimate each year's survival, recruitment, numbers by age and immigrants (Gamelon et al. 2017).

    An integrated population model joins counts, known-age recaptures and recruits. It takes about half a
    minute.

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
    sampler_rng, report_rng = np.random.default_rng(seed).spawn(2)
    progress("Finding the posterior's mode", 0)
    laplace = approximate(Model(data))
    found = sample(laplace, draws, sampler_rng, subtask(progress, 0.05, 0.9))
    progress("Drawing the numbers of birds", 0.9)
    named = laplace.posterior.named(found.positions)
    return _summarised(
        data, {name: np.moveaxis(each, -1, 0) for name, each in named.items()}, found.convergence, report_rng
    )


def _summarised(
    data: RingingData, pooled: dict[str, Floats], convergence: Convergence, rng: np.random.Generator
) -> IntegratedFit:
    thinned = {name: _thin(values, min(STATE_DRAWS, len(values) // 2)) for name, values in pooled.items()}
    shared = np.minimum(np.arange(data.classes), data.mothers.shape[1] - 1)
    rates = RateDraws(
        thinned["survival"],
        thinned["recruitment"][..., shared],
        thinned["immigration"],
        thinned["count_sd"],
        thinned["first_shares"],
    )
    numbers, immigrants = draw_states(rates, data.counts, rng)
    totals = numbers.sum(axis=2)
    checks = predictive_checks(data, thinned, totals, rng)
    kept = (_thin(each, KEPT_DRAWS) for each in (thinned["survival"], thinned["recruitment"], numbers, immigrants))
    return IntegratedFit(
        population=data.name,
        years=data.years,
        counts=data.counts,
        birds=data.histories.birds,
        parameters=_parameters(pooled, immigrants),
        N={int(year): summarise(total) for year, total in zip(data.years, totals.T, strict=True)},
        survival=band(pooled["survival"]),
        recruitment=band(pooled["recruitment"]),
        numbers=band(numbers),
        immigrants=band(immigrants),
        survival_observed=(data.histories.lived + data.histories.last)[:-1].sum(axis=1) > 0,
        recruitment_observed=data.mothers.sum(axis=1) > 0,
        convergence=convergence,
        checks=checks,
        caveats=(*_warnings(convergence, checks), *check_ringing_data(data)),
        draws=Draws(*kept),
    )


def _thin(values: np.ndarray, size: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, size).astype(int)]


def _parameters(draws: dict[str, Floats], immigrants: Ints) -> dict[str, Summary]:
    by_class = {
        f"{name}_{age}": values
        for name in ("mean_survival", "mean_recruitment")
        for age, values in enumerate(draws[name].T, start=1)
    }
    single = {name: draws[name] for name in ("recapture", "count_sd", *SD_NAMES)}
    every = by_class | {"mean_immigrants": immigrants.mean(axis=1)} | single
    return {name: summarise(values) for name, values in every.items()}


def _warnings(convergence: Convergence, checks: dict[str, PredictiveCheck]) -> list[str]:
    found = [convergence.verdict] if not convergence.converged or convergence.divergences else []
    for name, check in checks.items():
        if not check.passed:
            how = "more" if check.p_value < 0.5 else "less"
            found.append(f"The {name} vary {how} than the integrated model expects (p = {check.p_value:.3f}).")
    return found
