"""The model on years that have passed: forecasts from each with the counts known then, and a run from the first."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.hindcast import Hindcast, climate_hindcast
from birddash.analysis.climate.models import BEST, Basis
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.core.fans import Fan, fan_of
from birddash.analysis.core.intervals import t_critical
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.analysis.watching import checkpoint
from birddash.data import DataError, Series
from birddash.data.arrays import Floats
from birddash.data.climate import Climate

LONGEST_LEAD = 10
FEWEST_TO_FIT = 10
FEWEST_FORECASTS = 3
MOST_ORIGINS = 40
_PATHS = 1000


@dataclass(frozen=True)
class LeadScore:
    """All the forecasts made this many years ahead.

    Attributes
    ----------
    forecasts
        How many there were.
    error, naive_error
        The mean absolute error in ln N of the fan's median, and of the count at the origin.
    skill
        1 − error / naive_error. None where the counts did not change.
    coverage_95, coverage_50
        The shares of the counts that fell inside each band.
    intervals
        The 95% interval of the skill.
    counts, naive, fan
        For the year of each forecast: the count then, the count at the origin, and the forecast.
    """

    forecasts: int
    error: float
    naive_error: float
    skill: float | None
    coverage_95: float
    coverage_50: float
    intervals: dict[str, Interval]
    counts: Floats = bulk()
    naive: Floats = bulk()
    fan: Fan = bulk()


@dataclass(frozen=True)
class Backtest(Result):
    """How well the model would have forecast the counts.

    Attributes
    ----------
    basis
        The population, years and weather behind it.
    model
        The model's name, or None where the best regression was chosen anew at each origin.
    leads
        The scores, by the number of years ahead. Empty without ten changes to fit and three more to forecast.
    hindcast
        The easier trial, of `climate_hindcast`.
    caveats
        Sentences on what limits the result.

    Examples
    --------
    >>> from birddash.analysis import climate_backtest
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> found = climate_backtest(study.populations["Dipper"], climate_of(study["climate"]), model="additive")
    >>> list(found.leads)[:3]
    [1, 2, 3]
    """

    basis: Basis
    model: str | None
    leads: dict[int, LeadScore]
    hindcast: Hindcast
    caveats: tuple[str, ...]


def climate_backtest(
    series: Series, climate: Climate, *, model: str | None = None, census_cv: float | None = None, seed: int = 1
) -> Backtest:
    """Refit the model on the counts up to each past year, run it on through the weather that came, and score it.

    Parameters
    ----------
    series, climate
        The counts, and the observed weather that acts on their changes.
    model, census_cv, seed
        As in `climate_fans`. "best" is chosen anew at each origin.

    Returns
    -------
    Backtest
        The errors and the coverage of the bands, 1 to 10 years ahead. Also the hindcast, which is the easier trial.

    Raises
    ------
    DataError
        If the counts and the weather share fewer than five changes.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> climate_backtest(series, climate, model="additive").leads[1].skill > 0
    True
    """
    whole = projector_of(series, climate, model, census_cv, seed)
    counted = dict(zip(series.years.tolist(), series.counts.tolist(), strict=True))
    usable = series.years[np.isin(series.years, whole.years) & np.isfinite(climate.acting_on(series.years))]
    origins = [year for year in usable[FEWEST_TO_FIT - 1 : -1][-MOST_ORIGINS:].tolist() if counted[year]]
    fans, random = [], np.random.default_rng(seed)
    for done, origin in enumerate(origins):
        checkpoint(done / len(origins))
        years = origin + np.arange(LONGEST_LEAD + 1)
        with suppress(DataError):  # the early years alone may be constant
            known = projector_of(series.within(last=origin), climate, model, census_cv, seed)
            fans.append(fan_of("", years, known.counts_under(climate.acting_on(years[1:]), _PATHS, random)))
    leads = {}
    for lead in range(1, LONGEST_LEAD + 1):
        scored = [fan for fan in fans if counted.get(fan.years[lead], 0) > 0 and fan.q50[lead] > 0]
        if len(scored) >= FEWEST_FORECASTS:
            naive, counts = (np.array([counted[fan.years[at]] for fan in scored]) for at in (0, lead))
            leads[lead] = _score(scored, lead, naive, counts)
    hindcast = climate_hindcast(series, climate, model=model, census_cv=census_cv, seed=seed)
    caveats = ["Each forecast is given the weather that really came. A true forecast does not know it, and does worse."]
    if (series.counts == 0).any():
        caveats.append("Counts and forecasts of zero are not scored, since they have no logarithm.")
    return Backtest(whole.basis, None if model == BEST else whole.model, leads, hindcast, (*caveats, *whole.caveats))


def _score(fans: list[Fan], lead: int, naive: Floats, counts: Floats) -> LeadScore:
    years = np.array([fan.years[lead] for fan in fans])
    ahead = Fan.of("", years, np.array([(fan.q025, fan.q25, fan.q50, fan.q75, fan.q975) for fan in fans])[..., lead].T)
    errors, naive_errors = np.abs(np.log(ahead.q50 / counts)), np.abs(np.log(naive / counts))
    skill = float(1 - errors.sum() / naive_errors.sum()) if naive_errors.any() else None
    # Forecasts that overlap in time err together, so they count as fewer.
    intervals = {"skill": _skill_interval(errors, naive_errors, max(counts.size // lead, 1))}
    scores = float(errors.mean()), float(naive_errors.mean()), skill, *ahead.coverage(years, counts)
    return LeadScore(counts.size, *scores, intervals, counts, naive, ahead)


def _skill_interval(errors: Floats, naive_errors: Floats, blocks: int) -> Interval:
    """From the log ratio of the errors, jackknifed over blocks of consecutive origins."""
    model, naive = (
        each.sum() - np.array([part.sum() for part in np.array_split(each, blocks)]) for each in (errors, naive_errors)
    )
    if blocks < FEWEST_FORECASTS or min(model.min(), naive.min()) <= 0:
        return None, None
    margin = t_critical(blocks - 1) * np.sqrt((blocks - 1) * np.log(model / naive).var())
    ratio = errors.sum() / naive_errors.sum()
    return float(1 - ratio * np.exp(margin)), float(1 - ratio * np.exp(-margin))
